"""Projects of any size, in the shapes that scale_bench.py measures."""

import hashlib
import io
import itertools
import json
import random
import tarfile
from collections.abc import Callable, Iterable
from pathlib import Path

SOURCES_PER_DIRECTORY = 100
SYSTEMS = """linux macos windows freebsd netbsd openbsd dragonfly android ios tvos
watchos visionos solaris illumos aix haiku hurd fuchsia redox nto vxworks cygwin
emscripten wasi none""".split()
ARCHITECTURES = """x86_64 x86 aarch64 arm riscv64 riscv32 powerpc64 powerpc s390x
mips mips64 sparc64 loongarch64 wasm32 wasm64 m68k""".split()

Files = dict[str, str]
# The packages that package `number` needs, out of `count`. 0 is the program.
Shape = Callable[[int, int], Iterable[int]]


def wide(number: int, count: int) -> range:
    return range(1, count if number == 0 else 1)


def tree(number: int, count: int) -> range:
    return range(2 * number + 1, min(2 * number + 3, count))


def chain(number: int, count: int) -> range:
    return range(number + 1, min(number + 2, count))


def five_each(number: int, count: int) -> list[int]:
    """Among the next 200, so that most of what is below is reached."""
    below = range(number + 1, min(number + 201, count))
    return sorted(random.Random(number).sample(below, min(5, len(below))))


def write_files(root: Path, files: Files) -> None:
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def package(number: int, needs: dict[str, str], sources: int = 1) -> Files:
    """`needs` has the manifest's entry for each dependency."""
    name = f"p{number}"
    entries = "".join(f"{needed} = {entry}\n" for needed, entry in needs.items())
    files = {
        "cabin.toml": f"""\
[package]
name = "{name}"
version = "1.0.0"
c-standard = "c11"
[target.{name}]
type = "{'library' if number else 'executable'}"
sources = ["src/**/*.c"]
include-dirs = ["src"]
{"public-" if number else ""}defines = ["HAS_P{number}"]
deps = {json.dumps(list(needs))}
[dependencies]
{entries}"""
    }
    for source in range(sources):
        directory = f"src/d{source // SOURCES_PER_DIRECTORY}"
        files[f"{directory}/unit.h"] = "typedef int unit;\n"
        files[
            f"{directory}/s{source}.c"
        ] = f'#include "unit.h"\nunit {name}_{source};\n'
    return files


def write_sources(root: Path, count: int) -> None:
    """One target has them all."""
    write_files(root, package(0, {}, count))


def write_patterns(root: Path, count: int) -> None:
    """Each target finds its source by a pattern, in one directory."""
    manifest = '[package]\nname = "p"\nversion = "1.0.0"\nc-standard = "c11"\n'
    patterns = ["src/t{}_*.c", "src/*_t{}.c", "src/**/t{}_*.c"]
    for number in range(count):
        pattern = patterns[number % len(patterns)].format(number)
        manifest += f'[target.t{number}]\ntype = "library"\nsources = ["{pattern}"]\n'
        write_files(root, {f"src/t{number}_t{number}.c": f"int t{number};\n"})
    write_files(root, {"cabin.toml": manifest, "src/unit.h": ""})


def write_members(shape: Shape, features: bool, root: Path, count: int) -> None:
    write_files(root, {"cabin.toml": '[workspace]\nmembers = ["members/*"]\n'})
    for number in range(count):
        needs = {f"p{n}": f'{{ path = "../p{n}" }}' for n in shape(number, count)}
        files = package(number, needs)
        if features:
            files["cabin.toml"] += '[features]\ndefault = ["fast"]\nfast = []\n'
        write_files(root / f"members/p{number}", files)


def tar_gz(files: Files) -> bytes:
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return packed.getvalue()


def publish(index: Path, name: str, needs: Iterable[str], files: Files) -> None:
    archive = tar_gz(files)
    (index / f"{name}.tar.gz").write_bytes(archive)
    release = {
        "dependencies": dict.fromkeys(needs, "1"),
        "checksum": "sha256:" + hashlib.sha256(archive).hexdigest(),
        "source": {"type": "archive", "path": f"{name}.tar.gz", "format": "tar.gz"},
    }
    entry = {"schema": 1, "name": name, "versions": {"1.0.0": release}}
    (index / f"{name}.json").write_text(json.dumps(entry))


def write_registry(shape: Shape, root: Path, count: int) -> None:
    write_files(root, {".cabin/config.toml": 'registry.index-path = "../index"\n'})
    (root / "index").mkdir()
    for number in range(count):
        needs = {f"p{needed}": '"1"' for needed in shape(number, count)}
        if number == 0:
            write_files(root, package(number, needs))
        else:
            publish(root / "index", f"p{number}", needs, package(number, needs))


def write_conditions(root: Path, count: int) -> None:
    """Each of up to 400 platforms needs a package of its own, and shares another."""
    write_registry(wide, root, 2 * count + 1)
    manifest = '[package]\nname = "p0"\nversion = "1.0.0"\n'
    platforms = list(itertools.product(ARCHITECTURES, SYSTEMS))[:count]
    for number, (arch, system) in enumerate(platforms, 1):
        condition = f'all(arch = "{arch}", os = "{system}")'
        manifest += f"[target.'cfg({condition})'.dependencies]\n"
        manifest += f'p{number} = "1"\np{count + (number + 1) // 2} = "1"\n'
    write_files(root, {"cabin.toml": manifest})

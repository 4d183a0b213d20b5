#!/usr/bin/env python3
"""Checks C++ files with clang-format and clang-tidy, and the layers' includes.

Usage: deploy/lint.py [FILE...]    (after a build; with no FILE, everything)

clang-tidy spends nearly all its time in library headers, so it takes the build's
own units, each of which is a directory. It skips a unit that has passed with the
same text, headers, flags and configuration.
"""

import concurrent.futures
import dataclasses
import functools
import hashlib
import itertools
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build/release"
CACHE_HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
PASSED = CACHE_HOME / "cabin-lint"
CLANG_FORMAT = "clang-format-19"
CLANG_TIDY = "clang-tidy-19"

# Each layer, and those directly below it.
LAYERS: dict[str, list[str]] = {
    "common": [],
    "client": ["common"],
    "server/runtime": ["common"],
    "server/project": ["server/runtime"],
    "server/packages": ["server/project"],
    "server/build": ["server/project"],
    "server/service": ["server/build", "server/packages"],
}


@dataclasses.dataclass(frozen=True)
class Unit:
    main: Path
    sources: set[Path]
    flags: tuple[str, ...]
    stamp: Path | None  # Exists once it has passed. None if it was never built.


def output_of(*command: str) -> str:
    return subprocess.run(
        command, cwd=ROOT, check=True, capture_output=True, text=True
    ).stdout


def all_sources() -> list[Path]:
    folders = ("client", "common", "server", "tests")
    found = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    return sorted(path for path in found if path.suffix in (".cc", ".h"))


def layer_of(path: str) -> str | None:
    return next((name for name in LAYERS if path.startswith(name + "/")), None)


def usable_from(layer: str) -> set[str]:
    return {layer}.union(*map(usable_from, LAYERS[layer]))


def included_by(source: Path) -> list[str]:
    return re.findall(r'^#include "(.*)"', source.read_text(), re.M)


def wrong_way_includes(source: Path) -> list[str]:
    name = str(source.relative_to(ROOT))
    layer = layer_of(name)
    allowed = usable_from(layer) if layer else set()
    return [
        f"{name}: {layer} may not include {header}"
        for header in included_by(source)
        if allowed and layer_of(header) not in (None, *allowed)
    ]


def recorded_headers() -> dict[str, list[str]]:
    """What each object was compiled from, as Ninja recorded it."""
    blocks = output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n")
    records = (block.splitlines() for block in blocks if block.strip())
    return {
        lines[0].split(": #deps")[0]: [line.strip() for line in lines[1:]]
        for lines in records
    }


@functools.cache
def fingerprint(name: str) -> str:
    path = (BUILD / name).resolve()
    text = path.read_bytes() if path.is_file() else b""
    return str(path).replace(str(ROOT), "") + hashlib.sha256(text).hexdigest()


def sources_in(main: Path) -> set[Path]:
    if not main.is_relative_to(BUILD / "unity"):
        return {main}
    return {ROOT / name for name in included_by(main)}


def units_for(sources: list[Path]) -> list[Unit]:
    headers = recorded_headers()
    setup = output_of(CLANG_TIDY, "--version").split("Host CPU")[0]
    setup += fingerprint(str(ROOT / ".clang-tidy")) + fingerprint(__file__)
    units = []
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        main = Path(entry["file"])
        if sources_in(main).isdisjoint(sources):
            continue
        words = shlex.split(entry["command"])
        flags = tuple(
            word
            for before, word in itertools.pairwise(words)
            if re.match("-D|-I|-isystem|-std=|-Wall|-Wextra|-Wno-missing", word)
            or before == "-isystem"
        )
        output = Path(entry["directory"], words[words.index("-o") + 1])
        inputs = headers.get(str(output.relative_to(BUILD)))
        stamp = None
        if inputs:
            parts = sorted({fingerprint(i) for i in inputs if "cmake_pch" not in i})
            key = repr((setup, flags, parts)).replace(str(ROOT), "")
            stamp = PASSED / hashlib.sha256(key.encode()).hexdigest()
        units.append(Unit(main, sources_in(main), flags, stamp))
    return units


def tidy(unit: Unit) -> bool:
    config = f"--config-file={ROOT}/.clang-tidy"
    result = subprocess.run(
        [CLANG_TIDY, "--quiet", config, str(unit.main), "--", *unit.flags],
        check=False,
        capture_output=True,
        text=True,
    )
    if result.returncode != 0:
        print(result.stdout or result.stderr or f"{unit.main}: crash", flush=True)
    elif unit.stamp:
        unit.stamp.touch()
    return result.returncode == 0


def tidy_all(sources: list[Path]) -> bool:
    PASSED.mkdir(parents=True, exist_ok=True)
    units = units_for(sources)
    built = {source for unit in units for source in unit.sources}
    unbuilt = {source for source in sources if source.suffix == ".cc"} - built
    for source in sorted(unbuilt):
        print(f"{source}: no target has this file; run CMake again")
    pending = [unit for unit in units if not (unit.stamp and unit.stamp.exists())]
    print(f"clang-tidy: {len(pending)} of {len(units)} units to check", flush=True)
    pending.sort(key=lambda unit: -len(unit.sources))
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return all(list(pool.map(tidy, pending))) and not unbuilt


def main() -> int:
    sources = [Path(name).resolve() for name in sys.argv[1:]] or all_sources()
    formatter = [CLANG_FORMAT, "--dry-run", "-Werror", *map(str, sources)]
    formatted = subprocess.run(formatter, check=False).returncode == 0
    wrong_way = [line for source in sources for line in wrong_way_includes(source)]
    for line in wrong_way:
        print(line)
    return 0 if all([formatted, not wrong_way, tidy_all(sources)]) else 1


if __name__ == "__main__":
    sys.exit(main())

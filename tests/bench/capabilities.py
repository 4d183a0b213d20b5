#!/usr/bin/env python3
"""Infers the capabilities of real libraries, and prints a table.

The source comes from Debian 12 and npm, and stays in the work directory. Build
the target `scan_bench` first. Fails if a library needs more than the recipe of
its bundled port lists.
"""

import argparse
import json
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CAPABILITIES = ["read", "write", "net", "exec", "env", "ffi"]
APT_SOURCES = Path("/etc/apt/sources.list.d/debian.sources")

# For a library that has no port, or whose port is laid out otherwise.
HEADER_ONLY = """[package]
name = "{name}"
version = "0.0.0"
[target.{name}]
type = "header-only"
include-dirs = ["."]
"""


@dataclass(frozen=True)
class Library:
    name: str  # Of its bundled port, if it has one.
    origin: str  # "npm:NAME@VERSION", "debian:SOURCE-PACKAGE" or "installed".
    # Lays it out in the current directory, given the download in $ARCHIVE.
    script: str = 'tar xf "$ARCHIVE" --strip-components=1'
    # Compiled in place of the sources that a header-only library lacks.
    probe: str = ""
    has_port_layout: bool = True


def from_archive(depth: int, directory: str) -> str:
    return f'tar xf "$ARCHIVE" --strip-components={depth} --wildcards "{directory}"'


LIBRARIES = [
    Library("zlib", "npm:zlib-sync@0.1.10", from_archive(3, "package/deps/zlib")),
    Library(
        "sqlite3", "npm:better-sqlite3@12.11.1", from_archive(3, "package/deps/sqlite3")
    ),
    Library("googletest", "installed", "cp -rL /usr/src/googletest/googletest ."),
    Library("fmt", "debian:fmtlib"),
    Library(
        "nlohmann_json",
        "installed",
        "mkdir include; cp -rL /usr/include/nlohmann include",
        "#include <nlohmann/json.hpp>\n"
        "std::string F(FILE* f) { return nlohmann::json::parse(f).dump(); }",
    ),
    Library(
        "cpp-httplib",
        "debian:cpp-httplib",
        probe='#include <httplib.h>\nvoid F() { httplib::Client("a").Get("/");'
        'httplib::Server s; s.set_mount_point("/", "."); s.listen("a", 1); }',
        has_port_layout=False,
    ),
    Library(
        "CLI11",
        "installed",
        "mkdir include; cp -rL /usr/include/CLI include",
        "#include <CLI/CLI.hpp>\nvoid F(CLI::App& a, char** v) { a.parse(1, v); }",
    ),
    Library(
        "catch2",
        "debian:catch2",
        from_archive(3, "*/single_include/catch2"),
        "#define CATCH_CONFIG_MAIN\n#include <catch.hpp>",
        has_port_layout=False,
    ),
    Library("cJSON", "debian:cjson"),
    Library(
        "libpng",
        "debian:libpng1.6",
        'tar xf "$ARCHIVE" --strip-components=1;'
        "cp scripts/pnglibconf.h.prebuilt pnglibconf.h",
    ),
    Library("picohttpparser", "debian:h2o", from_archive(3, "*/deps/picohttpparser")),
    Library(
        "spdlog",
        "installed",
        "mkdir include; cp -rL /usr/include/spdlog /usr/include/fmt include",
        "#define FMT_HEADER_ONLY\n#include <spdlog/sinks/rotating_file_sink.h>\n"
        "#include <spdlog/spdlog.h>\n"
        'void F() { spdlog::rotating_logger_mt("a", "b", 1, 1)->info("c"); }',
    ),
    Library(
        "stb",
        "installed",
        "cp -L /usr/include/stb/stb_*.h .",
        "#define STB_IMAGE_IMPLEMENTATION\n#define STB_IMAGE_WRITE_IMPLEMENTATION\n"
        "#include <stb_image.h>\n#include <stb_image_write.h>",
    ),
    Library("tinyxml2", "debian:tinyxml2"),
    Library(
        "uthash",
        "installed",
        "mkdir src; cp -L /usr/include/ut{array,hash,list,ring,stack,string}*.h src",
        "#include <uthash.h>\nstruct I { int id; UT_hash_handle hh; };\n"
        "void F(I* table, I* one) { HASH_ADD_INT(table, id, one); }",
    ),
    Library("xxhash", "debian:xxhash"),
]


def apt_get(work: Path, directory: Path, *arguments: str) -> None:
    """With the machine's own repositories, but lists of their source packages."""
    apt = work / "apt"
    options = [
        f"-oDir::Etc::sourceparts={apt}/parts",
        f"-oDir::State::lists={apt}/lists",
        f"-oDir::Cache={apt}/cache",
    ]
    if not apt.exists():
        for name in ("parts", "lists/partial", "cache"):
            (apt / name).mkdir(parents=True)
        text = re.sub("(?m)^Types:.*", "Types: deb-src", APT_SOURCES.read_text())
        (apt / "parts/source.sources").write_text(text)
        subprocess.run(["apt-get", "-qq", *options, "update"], check=True)
    subprocess.run(["apt-get", "-qq", *options, *arguments], cwd=directory, check=False)


def download(work: Path, origin: str) -> Path | None:
    kind, name = origin.split(":")
    directory = work / "downloads"
    directory.mkdir(exist_ok=True)
    is_npm = kind == "npm"
    pattern = f"{name.replace('@', '-')}.tgz" if is_npm else f"{name}_*.orig.tar.?z"
    if not any(directory.glob(pattern)):
        if is_npm:
            command = ["npm", "pack", "--silent", "--ignore-scripts", name]
            subprocess.run(command, cwd=directory, stdout=sys.stderr, check=False)
        else:
            apt_get(work, directory, "source", "--download-only", name)
    return max(directory.glob(pattern), default=None)


def lay_out(work: Path, library: Library) -> Path | None:
    tree = work / library.name
    if (tree / "cabin.toml").exists():
        return tree
    archive = tree if library.origin == "installed" else download(work, library.origin)
    if archive is None:
        return None
    tree.mkdir(exist_ok=True)
    script = ["env", f"ARCHIVE={archive}", "bash", "-ec", library.script]
    subprocess.run(script, cwd=tree, check=True)
    manifest = HEADER_ONLY.format(name=library.name)
    if library.has_port_layout:
        manifest = max(ROOT.glob(f"ports/{library.name}/*/cabin.toml")).read_text()
    (tree / "cabin.toml").write_text(manifest)
    return tree


def compile_objects(work: Path, tree: Path, library: Library) -> list[Path]:
    target = tomllib.loads((tree / "cabin.toml").read_text())["target"][library.name]
    outputs = work / "objects" / library.name
    outputs.mkdir(parents=True, exist_ok=True)
    sources = [tree / name for name in target.get("sources", [])]
    if library.probe:
        sources.append(outputs / "probe.cc")
        sources[-1].write_text(library.probe + "\n")
    flags = [f"-I{tree / name}" for name in target["include-dirs"]]
    flags += [f"-D{define}" for define in target.get("defines", [])]
    objects = [outputs / f"{source.name}.o" for source in sources]
    for source, output in zip(sources, objects):
        if not output.exists():
            compiler = "cc" if source.suffix == ".c" else "c++"
            command = [compiler, "-O0", "-w", *flags, "-c", source, "-o", output]
            subprocess.run([str(word) for word in command], check=True)
    return objects


def listed_in_recipe(name: str) -> list[str]:
    for recipe in ROOT.glob(f"ports/{name}/*/port.toml"):
        return list(tomllib.loads(recipe.read_text())["port"].get("capabilities", []))
    return CAPABILITIES


def shown(found: dict[str, list[str]]) -> str:
    return " ".join(name for name in CAPABILITIES if name in found) or "none"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build/capabilities")
    parser.add_argument(
        "--scanner", type=Path, default=ROOT / "build/release/bin/scan_bench"
    )
    parser.add_argument("--evidence", action="store_true", help="print all of it")
    options = parser.parse_args()
    work = options.work.resolve()
    work.mkdir(parents=True, exist_ok=True)

    notes: list[str] = []
    exceeded = False
    print("| Library | Source scan | Object symbols | Scan time |\n|---|---|---|---|")
    for library in LIBRARIES:
        tree = lay_out(work, library)
        if tree is None:
            notes.append(f"{library.name}: {library.origin} could not be fetched")
            continue
        command = [options.scanner, tree, *compile_objects(work, tree, library)]
        result = json.loads(subprocess.check_output(command))
        source, objects = result["source"], result["objects"]
        milliseconds = round(result["seconds"] * 1000)
        cells = [library.name, shown(source), shown(objects), f"{milliseconds} ms"]
        print(f"| {' | '.join(cells)} |")
        for name in sorted(set(source) - set(listed_in_recipe(library.name))):
            notes.append(f"{library.name}: its recipe does not list `{name}`")
            exceeded = True
        if options.evidence:
            for name, evidence in [*source.items(), *objects.items()]:
                notes.append(f"{library.name}: {name}: {'; '.join(evidence)}")
    print("", *notes, sep="\n")
    return int(exceeded)


if __name__ == "__main__":
    sys.exit(main())

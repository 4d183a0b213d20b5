#!/usr/bin/env python3
"""Times Cabin building itself beside CMake + Ninja, and prints a table."""

import argparse
import functools
import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import CABIN, Row, Timer, medians, versus
from tools import JOBS, Cabin, Ninja

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parents[1]
SOURCE = "server/build/plan/layout.cc"
HEADER = "common/strings.h"


def copy_sources(root: Path, level: str) -> None:
    """Makes a tree that both tools can build, and that the cases may edit."""
    shutil.copytree(
        HERE / "self",
        root,
        ignore=lambda directory, _: ["build"] if directory.endswith("/self") else [],
    )
    shutil.copytree(REPOSITORY / "deploy", root / "deploy")
    shutil.copy(REPOSITORY / "CMakeLists.txt", root)
    with (root / "cabin.toml").open("a") as manifest:
        manifest.write(f'[profile.bench]\ninherits = "release"\nopt-level = {level}\n')


class CMake(Ninja):
    def __init__(self, scratch: Path, compiler: str, level: str) -> None:
        super().__init__(scratch)
        self.options = [
            f"-DCMAKE_CXX_COMPILER={compiler}",
            "-DCABIN_UNITY=OFF",
            "-DCMAKE_BUILD_TYPE=Bench",
            f"-DCMAKE_CXX_FLAGS_BENCH=-O{level} -DNDEBUG",
            "-DCABIN_BUILD_TESTS=OFF",
            "-DCABIN_CCACHE=OFF",
        ]

    def configure(self, root: Path) -> None:
        command = ["cmake", "-GNinja", "-B", self.directory]
        self.output(command + self.options, root)
        # Cabin links what pkg-config names, which is the shared libraries.
        cache = (root / self.directory / "CMakeCache.txt").read_text()
        archives = re.findall(r"^(CABIN_LIBRARY_.*):FILEPATH=(.*)\.a$", cache, re.M)
        shared = [
            f"-D{name}={stem}.so"
            for name, stem in archives
            if Path(f"{stem}.so").exists()
        ]
        self.output(command + shared, root)


class SelfBench:
    """Both tools build one tree, so each sees every edit."""

    def __init__(self, scratch: Path, arguments: argparse.Namespace) -> None:
        self.root = scratch / "cabin"
        self.rounds: int = arguments.rounds
        self.serials = itertools.count(1)
        self.cabin = Cabin(scratch, arguments.cabin.resolve())
        self.cabin.variables["CXX"] = arguments.compiler
        self.ninja = CMake(scratch, arguments.compiler, arguments.opt_level)
        copy_sources(self.root, arguments.opt_level)
        self.ninja.configure(self.root)
        os.sync()

    def cabin_build(self) -> float:
        seconds = self.cabin.run(self.root, "build", "--profile=bench", JOBS)
        self.cabin.settle()
        return seconds

    def compare(self, case: str, rounds: int, ours: Timer) -> Row:
        theirs = functools.partial(self.ninja.build, self.root)
        cabin, ninja = medians(rounds, ours, theirs)
        return versus(case, cabin, {"Ninja": ninja})

    def after_appending(self, path: str, line: str) -> Timer:
        def timer() -> float:
            with (self.root / path).open("a") as file:
                file.write(line.format(next(self.serials)))
            return self.cabin_build()

        return timer

    def check_programs(self) -> None:
        """The two that Cabin built must work together, as CMake's do."""
        built = self.root / "build/bench/packages/cabin/cabin"
        self.cabin.output([str(built), "--no-daemon", "tree"], self.root)

    def rows(self) -> Iterator[Row]:
        yield self.compare("Cold", 1, self.cabin_build)
        self.check_programs()
        yield self.compare("No-op", 51, self.cabin_build)
        edit = self.after_appending(SOURCE, "int edited_{0} = {0};\n")
        yield self.compare("One source edited", self.rounds, edit)
        comment = self.after_appending(HEADER, "// Comment {}.\n")
        yield self.compare(f"A comment added to `{HEADER}`", 1, comment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--opt-level", choices=["0", "1", "2", "3"], default="2")
    parser.add_argument("--compiler", default="g++")
    parser.add_argument("--rounds", type=int, default=5, help="of the edited source")
    parser.add_argument("--cabin", type=Path, default=CABIN)
    arguments = parser.parse_args()

    print("| Case | Cabin | Others (times Cabin's) |\n|---|---:|---|")
    with tempfile.TemporaryDirectory(prefix="cabin-bench-") as scratch:
        bench = SelfBench(Path(scratch), arguments)
        try:
            for row in bench.rows():
                print(f"| {' | '.join(row)} |", flush=True)
        finally:
            bench.cabin.stop()


if __name__ == "__main__":
    main()

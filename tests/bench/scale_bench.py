#!/usr/bin/env python3
"""Measures how the daemon's time and memory grow, and prints a table."""

import argparse
import ctypes
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench import CABIN, shown
from scale_projects import chain, five_each, tree, wide
from scale_projects import write_members, write_patterns, write_registry, write_sources
from tools import Cabin

SOURCES = [1_000, 10_000, 100_000]
PACKAGES = [10, 100, 1_000]
MONOREPO = [1_000, 3_000]
NO_OP_ROUNDS = 21

Writer = Callable[[Path, int], None]
CASES: dict[str, tuple[Writer, list[int]]] = {
    "Sources": (write_sources, SOURCES),
    "Targets with patterns": (write_patterns, [1_000, 4_000]),
    "Members, wide": (partial(write_members, wide, False), PACKAGES),
    "Members, tree": (partial(write_members, tree, False), PACKAGES),
    "Members, chain": (partial(write_members, chain, False), PACKAGES),
    "Members, chain with features": (partial(write_members, chain, True), PACKAGES),
    "Members, five each": (partial(write_members, five_each, False), MONOREPO),
    "Members, five each with features": (
        partial(write_members, five_each, True),
        MONOREPO,
    ),
    "Registry, wide": (partial(write_registry, wide), PACKAGES),
    "Registry, tree": (partial(write_registry, tree), PACKAGES),
}


def build_stand_in(directory: Path) -> dict[str, str]:
    """Returns the variables that make a build use it."""
    source = Path(__file__).with_name("stand_in.c")
    empty, compiler = directory / "empty.o", directory / "gcc"
    subprocess.run(["cc", "-c", "-xc", os.devnull, "-o", empty], check=True)
    flags = ["-O2", "-static", "-s", f'-DOBJECT="{empty}"']
    subprocess.run(["cc", *flags, str(source), "-o", str(compiler)], check=True)
    os.link(compiler, directory / "ar")
    return {"CC": str(compiler), "CXX": str(compiler), "AR": str(directory / "ar")}


def daemon_seconds(cabin: Cabin, action: Callable[[], object]) -> float:
    """The daemon's processor time, which other load disturbs least."""
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(
        cabin.status()["pid"], ctypes.byref(clock)
    ):
        raise RuntimeError("cannot read the daemon's clock")
    start = time.clock_gettime(clock.value)
    action()
    return time.clock_gettime(clock.value) - start


def measure(cabin: Cabin, root: Path) -> list[str]:
    build = partial(cabin.run, root, "build", "--quiet")
    cabin.run(root, "daemon", "start", "--quiet")
    first = daemon_seconds(cabin, build)
    cabin.settle()
    first_peak = cabin.megabytes("VmHWM")

    cabin.stop()
    cabin.run(root, "daemon", "start", "--quiet")
    cold = daemon_seconds(cabin, build)
    cabin.settle()
    build()
    no_op = statistics.median(daemon_seconds(cabin, build) for _ in range(NO_OP_ROUNDS))
    with (root / "cabin.toml").open("a") as manifest:
        manifest.write("# Edited.\n")
    replan = daemon_seconds(cabin, build)
    events = cabin.output([cabin.program, "build", "--message-format=json"], root)
    if "action_finished" in events or cabin.status()["cache"]["stores"]:
        raise RuntimeError("a build that had nothing to do did something")
    peak = max(first_peak, cabin.megabytes("VmHWM"))
    return [*map(shown, (first, cold, replan, no_op)), f"{peak:.0f} MB"]


def row(
    options: argparse.Namespace, write: Writer, size: int, tools: dict[str, str]
) -> list[str]:
    with tempfile.TemporaryDirectory(prefix="cabin-", dir=options.scratch) as scratch:
        root = Path(scratch) / "project"
        write(root, size)
        cabin = Cabin(Path(scratch), options.bin.resolve() / "cabin")
        cabin.variables |= tools
        try:
            return measure(cabin, root)
        finally:
            cabin.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--bin", type=Path, default=CABIN.parent, help="holds cabin and cabind"
    )
    parser.add_argument("--scratch", default="/dev/shm", help="needs 2 GB free")
    parser.add_argument("--case", action="append", choices=CASES)
    parser.add_argument("--size", action="append", type=int)
    options = parser.parse_args()
    print("| Case | Size | First build | New daemon | Plan again | No-op | Memory |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory(prefix="cabin-bench-") as directory:
        tools = build_stand_in(Path(directory))
        for case in options.case or CASES:
            write, sizes = CASES[case]
            for size in options.size or sizes:
                cells = [case, f"{size:,}", *row(options, write, size, tools)]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Times Cabin beside CMake + Ninja and Ninja + ccache, and prints a table."""

import argparse
import functools
import itertools
import os
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from tools import Cabin, Ninja
from workload import Workload

CABIN = Path(__file__).resolve().parents[2] / "build/release/bin/cabin"

Timer = Callable[[], float]
Row = tuple[str, str, str]  # The case, Cabin's figure, and what it is held to.


def shown(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def versus(case: str, ours: float, peers: dict[str, float]) -> Row:
    ratios = (
        f"{name} {shown(theirs)} ({theirs / ours:.2f}x)"
        for name, theirs in peers.items()
    )
    return case, shown(ours), "; ".join(ratios)


def medians(rounds: int, *timers: Timer) -> list[float]:
    """Takes turns, so that a slow spell of the machine falls on all alike."""
    samples = [[timer() for timer in timers] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples)]


class Bench:
    """The cases for one size. Each leaves the first checkout built."""

    def __init__(self, scratch: Path, files: int, program: Path) -> None:
        self.scratch = scratch
        self.workload = Workload(scratch / "first", files)
        self.root = self.workload.root
        self.cabin = Cabin(scratch, program)
        self.ninja = Ninja(scratch)
        self.ccache = Ninja(scratch, "ccache")
        self.serials = itertools.count(1)
        self.workload.write()
        os.sync()
        self.cabin_cold = self.cabin.build(self.root)
        self.cabin.settle()
        self.cold_peak = self.cabin.megabytes("VmHWM")

    @functools.cache
    def built_by(self, peer: Ninja) -> float:
        """The peer's cold build, made when a case first needs it."""
        peer.configure(self.root)
        os.sync()
        return peer.build(self.root)

    def quiet(self) -> None:
        self.cabin.settle()
        os.sync()

    def cabin_build(self) -> float:
        return self.cabin.build(self.root)

    def ninja_build(self) -> float:
        return self.ninja.build(self.root)

    def catch_up(self, peer: Ninja) -> None:
        self.built_by(peer)
        peer.build(self.root)
        self.cabin_build()
        self.quiet()

    def cold(self) -> Iterator[Row]:
        peers = {"Ninja": self.ninja, "ccache": self.ccache}
        times = {name: self.built_by(peer) for name, peer in peers.items()}
        yield versus("Cold", self.cabin_cold, times)

    def noop(self) -> Iterator[Row]:
        self.catch_up(self.ninja)
        ours, ninja = medians(51, self.cabin_build, self.ninja_build)
        yield versus("No-op", ours, {"Ninja": ninja})

    def flat(self) -> Iterator[Row]:
        small = Bench(self.scratch / "small", 100, Path(self.cabin.program))
        try:
            self.cabin_build()
            self.quiet()
            ours, smallest = medians(201, self.cabin_build, small.cabin_build)
        finally:
            small.cabin.stop()
        yield versus("No-op, in turns with 100 files", ours, {"100 files": smallest})

    def query(self) -> Iterator[Row]:
        self.catch_up(self.ninja)
        for command in ("metadata", "tree"):
            timer = functools.partial(self.cabin.run, self.root, command)
            ours, ninja = medians(31, timer, self.ninja_build)
            yield versus(f"`{command}`", ours, {"Ninja's no-op": ninja})

    def restart(self) -> Iterator[Row]:
        def after_restart() -> float:
            self.cabin.stop()
            seconds = self.cabin_build()
            self.cabin.settle()
            return seconds

        self.catch_up(self.ninja)
        ours, ninja = medians(15, after_restart, self.ninja_build)
        yield versus("No-op that starts the daemon", ours, {"Ninja": ninja})

    def after_edit(self, timer: Timer) -> float:
        self.workload.edit_one_source(next(self.serials))
        return timer()

    def edit(self) -> Iterator[Row]:
        def cabin() -> float:
            seconds = self.after_edit(self.cabin_build)
            self.cabin.settle()
            return seconds

        self.catch_up(self.ninja)
        self.workload.edit_one_source(next(self.serials))
        timers = [self.cabin.bare_commands(self.root), self.ninja_build]
        ours, bare, ninja = medians(
            21, cabin, *(functools.partial(self.after_edit, t) for t in timers)
        )
        yield versus("One source edited", ours, {"bare": bare, "Ninja": ninja})
        (overhead,) = medians(
            11, lambda: self.after_edit(lambda: self.cabin.overhead(self.root))
        )
        yield "The same, less the time its tools took", shown(overhead), ""
        self.workload.edit_one_source(None)
        self.cabin_build()

    def from_caches(self, case: str, root: Path) -> Row:
        self.quiet()
        ours = self.cabin.build_without_tools(root)
        self.quiet()
        return versus(case, ours, {"ccache": self.ccache.build(root)})

    def touch(self) -> Iterator[Row]:
        self.catch_up(self.ccache)
        self.workload.touch_every_file()
        yield self.from_caches("Every file touched", self.root)

    def branch(self) -> Iterator[Row]:
        # Ninja goes by times alone, so it need not build the other branch.
        self.catch_up(self.ccache)
        self.workload.write_headers(salt=2)
        self.cabin_build()
        self.workload.write_headers(salt=1)
        yield self.from_caches("Branch switched back", self.root)

    def checkout(self) -> Iterator[Row]:
        self.catch_up(self.ccache)
        second = Workload(self.scratch / "second", self.workload.files)
        second.write()
        self.ccache.configure(second.root)
        yield self.from_caches("Second checkout", second.root)

    def memory(self) -> Iterator[Row]:
        self.cabin.stop()
        resident = []
        for build in range(1, 1001):
            if build % 25 == 0:
                self.workload.edit_one_source(next(self.serials))
            self.cabin_build()
            if build in (100, 1000):
                resident.append(f"{self.cabin.megabytes('VmRSS'):.0f} MB")
        yield "Daemon memory, peak of the cold build", f"{self.cold_peak:.0f} MB", ""
        yield "After 100 and 1,000 builds", ", ".join(resident), ""
        self.workload.edit_one_source(None)
        self.cabin_build()


CASES = "cold noop flat query restart edit touch branch checkout memory".split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, nargs="+", default=[100, 1000, 10000])
    parser.add_argument("--case", choices=CASES, nargs="+", default=CASES)
    parser.add_argument("--cabin", type=Path, default=CABIN)
    arguments = parser.parse_args()

    print("| Files | Case | Cabin | Others (times Cabin's) |\n|---:|---|---:|---|")
    for files in arguments.files:
        with tempfile.TemporaryDirectory(prefix="cabin-bench-") as scratch:
            bench = Bench(Path(scratch), files, arguments.cabin.resolve())
            try:
                for case in sorted(arguments.case, key=CASES.index):
                    for row in getattr(bench, case)():
                        print(f"| {files:,} | {' | '.join(row)} |", flush=True)
            finally:
                bench.cabin.stop()


if __name__ == "__main__":
    main()

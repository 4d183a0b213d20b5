#!/usr/bin/env python3
"""Times `cabin resolve` on generated indexes, and how locking grows."""

import argparse
import hashlib
import json
import random
import statistics
import tempfile
from functools import partial
from pathlib import Path

from bench import CABIN, medians, shown
from scale_bench import Writer, daemon_seconds
from scale_projects import chain, write_conditions, write_registry
from tools import Cabin

PACKAGES = 5000
VERSIONS = 20
CLOSURE = 500
BYSTANDERS = 60
ROUNDS = 7
WARM_ROUNDS = 51

GROWTH: dict[str, tuple[Writer, list[int]]] = {
    "A chain of packages": (partial(write_registry, chain), [500, 1_000, 2_000]),
    "Distinct conditions": (write_conditions, [100, 200, 400]),
}

Needs = dict[str, str]


def write_entry(index: Path, name: str, releases: dict[str, Needs]) -> None:
    """As `cabin publish` would write a small C++ library."""
    versions = {
        version: {
            "dependencies": needs,
            "yanked": False,
            "checksum": "sha256:" + hashlib.sha256(version.encode()).hexdigest(),
            "source": {
                "type": "archive",
                "path": f"../artifacts/{name}/{name}-{version}.tar.gz",
                "format": "tar.gz",
            },
            "language": {"cxx_standard": "c++17"},
            "standards": {"targets": {name: {"interface": {"c": "none"}}}},
        }
        for version, needs in releases.items()
    }
    index.mkdir(parents=True, exist_ok=True)
    entry = {"schema": 1, "name": name, "versions": versions}
    (index / f"{name}.json").write_text(json.dumps(entry, indent=2))


def write_project(root: Path, needs: Needs) -> None:
    entries = "".join(f'{name} = "{wanted}"\n' for name, wanted in needs.items())
    (root / ".cabin").mkdir(parents=True, exist_ok=True)
    (root / ".cabin/config.toml").write_text('registry.index-path = "../index"\n')
    (root / "cabin.toml").write_text(
        f'[package]\nname = "app"\nversion = "0.1.0"\n[dependencies]\n{entries}'
    )


def write_wide(root: Path) -> None:
    """Blocks of CLOSURE packages, each a binary tree with two more edges a node.

    Later versions ask for later dependencies, and one edge in ten has an upper
    bound that rules the newest out, so some choices have to be taken back.
    """
    chance = random.Random(1)
    for number in range(PACKAGES):
        first, place = number - number % CLOSURE, number % CLOSURE
        later = range(place + 1, CLOSURE)
        targets = {2 * place + 1, 2 * place + 2} & set(later)
        targets |= set(chance.sample(later, min(2, len(later))))
        capped = {target for target in sorted(targets) if chance.random() < 0.1}
        releases = {
            f"1.{minor}.0": {
                f"p{first + target}": (
                    "<1.8" if target in capped else f"^1.{minor // 2}"
                )
                for target in targets
            }
            for minor in range(VERSIONS)
        }
        write_entry(root / "index", f"p{number}", releases)
    write_project(root, {"p0": "1"})


def write_trap(root: Path) -> None:
    """Only the oldest `gate` will do, and that shows only after BYSTANDERS
    choices of two versions each, all of which plain backtracking would retry."""
    index = root / "index"
    write_entry(index, "gate", {"1.0.0": {"key": "1"}, "2.0.0": {"key": "2"}})
    write_entry(index, "key", {"1.0.0": {}, "2.0.0": {}})
    for number in range(BYSTANDERS):
        needs = {f"link{number + 1}": "*"}
        write_entry(index, f"link{number}", {"1.0.0": needs, "2.0.0": needs})
    last = {f"{major}.0.0": {"key": "1"} for major in range(1, VERSIONS + 1)}
    write_entry(index, f"link{BYSTANDERS}", last)
    write_project(root, {"gate": "*", "link0": "*"})


def cold(cabin: Cabin, root: Path, idle: Path, packages: int) -> float:
    """In a daemon that has just started, and with no lockfile."""
    lockfile = root / "cabin.lock"
    samples = []
    for _ in range(ROUNDS):
        cabin.stop()
        cabin.run(idle, "resolve")
        lockfile.unlink(missing_ok=True)
        samples.append(cabin.run(root, "resolve"))
        if lockfile.read_text().count("[[package]]") != packages:
            raise RuntimeError(f"{lockfile} does not hold {packages} packages")
    return statistics.median(samples)


def measure(cabin: Cabin, scratch: Path) -> dict[str, float]:
    wide, trap, idle = scratch / "wide", scratch / "trap", scratch / "idle"
    write_wide(wide)
    write_trap(trap)
    write_project(idle, {})
    cabin.run(idle, "resolve")
    figures = {"Large index, cold": cold(cabin, wide, idle, CLOSURE)}
    cabin.settle()
    figures["Large index, warm"], figures["No dependencies, warm"] = medians(
        WARM_ROUNDS,
        lambda: cabin.run(wide, "resolve"),
        lambda: cabin.run(idle, "resolve"),
    )
    figures["Backtracking trap, cold"] = cold(cabin, trap, idle, BYSTANDERS + 3)
    return figures


def lock_afresh(cabin: Cabin, root: Path) -> float:
    """The daemon's time, when it is new and only the source cache is filled."""
    lock = partial(cabin.run, root, "lock", "--quiet")
    lock()
    (root / "cabin.lock").unlink()
    cabin.stop()
    cabin.run(root, "daemon", "start", "--quiet")
    return daemon_seconds(cabin, lock)


def growth(cabin: Cabin, scratch: Path) -> list[str]:
    rows: list[str] = []
    for case, (write, sizes) in GROWTH.items():
        for size in sizes:
            root = scratch / f"growth{len(rows)}"
            write(root, size)
            rows.append(f"| {case} | {size:,} | {shown(lock_afresh(cabin, root))} |")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cabin", type=Path, default=CABIN)
    program = parser.parse_args().cabin.resolve()
    with tempfile.TemporaryDirectory(prefix="cabin-bench-") as scratch:
        cabin = Cabin(Path(scratch), program)
        try:
            figures = measure(cabin, Path(scratch))
            rows = growth(cabin, Path(scratch))
        finally:
            cabin.stop()
    print("| Case | `cabin resolve` |\n|---|---:|")
    for case, seconds in figures.items():
        print(f"| {case} | {shown(seconds)} |")
    print("\n| Case | Size | `cabin lock` |\n|---|---:|---:|", *rows, sep="\n")


if __name__ == "__main__":
    main()

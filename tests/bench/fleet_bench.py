#!/usr/bin/env python3
"""Times many agents on one daemon, and a new machine with a remote cache."""

import argparse
import concurrent.futures
import contextlib
import itertools
import math
import os
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench import CABIN, shown
from tools import Cabin
from workload import Workload

CACHE_LOCATION = Path(__file__).resolve().parents[2] / "deploy/nginx/cabin-cache.conf"
TOKEN = "benchmark"
QUERY_PAUSE = 0.05

NGINX = """\
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
  access_log off;
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
  uwsgi_temp_path temp; scgi_temp_path temp;
  server {{
    listen 127.0.0.1:{port}; root store; set $cabin_token {token}; include "{location}";
  }}
}}
"""


@contextlib.contextmanager
def remote_cache(directory: Path) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (directory / "nginx.conf").write_text(
        NGINX.format(port=port, token=TOKEN, location=CACHE_LOCATION)
    )
    command = ["nginx", "-p", str(directory), "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command) as nginx:
        try:
            while not (directory / "nginx.pid").exists() and nginx.poll() is None:
                time.sleep(0.01)
            yield f"http://127.0.0.1:{port}"
        finally:
            nginx.terminate()


class Fleet:
    def __init__(self, scratch: Path, files: int, program: Path) -> None:
        self.scratch = scratch
        self.files = files
        self.program = program
        self.serials = itertools.count()

    def directory(self) -> Path:
        path = self.scratch / str(next(self.serials))
        path.mkdir()
        return path

    def checkout(self) -> Path:
        workload = Workload(self.directory(), self.files)
        workload.write()
        return workload.root

    @contextlib.contextmanager
    def machine(self, **variables: str) -> Iterator[Cabin]:
        """Its cache is empty, and its first command starts its daemon."""
        cabin = Cabin(self.directory(), self.program)
        cabin.variables |= variables
        os.sync()
        try:
            yield cabin
        finally:
            cabin.stop()

    def cold(self, **variables: str) -> float:
        root = self.checkout()
        with self.machine(**variables) as cabin:
            return cabin.build(root)

    def together(self, agents: int, queries: list[float]) -> float:
        """Until the last agent is done. Meanwhile adds to `queries`."""
        roots = [self.checkout() for _ in range(agents)]
        with (
            self.machine() as cabin,
            concurrent.futures.ThreadPoolExecutor(agents) as pool,
        ):
            start = time.perf_counter()
            builds = [pool.submit(cabin.build, root) for root in roots]
            turns = itertools.cycle(roots)
            while concurrent.futures.wait(builds, QUERY_PAUSE).not_done:
                queries.append(cabin.run(next(turns), "metadata"))
            seconds = time.perf_counter() - start
            for build in builds:
                build.result()
            return seconds

    def filled(self, **variables: str) -> float:
        root = self.checkout()
        with self.machine(**variables) as cabin:
            seconds = cabin.build(root)
            cache = cabin.status()["cache"]
        if cache["downloads"] != cache["stores"]:
            raise RuntimeError("a tool ran where the remote cache should have served")
        return seconds


def measure(fleet: Fleet, agents: int, rounds: int) -> dict[str, str]:
    key = fleet.scratch / "signing.key"
    with fleet.machine() as cabin:
        public = cabin.output([cabin.program, "cache", "keygen", str(key)], key.parent)
    queries: list[float] = []
    samples = []
    for _ in range(rounds):
        with remote_cache(fleet.directory()) as url:
            remote = {"CABIN_CACHE_URL": url, "CABIN_CACHE_TRUSTED_KEYS": public}
            writer = {"CABIN_CACHE_TOKEN": TOKEN, "CABIN_CACHE_SIGNING_KEY": str(key)}
            samples.append(
                (
                    fleet.together(agents, queries),
                    fleet.cold(),
                    fleet.cold(**remote, **writer),
                    fleet.filled(**remote),
                )
            )
    middles: list[float] = [statistics.median(column) for column in zip(*samples)]
    together, cold, filling, filled = middles
    queries.sort()
    return {
        "One cold build": shown(cold),
        f"{agents} agents": f"{shown(together)} ({together / cold:.2f} times that)",
        f"`metadata` meanwhile, {len(queries)} calls": (
            f"median {shown(statistics.median(queries))}, 99th percentile "
            f"{shown(queries[math.ceil(len(queries) * 0.99) - 1])}, "
            f"worst {shown(queries[-1])}"
        ),
        "A cold build that fills the remote cache": shown(filling),
        "A new machine": f"{shown(filled)} ({cold / filled:.1f} times faster)",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--agents", type=int, default=16)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cabin", type=Path, default=CABIN)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="cabin-bench-") as scratch:
        fleet = Fleet(Path(scratch), options.files, options.cabin.resolve())
        rows = measure(fleet, options.agents, options.rounds)
    print("| Case | Time |\n|---|---|")
    for case, figure in rows.items():
        print(f"| {case} | {figure} |")


if __name__ == "__main__":
    main()

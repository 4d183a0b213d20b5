"""The build tools under comparison. Every time is that of a whole process."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

JOBS = f"-j{os.cpu_count()}"


class Tool:
    def __init__(self, scratch: Path, variables: dict[str, str]) -> None:
        self.variables = {"PATH": os.environ["PATH"], "HOME": str(scratch), **variables}

    def output(self, command: list[str], directory: Path) -> str:
        return subprocess.run(
            command,
            cwd=directory,
            env=self.variables,
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout

    def seconds(self, command: list[str], directory: Path) -> float:
        start = time.perf_counter()
        subprocess.run(
            command,
            cwd=directory,
            env=self.variables,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return time.perf_counter() - start


class Ninja(Tool):
    """CMake's own run is not timed."""

    def __init__(self, scratch: Path, launcher: str = "") -> None:
        super().__init__(scratch, {"CCACHE_DIR": str(scratch / "ccache")})
        self.launcher = launcher
        self.directory = f"ninja-{launcher}"

    def configure(self, root: Path) -> None:
        launcher = f"-DCMAKE_C_COMPILER_LAUNCHER={self.launcher}"
        self.output(["cmake", "-GNinja", "-B", self.directory, launcher], root)

    def build(self, root: Path) -> float:
        # Lets ccache share results between checkouts.
        self.variables |= {"CCACHE_BASEDIR": str(root), "CCACHE_NOHASHDIR": "1"}
        return self.seconds(["ninja", JOBS], root / self.directory)


class Cabin(Tool):
    def __init__(self, scratch: Path, program: Path) -> None:
        super().__init__(
            scratch,
            {
                "CABIN_DAEMON": f"unix:{scratch}/cabind.sock",
                "CABIN_STATE_DIR": str(scratch / "state"),
            },
        )
        self.program = str(program)
        self.scratch = scratch

    def run(self, root: Path, *arguments: str) -> float:
        return self.seconds([self.program, *arguments], root)

    def build(self, root: Path) -> float:
        return self.run(root, "build", JOBS)

    def build_without_tools(self, root: Path) -> float:
        """As build, but fails if any compiler, archiver or linker ran."""
        before = self.status()["cache"]["stores"]
        seconds = self.build(root)
        if self.status()["cache"]["stores"] != before:
            raise RuntimeError("a tool ran where the cache should have served")
        return seconds

    def build_edit(self, root: Path) -> list[Any]:
        """Builds after one source has changed, and returns the three actions."""
        events = self.output([self.program, "build", "--message-format=json"], root)
        lines = (json.loads(line) for line in events.splitlines())
        actions = [e["action_finished"] for e in lines if "action_finished" in e]
        kinds = [action["kind"] for action in actions]
        if kinds != ["compile", "archive", "link"]:
            raise RuntimeError(f"an edit caused {kinds}")
        return actions

    def overhead(self, root: Path) -> float:
        """A link's time varies by more than this, so it is taken from each run."""
        start = time.perf_counter()
        in_tools: float = sum(action["seconds"] for action in self.build_edit(root))
        seconds = time.perf_counter() - start - in_tools
        self.settle()
        return seconds

    def bare_commands(self, root: Path) -> Callable[[], float]:
        """Builds, and returns a timer for the same commands run directly."""
        actions = self.build_edit(root)

        def timer() -> float:
            for action in actions:
                Path(action["output"]).unlink()
            return sum(self.seconds(action["command"], root) for action in actions)

        return timer

    def status(self) -> Any:
        command = [self.program, "daemon", "status", "--format=json"]
        return json.loads(self.output(command, self.scratch))

    def settle(self) -> None:
        """Waits out the daemon's background work, which would slow the others."""
        while self.status()["watcher"]["pending"] > 0:
            time.sleep(0.05)

    def megabytes(self, field: str) -> float:
        lines = Path(f"/proc/{self.status()['pid']}/status").read_text().splitlines()
        kibibytes = next(line.split()[1] for line in lines if line.startswith(field))
        return int(kibibytes) * 1024 / 1e6

    def stop(self) -> None:
        self.run(self.scratch, "daemon", "stop")

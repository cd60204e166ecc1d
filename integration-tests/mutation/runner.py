"""Runs one test in a process of its own, on Linux. Limits count CPU time, so a busy machine changes no verdict."""

import math
import os
import resource
import select
import subprocess
from dataclasses import dataclass
from pathlib import Path

MOST_BYTES = 6 << 30
POLL_SECONDS = 0.3


@dataclass(frozen=True)
class Outcome:
    passed: bool
    seconds: float


def sleep_mark(process: int) -> list[str] | None:
    """If every thread sleeps, something that changes when any of them has woken."""
    try:
        threads = [path.read_text() for path in sorted(Path(f"/proc/{process}/task").glob("*/status"))]
    except OSError:
        return None
    if not all("State:\tS" in thread for thread in threads):
        return None
    return [line for thread in threads for line in thread.splitlines() if "ctxt_switches" in line]


def stop_if_hung(process: subprocess.Popen[bytes]) -> None:
    """Returns when it has ended. No test waits for a clock, so threads that all stay asleep wait for each other."""
    ended, before = os.pidfd_open(process.pid), None
    while not select.select([ended], [], [], POLL_SECONDS)[0]:
        now = sleep_mark(process.pid)
        if now and now == before:
            process.kill()
        before = now
    os.close(ended)


@dataclass(frozen=True)
class Test:
    name: str
    target: str
    command: tuple[str, ...]
    folder: Path

    def run(self, variables: dict[str, str], most_seconds: float = 600) -> Outcome:
        """A test that hangs, or runs out of time or memory, has failed."""

        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(most_seconds),) * 2)
            resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES,) * 2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

        def spent() -> float:
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            return usage.ru_utime + usage.ru_stime

        before = spent()
        with subprocess.Popen(
            self.command,
            cwd=self.folder,
            env=os.environ | {"RUST_BACKTRACE": "0"} | variables,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=limit,  # noqa: PLW1509 - this program has one thread.
        ) as process:
            stop_if_hung(process)
        return Outcome(process.returncode == 0, spent() - before)

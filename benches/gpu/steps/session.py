"""What every step has: the options, a clock, the log, and a way to run a program."""

import argparse
import contextlib
import json
import os
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

BUNDLE = Path(__file__).resolve().parents[1]
DEBOOR = BUNDLE / "bin/deboor"
# Of each stream of each program, the log keeps this much of the end.
LOGGED_CHARACTERS = 100_000

Environment = dict[str, str]
Json = dict[str, Any]


class StepError(Exception):
    """A step cannot go on. What it has recorded so far stays in the report."""


@dataclass
class Finished:
    """`code` is None if the time ran out, and negative for a signal."""

    code: int | None
    stdout: str
    stderr: str
    seconds: float

    @property
    def ending(self) -> str:
        if self.code is None:
            return f"ran out of time after {self.seconds:.0f} s"
        if self.code < 0:
            return f"died of {signal.Signals(-self.code).name}"
        return f"exited with {self.code}"

    @property
    def complaint(self) -> str:
        return f"{self.ending}: {' '.join(self.stderr.split())[-300:]}"

    def json(self) -> Any:
        try:
            return json.loads(self.stdout)
        except ValueError:
            raise StepError(f"it printed no JSON and {self.complaint}") from None

    def json_lines(self) -> list[Json]:
        lines = self.stdout.splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]


@dataclass
class Record:
    """A step's part of the report, which it fills as it goes."""

    data: Json = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    seconds: float = 0


class Session:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.manifest: Json = json.loads((BUNDLE / "manifest.json").read_text())
        self.log_file: Path = args.out / "run.log"
        self.log_file.write_text("")
        self.lock = threading.Lock()
        # When the current step must end, by `time.monotonic`.
        self.step_end = 0.0
        # The adapter of each back end that has been opened, and the environment that selects it.
        self.adapters: dict[str, tuple[Json, Environment]] = {}

    @property
    def seconds_left(self) -> float:
        return self.step_end - time.monotonic()

    def log(self, text: str) -> None:
        with self.lock, self.log_file.open("a") as log:
            print(text, file=log)

    def run(
        self,
        command: Sequence[str | Path],
        environment: Environment,
        folder: Path | None = None,
        share: float = 1.0,
    ) -> Finished:
        """Runs a program for at most a share of the step's remaining time."""
        start = time.monotonic()
        end = start + share * self.seconds_left
        if end <= start:
            return Finished(None, "", "", 0)
        # Files, since a child that outlives the program would keep a pipe open.
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
            try:
                # An interrupt moves the step's end, which stops the programs of other threads too.
                while process.poll() is None and time.monotonic() < min(end, self.step_end):
                    time.sleep(0.005)
                code = process.poll()
                seconds = time.monotonic() - start
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                # A process that is stuck in a driver may never end.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(2)
            stdout.seek(0)
            stderr.seek(0)
            printed, said = (file.read().decode(errors="replace") for file in (stdout, stderr))
        finished = Finished(code, printed, said, seconds)
        heading = f"$ {shlex.join(map(str, command))}\n[{finished.ending}, {seconds:.2f} s]"
        self.log(f"{heading}\n{printed[-LOGGED_CHARACTERS:]}{said[-LOGGED_CHARACTERS:]}")
        return finished

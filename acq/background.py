"""Slow work, off the per-record path.

Run as a program, this is the worker: it inverts whatever lacks a profile, and ends when its standard input closes,
as it does however its parent ends.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from acq.profiles import profile_of
from acq.project import Project
from acq.settings.model import Settings

_IDLE_S = 0.3


def python_command(module: str, *arguments: object) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that run a module of this shotqc."""
    path = os.pathsep.join([str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    return [sys.executable, "-P", "-m", module, *map(str, arguments)], environment


class Worker:
    """A process of its own, at low priority, so that neither compiling nor computing delays a verdict."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: subprocess.Popen[bytes] | None = None

    def ensure_running(self, settings: Settings) -> None:
        if not settings.inversion.enabled or (self._process is not None and self._process.poll() is None):
            return
        self.close()
        command, environment = python_command(__name__, self._folder)
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if hasattr(os, "setpriority"):
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None


def _work(folder: Path) -> None:
    """The latest point first, since that is the one on screen."""
    closed = threading.Event()

    def await_end() -> None:
        os.read(sys.stdin.fileno(), 1)
        closed.set()

    threading.Thread(target=await_end, daemon=True).start()
    revision, due = 0, set[int]()
    with Project.open(folder) as project:
        while not closed.wait(0 if due else _IDLE_S):
            latest = project.journal.revision()
            due |= project.journal.points_changed(revision)
            revision = latest
            due.discard(number := max(due, default=0))
            if (point := project.journal.point(number)) and point.curve:
                profile_of(project, point, project.setup.settings)


if __name__ == "__main__":
    _work(Path(sys.argv[1]))

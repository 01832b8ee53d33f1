"""Inverting the points' curves, off the per-record path.

Run as a program, this is the daemon's background worker: it inverts whatever lacks a profile, and ends when its
standard input closes, as it does however the daemon ends.
"""

import hashlib
import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from acq.project import Project
from acq.results import PointResult
from acq.settings.model import Settings
from qc.vs.inversion import Profile, invert

_IDLE_S = 0.3


def _inputs(point: PointResult, settings: Settings) -> str:
    return hashlib.sha256(
        repr((point.curve, point.wave, settings.inversion, settings.limits.misfit)).encode()
    ).hexdigest()


def stored_profile(project: Project, point: PointResult, settings: Settings) -> Profile | None:
    """Only if it was made from the curve as it now stands."""
    return project.journal.profile(point.id, _inputs(point, settings))


def profile_of(project: Project, point: PointResult, settings: Settings) -> Profile | None:
    """Waits for the inversion, if it has not been done."""
    if not settings.inversion.enabled:
        return None
    if (profile := stored_profile(project, point, settings)) is None:
        profile = invert(point.curve, point.wave, settings.inversion, settings.limits.misfit)
        if profile:
            with suppress(sqlite3.OperationalError):  # a project that cannot be written can still be read
                project.journal.keep_profile(point.id, _inputs(point, settings), profile)
    return profile


class Inverter:
    """A process of its own, at low priority, so that neither compiling nor inverting delays a verdict."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: subprocess.Popen[bytes] | None = None

    def ensure_running(self) -> None:
        if self._process is not None and self._process.poll() is None:
            return
        self.close()
        path = os.pathsep.join([str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])])
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(self._folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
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
            if point := project.journal.point(number):
                profile_of(project, point, project.setup.settings)


if __name__ == "__main__":
    _work(Path(sys.argv[1]))

"""The daemon: watch a folder, and keep the journal up to date until told to stop."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from acq.engine import Engine
from acq.errors import UserError
from acq.pipeline import Update
from acq.profiles import Inverter
from acq.project import Project
from acq.settings.loading import SettingsFile
from drivers.folder.watcher import Watcher

PULSE_S = 1.0
_IDLE_S = 0.1
_RETRY_S = 1.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pulse:
    """What the daemon last said of itself. `problems` are those that hold now."""

    folder: str
    time: float
    running: bool
    backlog: int = 0
    problems: tuple[str, ...] = ()


class Daemon:
    def __init__(self, project: Project, folder: Path, config: Path | None) -> None:
        """Wrong settings stop it here. Once it runs, they are reported and the last good ones stay."""
        self._project, self._folder = project, folder.absolute()
        self._settings = SettingsFile.locate(config, folder, project.journal.note("config", Path))
        self._engine = Engine(project, self._settings.load())
        self._note_settings()
        project.journal.invalidate(project.journal.count())  # the open point is taken up now, not at the next blow
        self._wake, self._stopping = threading.Event(), False
        self._problems: dict[str, str] = {}
        self._pulsed = -PULSE_S
        self._inverter = Inverter(project.folder)

    def stop(self) -> None:
        """From a signal handler or any thread. The record in hand is finished first."""
        self._stopping = True

    def run(self, on_ready: Callable[[], None], on_record: Callable[[Update], None]) -> None:
        # A second thread in BLAS gains nothing on matrices this small, and stalls when the other core is busy.
        with (
            threadpool_limits(1),
            Watcher(self._folder, self._project.journal.stamps(), self._wake) as watcher,
            closing(self._inverter),
        ):
            on_ready()
            while not self._stopping:
                self._wake.clear()
                try:
                    self._turn(watcher, on_record)
                except BrokenPipeError:
                    raise
                except (OSError, sqlite3.OperationalError) as error:
                    self._report(
                        "storage",
                        f"The project cannot be written ({error}). Free some space or close what holds it; "
                        "records wait in their folder.",
                    )
                    time.sleep(_RETRY_S)
                else:
                    self._report("storage", None)
                    self._wake.wait(_IDLE_S)
        self._pulse(0, now=True)

    def _turn(self, watcher: Watcher, on_record: Callable[[Update], None]) -> None:
        self._work(watcher, on_record)
        for arrival in watcher.poll():
            self._engine.take(arrival, watcher.exists)
            self._work(watcher, on_record)
            if self._stopping:
                break
        self._report("folder", watcher.problem)
        self._pulse(watcher.backlog)

    def _work(self, watcher: Watcher, on_record: Callable[[Update], None]) -> None:
        self._follow_settings()
        for update, first in self._engine.work():
            if first:
                on_record(update)
            if update.point and update.point.curve and self._engine.setup.settings.inversion.enabled:
                self._inverter.ensure_running()
            self._pulse(watcher.backlog)
            if self._stopping:
                return

    def _follow_settings(self) -> None:
        if not self._settings.changed():
            return
        try:
            setup = self._settings.load()
        except UserError as error:
            self._report("settings", f"{error} The last good settings stay.")
            return
        self._report("settings", None)
        if setup:
            self._engine.configure(setup)
            self._note_settings()

    def _note_settings(self) -> None:
        if self._settings.path:
            log.info("Settings are from %s", self._settings.path)
            self._project.journal.set_note("config", str(self._settings.path))

    def _report(self, subject: str, problem: str | None) -> None:
        """Each problem is said once, and stays in the pulse until it is over."""
        if problem == self._problems.get(subject):
            return
        if problem:
            log.warning("%s", problem)
            self._problems[subject] = problem
        else:
            log.info("The %s problem is over.", subject)
            del self._problems[subject]
        self._pulsed = -PULSE_S

    def _pulse(self, backlog: int, *, now: bool = False) -> None:
        if now or time.monotonic() - self._pulsed >= PULSE_S:
            pulse = Pulse(str(self._folder), time.time(), not self._stopping, backlog, tuple(self._problems.values()))
            self._project.journal.set_note("pulse", pulse)
            self._pulsed = time.monotonic()

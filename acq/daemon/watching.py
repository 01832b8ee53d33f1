"""The daemon: watch a folder and the ports, and keep the journal up to date until told to stop."""

import os
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from copy import copy
from pathlib import Path

from threadpoolctl import threadpool_limits

from acq.daemon.briefing import Briefing
from acq.daemon.catching_up import DELAYING_RECORDS, Backlog, Newest
from acq.daemon.devices import Devices
from acq.daemon.engine import Engine
from acq.daemon.heap import keep_freed_memory, without_collecting
from acq.daemon.notices import Notices
from acq.daemon.opening import restore
from acq.daemon.production import Production
from acq.daemon.seismograph import Seismograph
from acq.daemon.worker import Worker
from acq.errors import UserError
from acq.model.results import RecordResult
from acq.model.update import Update
from acq.settings.form_file import form_values
from acq.settings.loading import SettingsFile
from acq.settings.model import Setup
from acq.settings.saving import is_empty
from acq.store import recovery
from acq.store.daemon_status import LOW_DISK_BYTES, STATUS_EVERY_S, STATUS_NOTE, STOP_FILE, DaemonStatus
from acq.store.journal_format import is_damage
from acq.store.project import Project
from acq.surveys import SURVEYS
from drivers.folder.files import Arrival
from drivers.folder.watcher import Watcher

_IDLE_S = 0.05  # between looks at the folder: little beside the time a verdict takes
_RETRY_S = 1.0  # between attempts on a project that cannot be written
_PORT_OPEN_S = 1.0  # the start waits this long for a port, so that the first record has its reading
_SLICE_S = 0.01  # of a long rebuild, between looks at the folder: a new blow waits for one record at most
_CLOCK_JUMP_S = 10.0  # more than a time server's ordinary correction


class Daemon:
    """Watches one folder for a project that the caller holds open for writing."""

    def __init__(self, project: Project, folder: Path, config: Path | None) -> None:
        """Wrong settings stop it here. Once it runs, they are reported and the last good ones stay."""
        self._project = project
        self._folder = folder.absolute()
        remembered = project.journal.note("config", Path)
        self._settings = SettingsFile.locate(SURVEYS, config, folder, remembered, project.folder)
        self._notices = Notices(project)
        self._briefing = Briefing(project, self._notices)
        self._engine = Engine(project)
        self._apply(self._first_setup(), announce=project.journal.count() > 0)
        (project.folder / STOP_FILE).unlink(missing_ok=True)
        self._wake = threading.Event()
        self._stopping = False
        self._devices = Devices()
        self._production = Production(self._notices)
        self._seismograph = Seismograph(self._notices, project.journal.stamps())
        self._worker = Worker(project.folder, self._notices.event)
        self._newest = Newest(project)
        self._backlog = Backlog()
        self._status_at = -STATUS_EVERY_S
        self._clock_offset_s = _clock_offset_s()

    def _first_setup(self) -> Setup:
        """A file that a crash has left empty does not wipe out the project's settings."""
        setup = self._settings.load()
        kept = self._project.setup
        path = self._settings.path
        if path and is_empty(path) and kept != Setup():
            self._notices.problem("settings", f"{path.name} is empty. Save it again. The project's settings stay.")
            return kept
        return setup or kept

    def stop(self) -> None:
        """From a signal handler or any thread. The record in hand is finished first."""
        self._stopping = True

    def run(
        self,
        on_ready: Callable[[], None],
        on_record: Callable[[Update], None],
        on_provisional: Callable[[RecordResult], None] = lambda _: None,
    ) -> None:
        """Until told to stop. `on_ready` is called once it watches, `on_record` with each file's first result.

        `on_provisional` is called before that, for a file that lands while older work would keep it waiting.
        """
        # A second thread in BLAS gains nothing on matrices this small, and stalls when the other core is busy.
        with (
            threadpool_limits(1),
            Watcher(self._folder, self._project.journal.stamps(), self._wake) as watcher,
            closing(self._worker),
            closing(self._devices),
        ):
            self._devices.follow(self._engine.setup.settings.serial)
            for port in self._devices.ports:
                port.tried.wait(_PORT_OPEN_S)
            keep_freed_memory()
            on_ready()
            while not self._told_to_stop():
                self._wake.clear()
                try:
                    busy = self._turn(watcher, on_record, on_provisional)
                except BrokenPipeError:
                    raise
                except (OSError, sqlite3.DatabaseError) as error:
                    self._cope(error)
                else:
                    self._notices.problem("storage", None)
                    self._wake.wait(0 if busy else _IDLE_S)
        with suppress(sqlite3.Error):
            stopped = DaemonStatus(str(self._folder), time.time(), running=False)
            self._project.journal.set_note(STATUS_NOTE, stopped)

    def _told_to_stop(self) -> bool:
        return self._stopping or (self._project.folder / STOP_FILE).exists()

    def _cope(self, error: Exception) -> None:
        if is_damage(error):
            self._rebuild_journal(error)
        else:
            self._report_unwritable(error)
            time.sleep(_RETRY_S)

    def _rebuild_journal(self, damage: Exception) -> None:
        self._worker.close()
        self._project.journal.close()
        self._project.journal = recovery.rebuilt(self._project.folder, damage).journal
        restore(self._project)
        self._engine = Engine(self._project, self._engine.setup)
        self._note_settings()

    def _report_unwritable(self, error: Exception) -> None:
        cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
        locked = "locked" in cause
        remedy = "Close the program that holds its journal" if locked else "Free some space, or check it"
        message = f"The project cannot be written ({cause}). {remedy}; records wait in their folder."
        self._notices.problem("storage", message)
        if not locked:
            with suppress(OSError, sqlite3.Error):
                self._publish_status(0)

    def _turn(
        self, watcher: Watcher, on_record: Callable[[Update], None], on_provisional: Callable[[RecordResult], None]
    ) -> bool:
        """Whether work is left."""
        busy = self._work(watcher, on_record)
        for arrival in watcher.poll():
            self._follow_settings()
            provisional = self._judge_newest(watcher, arrival)
            if provisional:
                on_provisional(provisional)
            with without_collecting():
                self._engine.take(arrival, watcher.exists, self._devices.in_force)
                self._seismograph.arrived(arrival.name)
                busy = busy or self._work(watcher, on_record, live=arrival.landed is not None)
            self._publish_status(watcher.backlog)
            if self._told_to_stop():
                break
        self._notices.problem("folder", watcher.problem)
        self._briefing.of_other_files(watcher.no_records)
        watcher.no_records.clear()
        if not busy and not watcher.backlog:
            self._newest.withdraw()
            self._briefing.of_records(more_to_come=True)
        self._publish_status(watcher.backlog)
        return busy

    def _judge_newest(self, watcher: Watcher, in_hand: Arrival) -> RecordResult | None:
        """The file that landed last, if it would have to wait: the one in hand, or one that is behind it."""
        waiting = watcher.backlog
        if waiting + self._engine.behind < DELAYING_RECORDS:
            return None
        newest = watcher.newest() if waiting else in_hand
        if newest is None or newest.landed is None:
            return None
        if newest.name == in_hand.name and self._engine.behind < DELAYING_RECORDS:
            return None
        readings = copy(self._devices).in_force(newest.landed, None)  # the devices count it when its turn comes
        return self._newest.judge(newest, self._engine, waiting, readings)

    def _work(self, watcher: Watcher, on_record: Callable[[Update], None], *, live: bool = False) -> bool:
        """Run the engine for one slice of time. Returns whether work may be left. A `live` file landed just now."""
        self._follow_settings()
        began = time.monotonic()
        for step in self._engine.steps():
            if step:
                self._pass_on(*step, on_record, live=live)
            self._publish_status(watcher.backlog)
            nearly_done = step is not None and self._engine.behind < DELAYING_RECORDS
            if self._stopping or (time.monotonic() - began > _SLICE_S and not nearly_done):
                return True
        return False

    def _pass_on(self, update: Update, first: bool, on_record: Callable[[Update], None], *, live: bool) -> None:
        if update.point:
            self._briefing.of_first_record()
        if first:
            on_record(update)
            self._newest.recorded(update.record.file)
        if first and live and update.point and update.point.source_m is not None:
            self._production.shot_at(update.point.source_m)
        if update.point:
            self._worker.ensure_running(self._engine.setup.settings)

    def _follow_settings(self) -> None:
        if not self._settings.changed():
            return
        try:
            setup = self._settings.load()
        except UserError as error:
            home = f"{self._settings.path.parent}{os.sep}" if self._settings.path else ""  # the screen has little room
            self._notices.problem("settings", f"{str(error).replace(home, '')} The last good settings stay.")
            return
        self._notices.problem("settings", None)
        if setup:
            path = self._settings.path
            is_first_form = self._engine.setup == Setup() and path is not None and form_values(path) is not None
            try:
                self._apply(setup, announce=not is_first_form)  # the operator has only just typed it
            except BaseException:
                self._settings.forget()  # so that they are taken up once the project can be written
                raise
            self._devices.follow(setup.settings.serial)

    def _apply(self, setup: Setup, *, announce: bool = True) -> None:
        old = self._engine.setup
        self._engine.configure(setup)
        if announce:
            self._briefing.of_change(old, setup)
        self._engine.reopen_point()
        self._note_settings()

    def _note_settings(self) -> None:
        path = self._settings.path
        if path and path != self._project.journal.note("config", Path):
            self._project.journal.set_note("config", str(path))
        self._briefing.of_settings(self._settings.account, self._engine.setup)

    def _publish_status(self, backlog: int) -> None:
        """Look for problems and write the daemon status, if it is due. `backlog` counts files not yet taken in."""
        if time.monotonic() - self._status_at < STATUS_EVERY_S:
            return
        self._status_at = time.monotonic()
        settings = self._engine.setup.settings
        ports = self._devices.ports
        self._watch_clock()
        self._watch_disk()
        self._worker.report()
        self._watch_seismograph(behind=backlog > 0)
        self._production.report(ports, settings)

        unsaved = self._seismograph.status
        phrases = [unsaved] if unsaved else []
        phrases += self._production.status(ports, self._engine.stop, settings)
        left = backlog + self._engine.behind
        self._backlog.now(left)
        status = DaemonStatus(
            str(self._folder),
            time.time(),
            running=True,
            backlog=left,
            backlog_total=self._backlog.total,
            problems=self._notices.standing,
            status=tuple(phrases),
        )
        self._project.journal.set_note(STATUS_NOTE, status)

    def _watch_seismograph(self, *, behind: bool) -> None:
        """Its log is where the settings say, or else among the records."""
        settings = self._engine.setup.settings
        place = self._folder
        problem = None
        if settings.records.log:
            home = self._settings.path.parent if self._settings.path else self._folder
            place = home / settings.records.log.replace("\\", "/")
            if not place.exists():
                problem = f"There is no log at {place}. Check log under [records]."
        self._seismograph.follow(place, settings.limits, behind=behind)
        self._notices.problem("log", problem)

    def _watch_clock(self) -> None:
        before_s = self._clock_offset_s
        self._clock_offset_s = _clock_offset_s()
        jump_s = self._clock_offset_s - before_s
        if abs(jump_s) > _CLOCK_JUMP_S:
            self._devices.forget_clocks()
            message = f"This computer's clock jumped by {jump_s:+.0f} s, or it slept. Records keep their order."
            self._notices.event(message)

    def _watch_disk(self) -> None:
        free = shutil.disk_usage(self._project.folder).free
        message = f"The project's disk has only {free / 1e6:.0f} MB left. Free some space."
        self._notices.problem("disk space", message if free < LOW_DISK_BYTES else None, again=False)


def _clock_offset_s() -> float:
    """Steady, unless the computer's clock is set or the computer sleeps."""
    return time.time() - time.monotonic()

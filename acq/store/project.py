"""The project folder: the journal, the logbook, the raw copies, and the lock that keeps it to one writer."""

import logging
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from acq.errors import UserError
from acq.model.decisions import RULINGS, Decision, Kind, latest
from acq.settings.model import Setup
from acq.store.disk import write_whole
from acq.store.inputs import File, now
from acq.store.journal import Journal
from acq.store.journal_format import DamagedError, is_damage
from acq.store.logbook import Logbook, LogEntry
from acq.store.read_only import JournalCopy, is_read_only, journal_or_copy
from acq.surveys.vibrator import correlated
from drivers.formats import load
from drivers.formats.errors import UnreadableError
from drivers.formats.recording import Recording
from qc.findings import Verdict

JOURNAL = "journal.sqlite"
DAMAGED = "damaged-*.sqlite"  # the journals that have been put aside
LOCK_WAIT_S = 2.0  # outlasts a viewer that takes the lock only to see whether it is free
_DEFAULTS = Setup()
_NETWORK_FILESYSTEMS = ("nfs", "cifs", "smb", "fuse.sshfs")

log = logging.getLogger(__name__)


class BusyError(UserError):
    """Another process is writing the project."""


class Project:
    """An open project folder. Leaving its `with` block closes the journal."""

    def __init__(self, folder: Path, open_journal: Callable[[Path], Journal] = Journal) -> None:
        self.folder = folder
        self.logbook = Logbook(folder)
        try:
            self.journal = open_journal(folder / JOURNAL)
        except sqlite3.Error as error:
            if is_damage(error):
                raise DamagedError(str(error)) from None
            raise UserError(
                f"{folder / JOURNAL} cannot be opened: {error}. Close the program that holds it, or copy the project "
                "to a disk that can be written. The records are safe in raw/."
            ) from None

    @classmethod
    def open(cls, folder: Path) -> Self:
        """A project that is already there, even a read-only one. Raises `UserError` if the folder is none."""
        require_project(folder)
        project = cls(folder, journal_or_copy)
        if project.read_only and (project.journal.stale_count() or project.journal.undecided()):
            log.warning(
                "%s is read-only and has work left undone, so some results are missing or out of date. "
                "Open a copy that can be written.",
                folder,
            )
        return project

    @property
    def read_only(self) -> bool:
        """Whether nothing that is done to this project would last."""
        return isinstance(self.journal, JournalCopy) or is_read_only(self.folder / JOURNAL)

    def journal_identity(self) -> tuple[int, set[Path]]:
        """Changes when the journal is rebuilt, whether in a new file or in its own."""
        return (self.folder / JOURNAL).stat().st_ino, set(self.folder.glob(DAMAGED))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.journal.close()

    @property
    def setup(self) -> Setup:
        """The settings that the results were made with."""
        return self.journal.note("setup", Setup) or _DEFAULTS

    def keep_setup(self, setup: Setup) -> None:
        """Store the settings in both the logbook and the journal."""
        self.logbook.keep_setup(setup)
        self.journal.set_note("setup", setup)

    def decide(self, decision: Decision) -> None:
        """Any process may. The engine takes it up."""
        if self.read_only:
            raise PermissionError("the project is read-only")
        with self.journal.transaction():
            decision = replace(decision, id=self.journal.last_decision() + 1, time=now())
            if decision.kind in RULINGS:
                decision = replace(decision, values=(float(self._repeated(decision)),))
            self.logbook.write(LogEntry(decision=decision))
            self.journal.add_decision(decision)

    def _repeated(self, ruling: Decision) -> bool:
        """Once a later record has come the crew has acted, so a ruling must not change how the blows are counted."""
        last = self.journal.at(self.journal.count())
        if last is None or last.record == ruling.record:
            return ruling.kind is Kind.REJECT
        decisions = self.journal.circumstances(ruling.record).decisions
        earlier = latest(decisions, *RULINGS)
        if earlier:
            return bool(earlier.values[0])
        result = self.journal.result(ruling.record)
        return result is not None and result.verdict == Verdict.NO_GO

    def keep(self, number: int, name: str, content: bytes) -> str:
        """Write a raw copy, whole and safely on disk before anything else is done. Returns its path in the project."""
        raw = f"{_raw_folder(number)}/{name}"
        write_whole(self.folder / raw, content, self.folder / "copy.part")
        return raw

    def recording(self, file: File, setup: Setup) -> Recording:
        """A file's raw copy, decoded, and correlated if it is a sweep. Raises `UnreadableError`."""
        if file.refusal:
            raise UnreadableError(*file.refusal.rsplit("\n", 1))  # the cause, then the remedy
        try:
            recording = load(self.folder / file.raw, setup.settings.records.dt_s)
        except OSError as error:
            raise UnreadableError(
                f"Its raw copy cannot be opened: {error.strerror}.", f"Restore {file.raw} in the project."
            ) from None

        return correlated(recording, setup.settings.sweep)


def _raw_folder(number: int) -> str:
    return f"raw/{number:06d}"


def require_project(folder: Path) -> None:
    """Raises `UserError` unless the folder has a journal, or raw copies to rebuild one from."""
    has_journal = (folder / JOURNAL).is_file()
    if not has_journal and not (folder / _raw_folder(1)).is_dir():
        raise UserError(f"{folder} is not a shotqc project: it has no {JOURNAL}. Give the folder that ends in .shotqc.")


@contextmanager
def locked(folder: Path, wait_s: float) -> Iterator[None]:
    """Be the project's only writer. The system frees the lock when the process ends."""
    if on_network(folder):
        raise UserError(f"{folder} is on a network share, where the journal is not safe. Give a local --project.")
    lock = FileLock(folder / "daemon.lock", thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=wait_s)
    except Timeout:
        raise BusyError(
            f"Another shotqc is at work on {folder}. Attach to it with `shotqc view`, end it with `shotqc stop`, or "
            "give another --project."
        ) from None
    except OSError as error:
        raise UserError(f"The project {folder} cannot be written: {error.strerror}. Give another --project.") from None
    try:
        yield
    finally:
        lock.release()


def is_locked(folder: Path, wait_s: float = 0.0) -> bool:
    """Whether a writer holds the project, and still does after `wait_s`."""
    try:
        with locked(folder, wait_s):
            return False
    except UserError as error:
        return isinstance(error, BusyError)


def project_folder(given: Path | None, *watched: Path) -> Path:
    """By default `<watched folder's name>.shotqc` here. It may never lie within a folder of records."""
    folder = given or Path(f"{watched[0].resolve().name or 'records'}.shotqc")
    for records in watched:
        if folder.resolve().is_relative_to(records.resolve()):
            raise UserError(
                f"The project {folder} would lie inside {records}, and nothing is written there. Run from "
                "another folder, or give --project."
            )
    return folder


def on_network(folder: Path) -> bool:
    """By a UNC path on Windows, where mapped drives resolve to one, and by the mount table on Linux."""
    path = folder.resolve()
    if path.drive.startswith("\\\\"):
        return True
    return _filesystem_of(path).startswith(_NETWORK_FILESYSTEMS)


def _filesystem_of(path: Path) -> str:
    """The type of the innermost mount that holds `path`; empty where there is no mount table."""
    try:
        table = Path("/proc/mounts").read_text(errors="replace")
    except OSError:
        return ""
    innermost = ""
    filesystem = ""
    for row in table.splitlines():
        _, mount_point, kind, *_ = row.split()
        holds = path.is_relative_to(mount_point.replace("\\040", " "))
        if holds and len(mount_point) >= len(innermost):  # a later mount hides an earlier one
            innermost = mount_point
            filesystem = kind
    return filesystem

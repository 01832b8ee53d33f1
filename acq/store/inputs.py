"""What the journal holds that cannot be computed again: files in their order, readings, decisions and notices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from acq.model.circumstances import Circumstances
from acq.model.decisions import Decision, in_force
from acq.model.readings import Reading
from acq.store.database import Database, adapter, dump, parse

INPUTS_CHANGED = 1  # why a record is stale. One whose result stands has 0.
MARK_CHANGED = f"UPDATE records SET stale = {INPUTS_CHANGED}"
_DECIDED_RECORD = "(SELECT min(id) FROM records WHERE id >= decisions.record)"  # NULL until that record has come
_FILE = "files.id, files.record, name, size, mtime_ns, sha256, raw, acquired, refusal"

_Readings = tuple[Reading, ...]


@dataclass(frozen=True)
class File:
    """`raw` is the copy's path within the project. `refusal` is why there is none: cause and remedy, a line each."""

    id: int
    record: int
    name: str
    size: int
    mtime_ns: int
    sha256: str
    raw: str
    acquired: str | None
    refusal: str | None


def now() -> str:
    """The local time in ISO 8601, to the second and with its offset from UTC."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Inputs(Database):
    """A record has a lasting id, and a position in acquisition order, from 1."""

    # Files, and the order of records

    def _files(self, rest: str, *values: object) -> Iterator[File]:
        query = f"SELECT {_FILE} FROM records JOIN files ON files.id = records.file {rest}"
        return (File(*row) for row in self._run(query, values))

    def file_of(self, record: int) -> File:
        """The file that now stands for a record."""
        return next(self._files("WHERE records.id = ?", record))

    def latest_named(self, name: str) -> File | None:
        """The last file that came under this name."""
        rows = self._run(f"SELECT {_FILE} FROM files WHERE name = ? ORDER BY id DESC LIMIT 1", (name,))
        return File(*rows[0]) if rows else None

    def with_hash(self, sha256: str) -> list[File]:
        """Every file with this content, replaced ones too."""
        return [File(*row) for row in self._run(f"SELECT {_FILE} FROM files WHERE sha256 = ?", (sha256,))]

    def original_of(self, record: int) -> str | None:
        """If a record's bytes first came as another record, the name that they came under."""
        query = (
            "SELECT first.record, first.name FROM records JOIN files own ON own.id = records.file "
            "JOIN files first ON first.sha256 = own.sha256 "
            "WHERE records.id = ? AND own.refusal IS NULL ORDER BY first.id LIMIT 1"
        )
        return next((name for first, name in self._run(query, (record,)) if first != record), None)

    def at(self, position: int) -> File | None:
        """The file of the record at `position`."""
        return next(self._files("WHERE position = ?", position), None)

    def stamps(self) -> dict[str, tuple[int, int]]:
        """By name, the size in bytes and modification time in ns of the last file copied."""
        rows = self._run("SELECT name, size, mtime_ns FROM files WHERE refusal IS NULL ORDER BY id")
        return {name: (size, mtime_ns) for name, size, mtime_ns in rows}

    def last_file(self) -> int:
        """The id of the last file, or 0."""
        return int(self._value("SELECT max(id) FROM files") or 0)

    def count(self) -> int:
        """How many records there are."""
        return int(self._value("SELECT max(position) FROM records") or 0)

    def revision(self) -> int:
        """Rises whenever any result changes."""
        return int(self._value("SELECT max(revision) FROM records") or 0)

    def restamp(self, file: File, stamp: tuple[int, int]) -> None:
        """The same content has a new size in bytes and modification time in ns."""
        self._run("UPDATE files SET size = ?, mtime_ns = ? WHERE id = ?", (*stamp, file.id))

    def enter(self, file: File, position: int, readings: tuple[Reading, ...], *, judged: bool = False) -> None:
        """A new record goes in at `position`. A file that replaces another keeps that one's record and place.

        One that was `judged` under another name is done again, but its result is not a first one.
        """
        with self.transaction():
            self._run("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", tuple(vars(file).values()))
            if file.record == file.id:
                self._make_room(position)
                self._add_record(file, position, readings)
            else:
                query = f"{MARK_CHANGED}, file = ?, result = CASE WHEN ? THEN result END WHERE id = ?"
                self._run(query, (file.id, judged, file.record))

    def _make_room(self, position: int) -> None:
        """Move the records and points from `position` on one place later."""
        query = "UPDATE records SET position = position + 1, revision = ? WHERE position >= ?"
        self._run(query, (self.revision() + 1, position))
        self._run("UPDATE points SET position = position + 1 WHERE position >= ?", (position,))

    def _add_record(self, file: File, position: int, readings: _Readings) -> None:
        self._run("INSERT INTO records (id, position, file) VALUES (?, ?, ?)", (file.id, position, file.id))
        if readings:
            text = adapter(_Readings).dump_json(readings).decode()
            self._run("INSERT INTO readings VALUES (?, ?)", (file.id, text))

    def files(self) -> list[File]:
        """Every raw copy, replaced ones too."""
        return [File(*row) for row in self._run(f"SELECT {_FILE} FROM files ORDER BY id")]

    def names(self, after_file: int = 0) -> list[tuple[int, str]]:
        """In order, the position and name of each record whose file came after the one with this id."""
        query = (
            "SELECT position, name FROM files CROSS JOIN records ON records.id = record AND records.file = files.id "
            "WHERE files.id > ? ORDER BY position"
        )
        return self._run(query, (after_file,))

    # Readings, decisions and notices

    def circumstances(self, record: int) -> Circumstances:
        """A record's readings, and the decisions in force on it."""
        text = self._value("SELECT value FROM readings WHERE record = ?", record)
        rows = self._run(f"SELECT value FROM decisions WHERE {_DECIDED_RECORD} = ? ORDER BY id", (record,))
        decisions = in_force([parse(Decision, value) for (value,) in rows])
        readings = parse(_Readings, text) if text else ()
        return Circumstances(readings, decisions, self.original_of(record))

    def decisions(self) -> list[tuple[Decision, int | None]]:
        """Each with the id of its record, if that has come."""
        rows = self._run(f"SELECT value, {_DECIDED_RECORD} FROM decisions ORDER BY id")
        return [(parse(Decision, value), record) for value, record in rows]

    def standing(self) -> list[tuple[Decision, int | None]]:
        """The same, without undos and what they undid."""
        records = dict(self.decisions())
        return [(decision, records[decision]) for decision in in_force(list(records))]

    def last_decision(self) -> int:
        """The id of the last decision, or 0."""
        return int(self._value("SELECT max(id) FROM decisions") or 0)

    def add_decision(self, decision: Decision) -> None:
        """Store a decision that has its id. `Project.decide` gives it one."""
        self._run("INSERT INTO decisions VALUES (?, ?, ?)", (decision.id, decision.record, dump(decision)))

    def _last_heeded(self) -> int:
        return self.note("heeded", int) or 0

    def undecided(self) -> bool:
        """Whether there are decisions that `heed_decisions` has not seen."""
        return self.last_decision() > self._last_heeded()

    def heed_decisions(self) -> None:
        """Only the engine marks records stale, so that its commit cannot wipe out a viewer's mark."""
        if not self.undecided():
            return
        with self.transaction():
            query = f"{MARK_CHANGED} WHERE id IN (SELECT {_DECIDED_RECORD} FROM decisions WHERE id > ?)"
            self._run(query, (self._last_heeded(),))
            self.set_note("heeded", self.last_decision())

    def add_notice(self, text: str) -> None:
        """Keep a message for the report, with the present time."""
        self._run("INSERT INTO notices (time, text) VALUES (?, ?)", (now(), text))

    def notices(self) -> list[tuple[str, str]]:
        """The time and text of each, oldest first."""
        return self._run("SELECT time, text FROM notices ORDER BY id")

"""The journal: which records came in what order, and what was made of them."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from acq.errors import UserError
from acq.pipeline import NEIGHBOURS, Carry, Update
from acq.results import PointResult, RecordResult
from qc.vs.inversion import Profile

FORMAT_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE files (  -- every raw copy, whether or not a later one has replaced it
    id INTEGER PRIMARY KEY, record INTEGER NOT NULL, name TEXT NOT NULL, size INTEGER NOT NULL,
    mtime_ns INTEGER NOT NULL, sha256 TEXT NOT NULL, raw TEXT NOT NULL, acquired TEXT, refusal TEXT);
CREATE INDEX files_by_name ON files (name);
CREATE INDEX files_by_hash ON files (sha256);
CREATE TABLE records (  -- position is acquisition order; result and what follows it can be rebuilt
    id INTEGER PRIMARY KEY, position INTEGER NOT NULL, file INTEGER NOT NULL,
    result TEXT, point INTEGER, stale INTEGER NOT NULL DEFAULT 1, revision INTEGER NOT NULL DEFAULT 0);
CREATE INDEX records_by_position ON records (position);
CREATE INDEX records_by_point ON records (point);
CREATE INDEX records_by_revision ON records (revision);
CREATE INDEX stale_records ON records (position) WHERE stale;
CREATE TABLE points (id INTEGER PRIMARY KEY, position INTEGER NOT NULL, carry TEXT NOT NULL, result TEXT NOT NULL);
CREATE INDEX points_by_position ON points (position);
CREATE TABLE profiles (point INTEGER PRIMARY KEY, inputs TEXT NOT NULL, result TEXT NOT NULL);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_FILE = "files.id, files.record, name, size, mtime_ns, sha256, raw, acquired, refusal"

T = TypeVar("T")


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


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _dump(value: object) -> str:
    return _adapter(type(value)).dump_json(value).decode()


def _parse(kind: type[T], text: str) -> T:
    parsed: T = _adapter(kind).validate_json(text)
    return parsed


class Journal:
    def __init__(self, path: Path) -> None:
        self._db = sqlite3.connect(path, timeout=5, isolation_level=None, check_same_thread=False)
        try:
            version = self._value("PRAGMA user_version")
            if version > FORMAT_VERSION:
                raise UserError(f"{path} was written by a newer shotqc (format {version}). Upgrade shotqc to open it.")
            if version == 0:
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.executescript(_SCHEMA)
            self._db.execute("PRAGMA synchronous = NORMAL")  # a power cut may lose the last results, never the file
        except BaseException:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def _value(self, query: str, *values: object) -> Any:
        row = self._db.execute(query, values).fetchone()
        return row and row[0]

    @contextmanager
    def transaction(self, mode: str = "IMMEDIATE") -> Iterator[None]:
        """All or nothing. A DEFERRED one reads from a single moment."""
        self._db.execute(f"BEGIN {mode}")
        try:
            yield
            self._db.execute("COMMIT")
        finally:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")

    def note(self, key: str, kind: type[T]) -> T | None:
        text = self._value("SELECT value FROM notes WHERE key = ?", key)
        return text and _parse(kind, text)

    def set_note(self, key: str, value: object) -> None:
        self._db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", (key, _dump(value)))

    # Files, and the order of records

    def _files(self, rest: str, *values: object) -> Iterator[File]:
        query = f"SELECT {_FILE} FROM records JOIN files ON files.id = records.file {rest}"
        return (File(*row) for row in self._db.execute(query, values).fetchall())

    def file_of(self, record: int) -> File:
        return next(self._files("WHERE records.id = ?", record))

    def latest_named(self, name: str) -> File | None:
        row = self._db.execute(f"SELECT {_FILE} FROM files WHERE name = ? ORDER BY id DESC", (name,)).fetchone()
        return row and File(*row)

    def with_hash(self, sha256: str) -> list[File]:
        return [File(*row) for row in self._db.execute(f"SELECT {_FILE} FROM files WHERE sha256 = ?", (sha256,))]

    def at(self, position: int) -> File | None:
        return next(self._files("WHERE position = ?", position), None)

    def stamps(self) -> dict[str, tuple[int, int]]:
        rows = self._db.execute("SELECT name, size, mtime_ns FROM files WHERE refusal IS NULL ORDER BY id")
        return {name: (size, mtime_ns) for name, size, mtime_ns in rows}

    def last_file(self) -> int:
        return int(self._value("SELECT max(id) FROM files") or 0)

    def count(self) -> int:
        return int(self._value("SELECT max(position) FROM records") or 0)

    def restamp(self, file: File, stamp: tuple[int, int]) -> None:
        self._db.execute("UPDATE files SET size = ?, mtime_ns = ? WHERE id = ?", (*stamp, file.id))

    def enter(self, file: File, position: int) -> None:
        """A new record goes in at `position`. A file that replaces another keeps that one's record and place."""
        with self.transaction():
            self._db.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", tuple(vars(file).values()))
            if file.record == file.id:
                self._db.execute(
                    "UPDATE records SET position = position + 1, revision = ? WHERE position >= ?",
                    (self.revision() + 1, position),
                )
                self._db.execute("UPDATE points SET position = position + 1 WHERE position >= ?", (position,))
                self._db.execute(
                    "INSERT INTO records (id, position, file) VALUES (?, ?, ?)", (file.id, position, file.id)
                )
            else:
                self._db.execute(
                    "UPDATE records SET file = ?, result = NULL, stale = 1 WHERE id = ?", (file.id, file.record)
                )

    # Results

    def revision(self) -> int:
        """Rises whenever any result changes."""
        return int(self._value("SELECT max(revision) FROM records") or 0)

    def invalidate(self, position: int = 1) -> None:
        self._db.execute("UPDATE records SET stale = 1 WHERE position >= ?", (position,))

    def first_stale(self) -> int | None:
        return self._value("SELECT min(position) FROM records WHERE stale")  # type: ignore[no-any-return]

    def rewind(self, position: int) -> tuple[int, Carry | None, list[PointResult]]:
        """Make ready to take up the pipeline at the last point that began before `position`.

        Returns where that is, the carry there, and the points before it.
        """
        with self.transaction():
            query = "SELECT id, position, carry FROM points WHERE position < ? ORDER BY position DESC, id DESC LIMIT 1"
            point, start, carry = self._db.execute(query, (position,)).fetchone() or (0, 1, None)
            self._db.execute("DELETE FROM points WHERE id > ?", (point,))
            self._db.execute("UPDATE records SET stale = 1 WHERE position >= ?", (start,))
        before = self._db.execute(
            "SELECT result FROM points WHERE id BETWEEN ? AND ? ORDER BY id", (point - NEIGHBOURS, point - 1)
        )
        return start, carry and _parse(Carry, carry), [_parse(PointResult, text) for (text,) in before]

    def commit(self, update: Update, position: int) -> bool:
        """Returns whether this is the first result for the record's present file."""
        with self.transaction():
            first = self._value("SELECT result IS NULL FROM records WHERE id = ?", update.record.id)
            revision = self.revision() + 1
            self._db.executemany(
                "UPDATE records SET result = ?, point = ?, stale = 0, revision = ? WHERE id = ?",
                [(_dump(record), record.point, revision, record.id) for record in (*update.revised, update.record)],
            )
            if update.point and update.opened:
                row = (update.point.id, position, _dump(update.opened), _dump(update.point))
                self._db.execute("INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?)", row)
            elif update.point:
                self._db.execute("UPDATE points SET result = ? WHERE id = ?", (_dump(update.point), update.point.id))
        return bool(first)

    def results(self, since: int = 0) -> Iterator[tuple[int, RecordResult]]:
        """With their positions: the records whose results changed after revision `since`, in acquisition order."""
        query = "SELECT position, result FROM records WHERE revision > ? AND result IS NOT NULL ORDER BY +position"
        return (
            (position, _parse(RecordResult, text)) for position, text in self._db.execute(query, (since,)).fetchall()
        )

    def point(self, number: int | None) -> PointResult | None:
        text = self._value("SELECT result FROM points WHERE id = ?", number)
        return text and _parse(PointResult, text)

    def points_changed(self, since: int) -> set[int]:
        return {
            point for (point,) in self._db.execute("SELECT point FROM records WHERE revision > ? AND point", (since,))
        }

    def profile(self, point: int, inputs: str) -> Profile | None:
        text = self._value("SELECT result FROM profiles WHERE point = ? AND inputs = ?", point, inputs)
        return text and _parse(Profile, text)

    def keep_profile(self, point: int, inputs: str, profile: Profile) -> None:
        self._db.execute("INSERT OR REPLACE INTO profiles VALUES (?, ?, ?)", (point, inputs, _dump(profile)))

"""The journal's file: its connection, its format, its transactions, and the notes in it."""

import sqlite3
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from acq.errors import UserError
from acq.settings.model import Setup
from acq.store.journal_format import FORMAT_VERSION, JSON_COLUMNS, MIGRATIONS, DamagedError, is_damage

_LOCK_WAIT_S = 5  # for another process's transaction, which takes milliseconds

T = TypeVar("T")

adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def dump(value: object) -> str:
    """As JSON."""
    return adapter(type(value)).dump_json(value).decode()


def parse(kind: type[T], text: str) -> T:
    """The way back from `dump`. Raises `DamagedError`."""
    try:
        parsed: T = adapter(kind).validate_json(text)
    except ValidationError:
        raise DamagedError(f"an entry of the kind {kind.__name__} cannot be read") from None
    return parsed


def parse_if_any(kind: type[T], text: str | None) -> T | None:
    """The same, of an entry that may be missing."""
    return parse(kind, text) if text else None


class Database:
    """One connection to the journal."""

    def __init__(self, path: Path) -> None:
        self._db = sqlite3.connect(path, timeout=_LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
        self._lock = threading.RLock()  # a screen and its drawing thread share the connection
        self._notes: dict[str, tuple[str, Any]] = {}  # each as stored, and as parsed
        self._db.text_factory = lambda raw: raw.decode(errors="replace")
        try:
            version = self._value("PRAGMA user_version")
            if version > FORMAT_VERSION:
                raise UserError(f"{path} was written by a newer shotqc (format {version}). Upgrade shotqc to open it.")
            if version < FORMAT_VERSION:
                self._run("PRAGMA journal_mode = WAL")
                self._migrate()
            self._run("PRAGMA synchronous = NORMAL")  # a power cut may lose the last results, never the file
        except BaseException:
            self._db.close()
            raise

    def _migrate(self) -> None:
        with self.transaction():  # the version is read again, since another process may have come first
            version = self._value("PRAGMA user_version")
            script = "".join(MIGRATIONS[version:])
            for statement in script.split(";"):
                self._run(statement)
            self._run(f"PRAGMA user_version = {FORMAT_VERSION}")

    def check(self) -> None:
        """Raises `DamagedError` if the file is."""
        try:
            found = self._integrity()
            self._read_essentials()
        except sqlite3.DatabaseError as error:
            if not is_damage(error):
                raise
            found = str(error)
        if found != "ok":
            raise DamagedError(found.splitlines()[-1])

    def _integrity(self) -> str:
        """What is wrong with the file, or "ok"."""
        found: str = self._value("PRAGMA quick_check(1)")
        for table, column in JSON_COLUMNS:  # damage within a long text leaves the structure sound
            query = f"SELECT count(*) FROM {table} WHERE {column} IS NOT NULL AND NOT json_valid({column})"
            if self._value(query):
                found = f"the table of {table} cannot be read"
        return found

    def _read_essentials(self) -> None:
        """Read what the engine starts from, so that damage to it raises now."""
        self.note("setup", Setup)

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def _run(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        with self._lock:
            return self._db.execute(query, values).fetchall()

    def _value(self, query: str, *values: object) -> Any:
        rows = self._run(query, values)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self, mode: str = "IMMEDIATE") -> Iterator[None]:
        """All or nothing. A DEFERRED one reads from a single moment."""
        with self._lock:
            self._run(f"BEGIN {mode}")
            try:
                yield
                self._run("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._run("ROLLBACK")

    # Notes: single values by key

    def note(self, key: str, kind: type[T]) -> T | None:
        """The value stored under `key`. It is the same object for as long as it is unchanged."""
        text = self._value("SELECT value FROM notes WHERE key = ?", key)
        if not text:
            return None
        known = self._notes.get(key)
        if known is None or known[0] != text:  # settings with their tables are slow to parse
            known = text, parse(kind, text)
            self._notes[key] = known
        parsed: T = known[1]
        return parsed

    def set_note(self, key: str, value: object) -> None:
        """Store `value` as JSON, in place of what `key` held."""
        self._run("INSERT OR REPLACE INTO notes VALUES (?, ?)", (key, dump(value)))

    def drop_note(self, key: str) -> None:
        """Leave nothing under `key`."""
        self._run("DELETE FROM notes WHERE key = ?", (key,))

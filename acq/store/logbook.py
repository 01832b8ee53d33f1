"""A plain-text second copy of all that cannot be computed again, from which a damaged journal is rebuilt."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from acq.model.decisions import Decision
from acq.model.readings import Reading
from acq.settings.model import Setup
from acq.store.disk import write_whole
from acq.store.inputs import File


@dataclass(frozen=True)
class LogEntry:
    """A file with its place and readings, or a decision."""

    file: File | None = None
    position: int = 0
    readings: tuple[Reading, ...] = ()
    decision: Decision | None = None


_ENTRY = TypeAdapter(LogEntry)


class Logbook:
    """An entry is written before the journal has it. Should that fail, its id comes again: the later entry counts."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "logbook.jsonl"
        self._setup = folder / "setup.json"

    def keep_setup(self, setup: Setup) -> None:
        """Only the latest, since a table that grows with each shot changes it each time."""
        write_whole(self._setup, setup.model_dump_json().encode(), self._setup.with_suffix(".part"))

    def setup(self) -> Setup | None:
        """The settings last kept, unless they are missing or damaged."""
        with suppress(FileNotFoundError, ValidationError):
            return Setup.model_validate_json(self._setup.read_bytes())
        return None

    def write(self, *entries: LogEntry) -> None:
        """Append entries, and wait until they are on disk."""
        with self.path.open("ab") as file:
            for entry in entries:
                file.write(b"\n" + _ENTRY.dump_json(entry, exclude_defaults=True))  # a torn entry ends here
            file.flush()
            os.fsync(file.fileno())

    def entries(self) -> Iterator[LogEntry]:
        """In the order written, without any that is torn."""
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            for text in file:
                with suppress(ValidationError):
                    yield _ENTRY.validate_json(text)

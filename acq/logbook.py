"""A plain-text second copy of all that cannot be computed again, from which a damaged journal is rebuilt."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from acq.decisions import Decision
from acq.journal import File
from acq.readings import Reading
from acq.settings.model import Setup


@dataclass(frozen=True)
class Line:
    """One of: a file with its place and readings; a decision; the settings."""

    file: File | None = None
    position: int = 0
    readings: tuple[Reading, ...] = ()
    decision: Decision | None = None
    setup: Setup | None = None


_LINE = TypeAdapter(Line)


class Logbook:
    """A line is written before the journal has it. Should that fail, its id comes again: the later line counts."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "logbook.jsonl"

    def write(self, line: Line) -> None:
        with self.path.open("ab") as file:
            file.write(b"\n" + _LINE.dump_json(line, exclude_defaults=line.setup is None))  # a torn line ends here
            file.flush()
            os.fsync(file.fileno())

    def lines(self) -> Iterator[Line]:
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            for text in file:
                with suppress(ValidationError):
                    yield _LINE.validate_json(text)

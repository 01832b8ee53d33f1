"""The log that a Geometrics controller appends to. One real log is all the description there is."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

_BLOW = re.compile(r"\s*File\s+(?P<file>\d{1,9})\s*\(Stack\s+(?P<stack>\d{1,9})\b.*?\)(?P<outcome>.*)")
_BATTERY = re.compile(r"#BV\s+(?P<unit>.{1,60}?)\s*=\s*(?P<volts>\d{1,3}(?:[.,]\d{1,3})?)\s*V")
_POLARITY = re.compile(r"Stack Polarity\s+(Positive|Negative)", re.IGNORECASE)
_FOLDER = re.compile(r"Data Dir is (.*?)(?: - |$)")
_LONGEST_LINE_BYTES = 1000  # the rest is dropped, so that a file that is no log costs little
_MOST_BYTES = 1 << 22  # read at once; of a longer log only the end is of use


@dataclass
class Controller:
    """What the log says so far."""

    unsaved: tuple[int, int] | None = None  # the file's number, and the blows in memory
    volts: dict[str, float] = field(default_factory=dict)  # by unit
    polarity: str | None = None
    polarity_changes: int = 0
    saved: set[int] = field(default_factory=set)  # the files' numbers
    _folder: str | None = None
    _rest: bytes = b""

    def feed(self, chunk: bytes) -> None:
        """A line counts once it is ended, since SAVED comes last on it."""
        *lines, rest = re.split(rb"[\r\n]", self._rest + chunk)
        self._rest = rest[:_LONGEST_LINE_BYTES]
        for line in lines:
            self._read(line[:_LONGEST_LINE_BYTES].decode("cp1252", "replace"))

    def _read(self, line: str) -> None:
        """A line is of one kind: the first that fits."""
        kinds = (
            (_BLOW.match, self._note_blow),
            (_BATTERY.match, self._note_battery),
            (_POLARITY.match, self._note_polarity),
            (_FOLDER.search, self._note_folder),
        )
        for find, note in kinds:
            found = find(line)
            if found:
                note(found)
                return

    def _note_blow(self, found: re.Match[str]) -> None:
        file = int(found["file"])
        if "SAVED" in found["outcome"]:
            self.saved.add(file)
            self.unsaved = None
        elif "READ" in found["outcome"]:  # a file read back from disk is logged like a blow, and then again with READ
            self.unsaved = None
        else:
            self.unsaved = file, int(found["stack"])

    def _note_battery(self, found: re.Match[str]) -> None:
        self.volts[found["unit"].lower()] = float(found["volts"].replace(",", "."))

    def _note_polarity(self, found: re.Match[str]) -> None:
        polarity = found[1].lower()
        if self.polarity not in (None, polarity):
            self.polarity_changes += 1
        self.polarity = polarity

    def _note_folder(self, found: re.Match[str]) -> None:
        """The files that were saved in another folder are no longer awaited."""
        if found[1] != self._folder:
            self._folder = found[1]
            self.saved = set()


class LogFollower:
    """Follows a log file, or the newest `.log` in a folder, holding it open no longer than a read takes."""

    def __init__(self, place: Path) -> None:
        self.place = place
        self.controller = Controller()
        self._path: Path | None = None
        self._offset = 0
        self._logs: list[Path] = []
        self._listed_mtime_ns = -1  # the folder's, when `_logs` were listed

    def poll(self) -> None:
        """Bring `controller` up to date. Another log, or one that has shrunk, starts it afresh."""
        with suppress(OSError):  # a locked log is read at the next poll
            path = self._newest()
            if path is None:
                return
            size = path.stat().st_size
            if path != self._path or size < self._offset:
                self.controller = Controller()
                self._path = path
                self._offset = max(size - _MOST_BYTES, 0)
            with path.open("rb") as file:
                file.seek(self._offset)
                chunk = file.read(_MOST_BYTES)
            self._offset += len(chunk)
            self.controller.feed(chunk)

    def _newest(self) -> Path | None:
        if not self.place.is_dir():
            return self.place
        mtime_ns = self.place.stat().st_mtime_ns
        if mtime_ns != self._listed_mtime_ns or not all(map(Path.exists, self._logs)):
            with os.scandir(self.place) as listing:  # a glob would hold a whole day's names at once
                self._logs = [Path(each) for each in listing if each.name.lower().endswith(".log") and each.is_file()]
            self._listed_mtime_ns = mtime_ns
        return max(self._logs, key=lambda path: path.stat().st_mtime_ns, default=None)

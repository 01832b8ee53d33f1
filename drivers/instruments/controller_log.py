"""The log that a Geometrics controller appends to. One real log is all the description there is."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

_BLOW = re.compile(r"\s*File\s+(\d{1,9})\s*\(Stack\s+(\d{1,9})\b.*?\)(.*)")
_BATTERY = re.compile(r"#BV\s+(.{1,60}?)\s*=\s*(\d{1,3}(?:[.,]\d{1,3})?)\s*V")
_POLARITY = re.compile(r"Stack Polarity\s+(Positive|Negative)", re.IGNORECASE)
_FOLDER = re.compile(r"Data Dir is (.*?)(?: - |$)")
_LONGEST_LINE = 1000
_MOST_BYTES = 1 << 22  # read at once; of a longer log only the end is of use


@dataclass
class Controller:
    """What the log says so far."""

    unsaved: tuple[int, int] | None = None  # the file's number, and the blows in memory
    volts: dict[str, float] = field(default_factory=dict)  # by unit
    polarity: str | None = None
    polarity_changes: int = 0
    saved: set[int] = field(default_factory=set)
    _folder: str | None = None
    _rest: bytes = b""

    def feed(self, chunk: bytes) -> None:
        """A line counts once it is ended, since SAVED comes last on it."""
        *lines, rest = re.split(rb"[\r\n]", self._rest + chunk)
        self._rest = rest[:_LONGEST_LINE]
        for line in lines:
            self._read(line[:_LONGEST_LINE].decode("cp1252", "replace"))

    def _read(self, line: str) -> None:
        if blow := _BLOW.match(line):
            # A file read back from disk is logged like a blow, and then again with READ.
            self.unsaved = None if "SAVED" in blow[3] or "READ" in blow[3] else (int(blow[1]), int(blow[2]))
            if "SAVED" in blow[3]:
                self.saved.add(int(blow[1]))
        elif battery := _BATTERY.match(line):
            self.volts[battery[1].lower()] = float(battery[2].replace(",", "."))
        elif polarity := _POLARITY.match(line):
            self.polarity_changes += self.polarity not in (None, polarity[1].lower())
            self.polarity = polarity[1].lower()
        elif (folder := _FOLDER.search(line)) and folder[1] != self._folder:
            self._folder, self.saved = folder[1], set()


class LogFollower:
    """Follows a log file, or the newest `.log` in a folder, holding it open no longer than a read takes."""

    def __init__(self, place: Path) -> None:
        self.place = place
        self.controller = Controller()
        self._path: Path | None = None
        self._offset = 0
        self._listed: tuple[int, list[Path]] = -1, []

    def poll(self) -> None:
        with suppress(OSError):  # a locked log is read at the next poll
            if (path := self._newest()) is None:
                return
            size = path.stat().st_size
            if path != self._path or size < self._offset:
                self.controller, self._path, self._offset = Controller(), path, max(size - _MOST_BYTES, 0)
            with path.open("rb") as file:
                file.seek(self._offset)
                chunk = file.read(_MOST_BYTES)
            self._offset += len(chunk)
            self.controller.feed(chunk)

    def _newest(self) -> Path | None:
        if not self.place.is_dir():
            return self.place
        if (changed := self.place.stat().st_mtime_ns) != self._listed[0] or not all(map(Path.exists, self._listed[1])):
            self._listed = changed, [path for path in self.place.glob("*.[lL][oO][gG]") if path.is_file()]
        return max(self._listed[1], key=lambda path: path.stat().st_mtime_ns, default=None)

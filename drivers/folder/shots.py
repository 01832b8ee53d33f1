"""A file that holds several shots arrives as one file for each, named like line.sgy#12."""

import os
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from drivers.folder.files import Arrival, fetch, stamp_of
from drivers.formats import require_small_enough, segy_layout, segy_shots
from drivers.formats.errors import UnreadableError
from drivers.formats.segy import HEADER_BYTES, Layout, read_at
from drivers.formats.segy_shots import Shot

_CHECKED_BYTES = 1 << 16  # of the first shot, to tell a file that has grown from another under the same name
_AFTERMATH_S = 4.0  # a change this soon after a shot is its writer bringing the reel headers up to date


def first_labels(stream: BinaryIO, path: Path) -> list[str]:
    """The labels of a file's first two shots, if it is SEG-Y or SU."""
    layout = segy_layout(stream, path)
    if layout is None:
        return []
    return [shot.label for shot in islice(segy_shots.shots(stream, stream.seek(0, os.SEEK_END), layout), 2)]


def fetch_single(path: Path, name: str) -> Arrival:
    """A file of one shot, with the name that the shot will have if others join it."""
    arrival = fetch(path, name)
    with suppress(OSError), path.open("rb") as stream:
        for label in first_labels(stream, path)[:1]:
            return replace(arrival, other_name=f"{name}#{label}")
    return arrival


def arrivals(path: Path, name: str) -> Iterator[Arrival]:
    """The records in a file that is no longer being written, one at a time."""
    try:
        with path.open("rb") as stream:
            several = len(first_labels(stream, path)) > 1
        if several:
            yield from ShotFile(path, name).new_shots(settled=True)
            return
    except OSError:
        pass  # fetching it says why
    yield fetch_single(path, name)


class ShotFile:
    """Follows a file of several shots as it grows, reading on from the last shot that it gave."""

    def __init__(self, path: Path, name: str) -> None:
        self._path = path
        self._name = name
        self._given: list[Shot] = []
        self._seen: list[Shot] = []  # given or not
        self._opening_checksum = 0
        self._last_checksum = 0
        self._stamp = 0, 0
        self._given_at = 0.0  # seconds by the monotonic clock
        self.waiting = 0  # shots that were found and are not yet given

    def new_shots(self, *, settled: bool) -> Iterator[Arrival]:
        """Those that are whole; once the file has `settled`, an unfinished last one too. Raises `OSError`.

        One counts as given when the next is asked for. The file is not held open meanwhile.
        """
        with self._path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            stamp = stamp_of(status)
            layout = segy_layout(stream, self._path)
            found = self._look(stream, stamp, layout) if layout else []
        self._stamp = stamp
        self._seen = self._given[:-1] + found
        self.waiting = len(found)
        for shot in found:
            assert layout is not None
            again = bool(self._given) and shot.start == self._given[-1].start
            if not (shot.whole or settled):
                return
            arrival = self._cut_out(layout, shot)
            if arrival is None:
                return
            self.waiting -= 1
            checksum = zlib.crc32(arrival.content[arrival.reel_bytes :])
            if not (again and checksum == self._last_checksum):
                yield arrival
                self._given_at = time.monotonic()
            self._last_checksum = checksum
            if again:
                self._given.pop()
            self._given.append(shot)

    def last_shot(self) -> Arrival | None:
        """Ahead of its turn, which stays as it was. None unless the file ends with a whole one. Raises `OSError`."""
        with self._path.open("rb") as stream:
            layout = segy_layout(stream, self._path)
            if layout is None:
                return None
            known = self._seen if self._seen and _is_in_place(stream, self._seen[-1]) else []
            found = list(segy_shots.shots(stream, stream.seek(0, os.SEEK_END), layout, known))
        self._seen = known[:-1] + found
        return self._cut_out(layout, found[-1]) if found and found[-1].whole else None

    def _look(self, stream: BinaryIO, stamp: tuple[int, int], layout: Layout) -> list[Shot]:
        """The shots from the last one given; or all of them, if the file has changed other than by growing."""
        size, _ = stamp
        if self._given and self._is_same_file(stream):
            found = list(segy_shots.shots(stream, size, layout, self._given))
            has_grown = bool(found) and found[-1].end > self._given[-1].end
            if has_grown or stamp == self._stamp or time.monotonic() - self._given_at < _AFTERMATH_S:
                return found
        self._given = []
        found = list(segy_shots.shots(stream, size, layout))
        self._opening_checksum = _checksum_of_opening(stream, found[0]) if found else 0
        return found

    def _is_same_file(self, stream: BinaryIO) -> bool:
        first, last = self._given[0], self._given[-1]
        same_opening = _checksum_of_opening(stream, first) == self._opening_checksum
        return same_opening and _is_in_place(stream, last)

    def _cut_out(self, layout: Layout, shot: Shot) -> Arrival | None:
        """None if the file was written afresh under the read."""
        name = f"{self._name}#{shot.label}"
        other_name = self._name if shot.start == layout.start else None
        length = shot.end - shot.start
        try:
            require_small_enough(layout.start + length)
        except UnreadableError as error:
            return Arrival(name, b"", self._stamp, error, other_name=other_name)
        if shot.refusal:
            return Arrival(name, b"", self._stamp, shot.refusal, other_name=other_name)
        with self._path.open("rb") as stream:
            traces = read_at(stream, shot.start, length)
            if len(traces) < length or not traces.startswith(shot.first_header):
                return None
            reel = segy_shots.reel_for(stream, layout, shot)
        return Arrival(name, reel + traces, self._stamp, other_name=other_name, reel_bytes=len(reel))


def _is_in_place(stream: BinaryIO, shot: Shot) -> bool:
    return read_at(stream, shot.start, HEADER_BYTES).startswith(shot.first_header)


def _checksum_of_opening(stream: BinaryIO, first: Shot) -> int:
    return zlib.crc32(read_at(stream, first.start, min(first.end - first.start, _CHECKED_BYTES)))

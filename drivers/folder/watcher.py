"""Hand over each file of a folder the moment it is whole."""

import io
import os
import stat
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

from drivers.folder.files import Arrival, fetch, is_candidate, walk
from drivers.folder.hints import Hints
from drivers.folder.names import name_of, natural_key, passed_over
from drivers.formats import identify
from drivers.formats.errors import UnreadableError

_RESCAN_S = 0.5
_RESCAN_SHARE = 0.05  # of the time, at most, in a folder that is slow to list

_State = tuple[int, int, int]


def _state(status: os.stat_result) -> _State:
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Watcher:
    """A periodic rescan is the truth. A file that is not whole is handed over once it has stopped changing."""

    def __init__(
        self,
        folder: Path,
        taken: Mapping[str, tuple[int, int]],
        wake: threading.Event,
        *,
        settle_s: float = 4.0,
        patience_s: float = 30.0,
    ) -> None:
        """`taken` gives the stamps of files already journalled. `patience_s` is for a file that its writer holds."""
        self._folder, self._taken, self._settle_s, self._patience_s = folder, dict(taken), settle_s, patience_s
        self._hints = Hints(folder, wake)
        self._identity: tuple[int, int] | None = None
        self._done: dict[str, _State] = {}
        self._waiting: dict[str, tuple[_State, float]] = {}  # and since when it has been in that state
        self._refused: set[str] = set()
        self._next_scan = 0.0
        self.backlog = 0
        self.problem: str | None = None

    def __enter__(self) -> Self:
        self._rescan()
        return self

    def __exit__(self, *_: object) -> None:
        self._hints.stop()

    def exists(self, name: str) -> bool:
        return (self._folder / name).exists()

    def poll(self) -> Iterator[Arrival]:
        """The files that are ready, in acquisition order. One counts as taken when the next is asked for."""
        for path in self._hints.drain():
            if not any(map(passed_over, Path(path).relative_to(self._folder).parts)):
                self._done.pop(path, None)  # a rewrite can leave size and time as they were
                self._waiting.setdefault(path, ((-1, 0, 0), 0.0))
        if not self._waiting or time.monotonic() > self._next_scan + _RESCAN_S:  # a file in hand goes first
            self._rescan()
        queue = sorted(((self._name(path), path) for path in self._waiting), key=lambda file: natural_key(file[0]))
        for place, (name, path) in enumerate(queue, 1):
            if arrival := self._examine(path, name):
                self.backlog = len(queue) - place
                yield arrival
                self._finish(path, arrival)
        self.backlog = 0

    def _name(self, path: str) -> str:
        return name_of(Path(path).relative_to(self._folder))

    def _rescan(self) -> None:
        if (began := time.monotonic()) < self._next_scan:
            return
        try:
            status = self._folder.stat()
            if (status.st_dev, status.st_ino) != self._identity:  # events stop when a folder is made again
                self._hints.start()
                self._identity = status.st_dev, status.st_ino
            found = {path: _state(status) for path, status in walk(str(self._folder))}
        except OSError as error:
            self._identity, found = None, {}
            remedy = "Check the path or the cable; it is watched again as soon as it is back."
            self.problem = f"{self._folder} cannot be read ({error.strerror}). {remedy}"
        else:
            self.problem = None
        for path, state in found.items():
            if self._done.get(path) != state and path not in self._waiting:
                if self._taken.pop(self._name(path), None) == state[:2]:
                    self._done[path] = state
                else:  # one left unfinished long before we began need not be waited for
                    old = not self._next_scan and time.time() - state[1] / 1e9 > self._patience_s
                    self._waiting[path] = state, -self._patience_s if old else began
        self._next_scan = began + max(_RESCAN_S, (time.monotonic() - began) / _RESCAN_SHARE)

    def _examine(self, path: str, name: str) -> Arrival | None:
        file, now = Path(path), time.monotonic()
        try:
            status = file.stat()
        except OSError:
            del self._waiting[path]
            return None
        if (state := _state(status)) != self._waiting[path][0]:
            self._waiting[path] = state, now
        if not stat.S_ISREG(status.st_mode):
            del self._waiting[path]
            return None
        quiet = now - self._waiting[path][1]
        settled = quiet >= (self._patience_s if path in self._hints.writing else self._settle_s)
        whole = False
        with suppress(OSError), file.open("rb") as stream:
            whole = _is_whole(stream, file)
        if not whole and not settled:
            return None
        if not whole and not is_candidate(file):
            self._finish(path, None)
            return None
        arrival = fetch(file, name)
        if arrival.refusal:  # said once, then tried again for as long as it stays locked
            self._waiting[path] = state, now
            return None if path in self._refused else arrival
        steady = arrival.stamp == state[:2] and len(arrival.content) == state[0]
        return arrival if steady and (settled or _is_whole(io.BytesIO(arrival.content), file)) else None

    def _finish(self, path: str, arrival: Arrival | None) -> None:
        if arrival and arrival.refusal:
            self._refused.add(path)
        else:
            self._refused.discard(path)
            self._done[path] = self._waiting.pop(path)[0]


def _is_whole(stream: BinaryIO, path: Path) -> bool:
    try:
        return not identify(stream, path).short
    except UnreadableError:
        return False

"""Hand over each file of a folder the moment it is whole."""

import io
import math
import os
import stat
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Self

from drivers.folder.files import Arrival, LockedError, fetch, holds_record, walk
from drivers.folder.hints import Hints
from drivers.folder.names import name_of, natural_key
from drivers.formats import RECORD_SUFFIXES, identify
from drivers.formats.errors import UnreadableError

_RESCAN_SHARE = 0.05  # of the time, at most, in a folder that is slow to list
_TEXT_SETTLE_S = 0.5
_PROMPT_S = 5.0

_State = tuple[int, int, int]


def _state(status: os.stat_result) -> _State:
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@dataclass
class _Pending:
    """A file that may have changed since it was last handed over."""

    name: str
    came: tuple[float, float]  # between the last listing without it and its first sight
    state: _State | None = None
    since: float = 0.0  # in that state, by the monotonic clock
    hinted: bool = False
    locked_since: float | None = None
    lock_reported: bool = False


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
        rescan_s: float = 0.5,
    ) -> None:
        """`taken` gives the stamps of files already journalled. `patience_s` is for a file that its writer holds."""
        self._folder, self._taken = folder.absolute(), dict(taken)
        self._settle_s, self._patience_s, self._rescan_s = settle_s, patience_s, rescan_s
        self._hints = Hints(self._folder, wake)
        self._identity: tuple[int, int] | None = None
        self._paths: dict[str, str] = {}  # by name, since an escaped name does not spell its path
        self._done: dict[str, _State] = {}
        self._checksums: dict[str, int] = {}
        self._pending: dict[str, _Pending] = {}
        self._next_scan = -math.inf
        self._listed = -math.inf  # when the last whole listing began
        self.backlog = 0
        self.problem: str | None = None

    def __enter__(self) -> Self:
        self._rescan()
        return self

    def __exit__(self, *_: object) -> None:
        self._hints.stop()

    def exists(self, name: str) -> bool:
        with suppress(OSError):
            return Path(self._paths.get(name, self._folder / name)).exists()
        return False

    def poll(self) -> Iterator[Arrival]:
        """The files that are ready, in acquisition order. One counts as taken when the next is asked for."""
        hinted = self._hints.drain()
        for path in hinted:
            self._note(path).hinted = True
        if time.monotonic() >= self._next_scan + (self._rescan_s if hinted else 0):  # a file in hand goes first
            self._rescan()
        ready = [(path, pending) for path, pending in list(self._pending.items()) if self._is_ready(path, pending)]
        ready.sort(key=lambda file: (natural_key(file[1].name), file[1].name))
        for place, (path, pending) in enumerate(ready, 1):
            self.backlog = len(ready) - place
            yield from self._hand_over(path, pending)
        self.backlog = 0

    def _note(self, path: str) -> _Pending:
        if path not in self._pending:
            name = name_of(Path(path).relative_to(self._folder))
            self._paths[name], self._pending[path] = path, _Pending(name, (self._listed, time.monotonic()))
        return self._pending[path]

    def _rescan(self) -> None:
        began = time.monotonic()
        try:
            status = self._folder.stat()
            if (status.st_dev, status.st_ino) != self._identity or self._hints.stale:
                self._hints.start()
                self._identity = status.st_dev, status.st_ino
            began = time.monotonic()
            found = {path: _state(status) for path, status in walk(str(self._folder))}
        except OSError as error:
            self._identity = None
            remedy = "check the path or the cable, and it is watched again as soon as it is back."
            self.problem = f"{self._folder} cannot be read ({error.strerror}): {remedy}"
        else:
            for path, state in found.items():
                if self._done.get(path) != state and path not in self._pending:
                    self._discover(path, state)
            self.problem, self._listed = None, began
        self._next_scan = began + max(self._rescan_s, (time.monotonic() - began) / _RESCAN_SHARE)

    def _discover(self, path: str, state: _State) -> None:
        pending = self._note(path)
        if self._taken.pop(pending.name, None) == state[:2]:
            self._finish(path, state)
        elif self._listed == -math.inf and time.time() - state[1] / 1e9 > self._patience_s:
            pending.state, pending.since = state, -math.inf  # left as it is long before we began

    def _is_ready(self, path: str, pending: _Pending) -> bool:
        """By the headers alone, so that a growing file is not read through at every poll."""
        file = Path(path)
        try:
            status = file.stat()
        except (FileNotFoundError, NotADirectoryError):
            status = None
        except OSError:
            return self._out_of_patience(file, pending)
        # Windows lists an open file with a stale size, so a listing alone can suggest a change that is none.
        unchanged = status and not pending.hinted and self._done.get(path) == _state(status)
        if not status or unchanged or not stat.S_ISREG(status.st_mode):
            del self._pending[path]
            return False
        if _state(status) != pending.state:
            pending.state, pending.since = _state(status), time.monotonic()
        try:
            with file.open("rb") as stream:
                if self._is_whole(stream, path, pending):
                    return True
            if not self._has_settled(path, pending):
                return False
            if file.suffix.lower() in RECORD_SUFFIXES or holds_record(file):
                return True
        except OSError:
            return self._out_of_patience(file, pending)
        self._finish(path, _state(status))
        return False

    def _is_whole(self, stream: BinaryIO, path: str, pending: _Pending) -> bool:
        try:
            found = identify(stream, Path(path))
        except UnreadableError:
            return False
        if found.open_ended:
            return path not in self._hints.writing and time.monotonic() - pending.since >= _TEXT_SETTLE_S
        return not found.short

    def _has_settled(self, path: str, pending: _Pending) -> bool:
        return time.monotonic() - pending.since >= (self._patience_s if path in self._hints.writing else self._settle_s)

    def _out_of_patience(self, file: Path, pending: _Pending) -> bool:
        """A locked file is reported once, and tried for as long as it lasts: its release changes no stamp."""
        if pending.locked_since is None:
            pending.locked_since = time.monotonic()
        overdue = time.monotonic() - max(pending.locked_since, pending.since) >= self._patience_s
        return overdue and not pending.lock_reported and file.suffix.lower() in RECORD_SUFFIXES

    def _hand_over(self, path: str, pending: _Pending) -> Iterator[Arrival]:
        """What follows a `yield` here runs only if the consumer came back for more."""
        file, state = Path(path), pending.state
        arrival = fetch(file, pending.name)
        if isinstance(arrival.refusal, LockedError):
            if self._out_of_patience(file, pending):
                yield arrival
                pending.lock_reported = True
            return
        try:
            if state is None or _state(file.stat()) != state:  # changed under the read: the bytes may be a mixture
                return
        except OSError:
            return
        content = io.BytesIO(arrival.content)
        if not (self._has_settled(path, pending) or arrival.refusal or self._is_whole(content, path, pending)):
            return
        checksum = zlib.crc32(arrival.content)  # a rewrite can leave every stamp as it was; a read can raise an event
        if (self._done.get(path), self._checksums.get(path)) != (state, checksum):
            yield replace(arrival, landed=_landed(arrival, *pending.came))
        self._checksums[path] = checksum
        self._finish(path, state)

    def _finish(self, path: str, state: _State) -> None:
        self._done[path] = state
        del self._pending[path]


def _landed(arrival: Arrival, after: float, seen: float) -> float | None:
    """The file's own time counts only where the listings bear it out, since another computer's clock may be wrong."""
    if after == -math.inf:
        return None
    written = time.monotonic() - (time.time() - arrival.stamp[1] / 1e9)
    return written if after - 0.02 <= written <= seen else seen if seen - after <= _PROMPT_S else None

"""Hand over each file of a folder the moment it is whole."""

import io
import os
import stat
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Self

from drivers.folder.files import Arrival, LockedError, holds_record
from drivers.folder.finished import Finished
from drivers.folder.hints import Hints
from drivers.folder.listing import Listings
from drivers.folder.look_ahead import LookAhead
from drivers.folder.names import acquisition_order, file_name, name_of
from drivers.folder.pending import IN_PLACE_S, NEVER, TEXT_SETTLE_S, FileState, Pending, age_s, state_of
from drivers.folder.shots import ShotFile, fetch_single, first_labels
from drivers.formats import RECORD_SUFFIXES, identify
from drivers.formats.errors import UnreadableError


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
        """`taken` gives the stamps of files already journalled. `wake` is set when a poll may find something.

        A file that is not whole is handed over after `settle_s` without a change, or after `patience_s` while its
        writer holds it. The folder is listed every `rescan_s`.
        """
        self._folder = folder.absolute()
        self._taken = dict(taken)
        self._settle_s = settle_s
        self._patience_s = patience_s
        self._hints = Hints(self._folder, wake)
        self._identity: tuple[int, int] | None = None  # the folder's device and inode
        self._escaped: dict[str, str] = {}  # the paths of the names that do not spell them
        self._finished = Finished()
        self._listings = Listings(self._folder, rescan_s, self._finished.has_state)
        self._shot_files: dict[str, ShotFile] = {}
        self._pending: dict[str, Pending] = {}
        self._look_ahead = LookAhead(self._finished, self._shot_file)
        self.backlog = 0  # files that are ready behind the one in hand
        self.no_records: list[str] = []  # files found to hold none, until the caller clears it
        self.problem: str | None = None  # a sentence for the operator

    def __enter__(self) -> Self:
        self._rescan()
        return self

    def __exit__(self, *_: object) -> None:
        self._hints.stop()
        self._listings.end()

    def exists(self, name: str) -> bool:
        """Whether the file that arrived under this name is still in the folder."""
        with suppress(OSError):
            return any(Path(self._escaped.get(file, self._folder / file)).exists() for file in (name, file_name(name)))
        return False

    def poll(self) -> Iterator[Arrival]:
        """The files that are ready, in acquisition order. One counts as taken when the next is asked for."""
        self._rescan(in_hand=self._heed_hints())
        ready = [(path, pending) for path, pending in list(self._pending.items()) if self._is_ready(path, pending)]
        ready.sort(key=lambda file: acquisition_order(file[1].name))
        for place, (path, pending) in enumerate(ready, 1):
            self.backlog = len(ready) - place
            hand_over = self._hand_over_shots if pending.several_shots else self._hand_over
            yield from hand_over(path, pending)
        self.backlog = 0

    def newest(self) -> Arrival | None:
        """A look ahead from within a long poll, at the last record to have landed whole. It still comes in its turn.

        Each is given once at most, and never one that was there at the start.
        """
        self._rescan(in_hand=self._heed_hints())
        return self._look_ahead.newest(self._pending)

    def _shot_file(self, path: str, pending: Pending) -> ShotFile:
        return self._shot_files.setdefault(path, ShotFile(Path(path), pending.name))

    def _heed_hints(self) -> bool:
        """Whether there were any."""
        hinted = self._hints.drain()
        for path in hinted:
            self._note(path, self._listings.last_began).hinted = True
        return bool(hinted)

    def _note(self, path: str, absent_at: float) -> Pending:
        if path not in self._pending:
            name = name_of(Path(path).relative_to(self._folder))
            if self._folder / name != Path(path):
                self._escaped[name] = path
            self._pending[path] = Pending(name, absent_at, seen_at=time.monotonic())
        return self._pending[path]

    def _rescan(self, *, in_hand: bool = False) -> None:
        """If it is due. It gives way to a file that is `in_hand`, or that lands meanwhile, and goes on later."""
        if not self._listings.due:
            return
        listed_before = self._listings.last_began
        try:
            self._keep_hints_running()
            found = self._listings.go_on(gives_way=lambda: in_hand or self._hints.waiting)
        except OSError as error:
            self._listings.end()
            self._identity = None
            remedy = "check the path or the cable, and it is watched again as soon as it is back."
            self.problem = f"{self._folder} cannot be read ({error.strerror}): {remedy}"
            return
        self.problem = None
        for path, state in (found or {}).items():
            if path not in self._pending:
                self._discover(path, state, listed_before)

    def _keep_hints_running(self) -> None:
        """Events come from one folder, and not from another that is put in its place."""
        status = self._folder.stat()
        identity = status.st_dev, status.st_ino
        if identity != self._identity or self._hints.stale:
            self._hints.start()
            self._identity = identity

    def _discover(self, path: str, state: FileState, absent_at: float) -> None:
        pending = self._note(path, absent_at)
        size, mtime_ns, _ = state
        stamp = self._taken.pop(pending.name, None)
        if stamp and stamp[0] == size:
            self._finished.note_taken_earlier(path)
        if stamp == (size, mtime_ns):
            self._finish(path, state)
            return
        first_listing = absent_at == NEVER
        if first_listing and age_s(mtime_ns) > self._patience_s:  # left as it is long before we began
            pending.state = state
            pending.since = NEVER

    def _is_ready(self, path: str, pending: Pending) -> bool:
        """By the headers alone, so that a growing file is not read through at every poll."""
        file = Path(path)
        try:
            status = file.stat()
        except (FileNotFoundError, NotADirectoryError):
            status = None
        except OSError:
            return self._out_of_patience(file, pending)
        if status is None or not self._is_changed_file(path, pending, status):
            del self._pending[path]
            return False
        state = state_of(status)
        pending.see(state)
        if pending.in_doubt == state:
            return self._is_past_doubt(path, pending)
        may_gain_shots = pending.several_shots or (pending.grew and path in self._finished)
        if not pending.is_worth_opening(self._settling_s(path, pending), self._finished.usual_size, may_gain_shots):
            return False
        ready = self._looks_ready(path, pending, state)
        pending.looked_at = NEVER if ready else time.monotonic()
        pending.looked_size = status.st_size
        return ready

    def _looks_ready(self, path: str, pending: Pending, state: FileState) -> bool:
        file = Path(path)
        try:
            with file.open("rb") as stream:
                pending.several_shots = len(first_labels(stream, file)) > 1
                if pending.several_shots:
                    return state != pending.searched or self._has_settled(path, pending)
                if self._is_whole(stream, path, pending):
                    return True
            if not self._has_settled(path, pending):
                return False
            if file.suffix.lower() in RECORD_SUFFIXES or holds_record(file):
                return True
        except OSError:
            return self._out_of_patience(file, pending)
        self._finish(path, state)
        self.no_records.append(pending.name)
        return False

    def _is_changed_file(self, path: str, pending: Pending, status: os.stat_result) -> bool:
        """Windows lists an open file with a stale size, so a listing alone can suggest a change that is none."""
        if not stat.S_ISREG(status.st_mode):
            return False
        return pending.hinted or not self._finished.has_state(path, state_of(status))

    def _is_whole(self, stream: BinaryIO, path: str, pending: Pending) -> bool:
        try:
            found = identify(stream, Path(path))
        except UnreadableError:
            return False
        still = time.monotonic() - pending.since >= TEXT_SETTLE_S
        held = path in self._hints.writing
        if found.open_ended:
            return still and not held
        if found.uncounted:  # its writer may be between two traces
            return still or not held
        return not found.short

    def _has_settled(self, path: str, pending: Pending) -> bool:
        return time.monotonic() - pending.since >= self._settling_s(path, pending)

    def _settling_s(self, path: str, pending: Pending) -> float:
        return self._patience_s if self._is_held(path, pending) else self._settle_s

    def _is_held(self, path: str, pending: Pending) -> bool:
        """By its writer. A copier that sets a closed file's times raises the same event as a write."""
        _, modified_ns, changed_ns = pending.state or (0, 0, 0)
        return path in self._hints.writing and modified_ns == changed_ns

    def _is_past_doubt(self, path: str, pending: Pending) -> bool:
        """A file that was seen being filled, or that its writer still holds, is waited for like any unfinished one."""
        if self._has_settled(path, pending):
            return True
        being_written = pending.filling or self._is_held(path, pending)
        return not being_written and time.monotonic() - pending.since >= IN_PLACE_S

    def _out_of_patience(self, file: Path, pending: Pending) -> bool:
        """A locked file is reported once, and tried for as long as it lasts: its release changes no stamp."""
        if pending.locked_since is None:
            pending.locked_since = time.monotonic()
        waited_s = time.monotonic() - max(pending.locked_since, pending.since)
        overdue = waited_s >= self._patience_s
        return overdue and not pending.lock_reported and file.suffix.lower() in RECORD_SUFFIXES

    def _hand_over(self, path: str, pending: Pending) -> Iterator[Arrival]:
        """What follows a `yield` here runs only if the consumer came back for more."""
        file = Path(path)
        state = pending.state
        arrival = fetch_single(file, pending.name)
        if isinstance(arrival.refusal, LockedError):
            if self._out_of_patience(file, pending):
                yield arrival
                pending.lock_reported = True
            return
        if state is None or not _is_still(file, state):  # changed under the read: the bytes may be a mixture
            return
        content = io.BytesIO(arrival.content)
        if not (self._has_settled(path, pending) or arrival.refusal or self._is_whole(content, path, pending)):
            return
        changed = not self._finished.has_content(path, arrival.content)
        if (
            changed
            and self._finished.may_be_unfinished(path, pending, arrival.content)
            and not self._is_past_doubt(path, pending)
        ):
            pending.in_doubt = state
            return
        if changed or not self._finished.has_state(path, state):
            yield replace(arrival, landed=pending.landed(arrival))
        self._finished.note_content(path, arrival.content)
        self._shot_files.pop(path, None)
        self._finish(path, state)

    def _hand_over_shots(self, path: str, pending: Pending) -> Iterator[Arrival]:
        """The file stays pending while its last shot is unfinished. Its time is only that of its last shot."""
        file = Path(path)
        state = pending.state
        shot_file = self._shot_file(path, pending)
        files_behind = self.backlog
        settled = self._has_settled(path, pending) and state is not None and _is_still(file, state)
        try:
            for arrival in shot_file.new_shots(settled=settled):
                self.backlog = files_behind + shot_file.waiting
                yield replace(arrival, landed=None if shot_file.waiting else pending.landed(arrival))
        except OSError:
            return  # the next poll finds it locked or gone
        pending.searched = state
        pending.looked_at = time.monotonic()
        if state is not None and not shot_file.waiting:
            self._finish(path, state)

    def _finish(self, path: str, state: FileState) -> None:
        self._finished.note_state(path, state)
        del self._pending[path]


def _is_still(file: Path, state: FileState) -> bool:
    try:
        return state_of(file.stat()) == state
    except OSError:
        return False

"""What is known of a file that is not yet handed over, and how often it may be opened to learn more."""

import math
import os
import time
from dataclasses import dataclass

from drivers.folder.files import Arrival, stamp_of

NEVER = -math.inf  # a time before any other
IN_PLACE_S = 1.0  # a file whose ending is in doubt is taken once it has been still this long
TEXT_SETTLE_S = 0.5  # text does not say where it ends, so it is whole once it has been still this long
GROWING_LOOK_S = 0.25  # between opens of an unfinished file that has changed,
_STILL_LOOK_S = 0.5  # and of one that seems not to have: an open can collide with the recorder's own
_QUICK_WRITE_S = 0.1  # most files are whole within this, and are opened at each change until then
_USUAL_SIZE_SHARE = 0.01  # a recorder's files differ in size by less, for the text in their headers
_PROMPT_S = 5.0  # a file found within this of the last listing without it landed about when it was found
_STAMP_LAG_S = 0.02  # file times come from a clock that moves in ticks of up to 16 ms

FileState = tuple[int, int, int]  # size in bytes, and modification and change times in ns


def state_of(status: os.stat_result) -> FileState:
    return *stamp_of(status), status.st_ctime_ns


def age_s(mtime_ns: int) -> float:
    return time.time() - mtime_ns / 1e9


@dataclass
class Pending:
    """A file that may have changed since it was last handed over. Times are seconds by the monotonic clock."""

    name: str
    absent_at: float  # the last listing without it
    seen_at: float  # its first sight
    state: FileState | None = None
    since: float = 0.0  # in that state
    hinted: bool = False
    locked_since: float | None = None
    lock_reported: bool = False
    several_shots: bool = False
    previewed: bool = False  # by the look ahead, which has given it or a later file
    previewed_size: int = 0  # in bytes, then: a file of several shots may gain more
    preview_failed_at: float = NEVER
    searched: FileState | None = None  # the state in which its whole shots were last handed over
    looked_at: float = NEVER  # when it was last opened and found unfinished
    looked_size: int = 0  # in bytes, then
    filling: bool = False  # at its last change it kept its size
    grew: bool = False  # at its last change it was added to
    in_doubt: FileState | None = None  # the state in which its ending was found to be old, or zeros

    def see(self, state: FileState) -> None:
        """The file is in this state now."""
        if state == self.state:
            return
        size_before = self.state[0] if self.state else 0
        self.filling = 0 < size_before == state[0]
        self.grew = 0 < size_before < state[0]
        self.state = state
        self.since = time.monotonic()

    def is_worth_opening(self, settling_s: float, usual_size: int, may_gain_shots: bool) -> bool:
        """Seldom, once it has proved slow to write; but at once when it reaches the `usual_size` in bytes."""
        now = time.monotonic()
        just_come = now - self.seen_at < _QUICK_WRITE_S
        unopened_s = now - self.looked_at
        if self.since <= self.looked_at:
            newly_settled = self.looked_at < self.since + settling_s <= now
            was_locked = self.locked_since is not None
            return newly_settled or (just_come and was_locked) or unopened_s >= _STILL_LOOK_S
        size = self.state[0] if self.state else 0
        reached_usual = size != self.looked_size and math.isclose(size, usual_size, rel_tol=_USUAL_SIZE_SHARE)
        return may_gain_shots or reached_usual or just_come or unopened_s >= GROWING_LOOK_S

    def landed(self, arrival: Arrival) -> float | None:
        """The file's own time counts only where the listings bear it out: another computer's clock may be wrong."""
        if self.absent_at == NEVER:
            return None
        _, mtime_ns = arrival.stamp
        written_at = time.monotonic() - age_s(mtime_ns)
        if self.absent_at - _STAMP_LAG_S <= written_at <= self.seen_at:
            return written_at
        seen_promptly = self.seen_at - self.absent_at <= _PROMPT_S
        return self.seen_at if seen_promptly else None

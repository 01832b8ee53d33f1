"""List a folder again and again, at little cost, and never in the way of a file that has just landed."""

import os
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from pathlib import Path

from drivers.folder.files import walk
from drivers.folder.pending import NEVER, FileState, state_of

_SHARE = 0.05  # of the time, at most, in a folder that is slow to list
_LONGEST_GAP_S = 5.0  # from the end of one listing to the next, however slow they are
_LEAST_TURN_S = 0.002  # before a listing gives way, so that it ends even while files keep landing


@dataclass
class _Listing:
    """One that has begun. `worked_s` leaves out the time for which it gave way."""

    began: float
    files: Generator[tuple[str, os.stat_result], None, None]
    changed: dict[str, FileState] = field(default_factory=dict)
    worked_s: float = 0.0


class Listings:
    """Times are seconds by the monotonic clock."""

    def __init__(self, folder: Path, least_gap_s: float, is_known: Callable[[str, FileState], bool]) -> None:
        """`is_known` says whether the file at a path has been dealt with in that state."""
        self._folder = folder
        self._least_gap_s = least_gap_s
        self._is_known = is_known
        self._listing: _Listing | None = None
        self._last_took_s = 0.0
        self._next = NEVER
        self.last_began = NEVER  # of those that reached their end

    @property
    def due(self) -> bool:
        """Whether one is under way, or should begin."""
        return time.monotonic() >= self._next

    def go_on(self, gives_way: Callable[[], bool]) -> dict[str, FileState] | None:
        """The files that have changed; or None if the listing gave way before its end. The first never does.

        Raises `OSError` if the folder cannot be listed. The caller then ends the listing.
        """
        resumed = time.monotonic()
        listing = self._listing = self._listing or _Listing(resumed, walk(str(self._folder)))
        is_first = self.last_began == NEVER
        try:
            for path, status in listing.files:
                state = state_of(status)
                if not self._is_known(path, state):
                    listing.changed[path] = state
                if not is_first and gives_way() and time.monotonic() - resumed >= _LEAST_TURN_S:
                    return None
        finally:
            listing.worked_s += time.monotonic() - resumed
        self.last_began = listing.began
        self.end()
        return listing.changed

    def end(self) -> None:
        """Let go of the folder, and rest until the next listing is due."""
        took_s = 0.0
        if self._listing:
            self._listing.files.close()
            took_s = self._listing.worked_s
        usual_s = min(took_s, self._last_took_s)  # one slow listing is a hiccup
        gap_s = min(usual_s / _SHARE, _LONGEST_GAP_S)
        self._listing = None
        self._last_took_s = took_s
        self._next = time.monotonic() + max(self._least_gap_s, gap_s)

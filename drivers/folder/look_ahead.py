"""Behind a backlog, find the record that landed last. Its turn is left as it was."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from drivers.folder.files import Arrival
from drivers.folder.finished import Finished
from drivers.folder.names import acquisition_order
from drivers.folder.pending import GROWING_LOOK_S, IN_PLACE_S, NEVER, TEXT_SETTLE_S, Pending, age_s
from drivers.folder.shots import ShotFile, fetch_single, first_labels
from drivers.formats import identify
from drivers.formats.errors import UnreadableError


@dataclass(frozen=True)
class LookAhead:
    """`shot_file` gives the follower of a file that holds several shots."""

    finished: Finished
    shot_file: Callable[[str, Pending], ShotFile]

    def newest(self, waiting: Mapping[str, Pending]) -> Arrival | None:
        """Among the `waiting` files, by their paths. What landed before it is not looked at again."""
        news = [path for path, pending in waiting.items() if _is_news(path, pending)]
        news.sort(key=lambda path: (_modified_ns(path), acquisition_order(waiting[path].name)))
        while news:
            path = news.pop()
            arrival = self._last_record(path, waiting[path])
            if arrival:
                waiting[path].previewed = True
                for earlier in news:
                    waiting[earlier].previewed = True
                    waiting[earlier].previewed_size = _size(earlier)
                return arrival
        return None

    def _last_record(self, path: str, pending: Pending) -> Arrival | None:
        """None unless the file is one whole record, or ends with one."""
        failed_just_now = time.monotonic() - pending.preview_failed_at < GROWING_LOOK_S
        if failed_just_now and _size(path) != self.finished.usual_size:
            return None
        file = Path(path)
        try:
            with file.open("rb") as stream:
                pending.several_shots = len(first_labels(stream, file)) > 1
                if pending.several_shots:
                    return self._last_shot(path, pending)
                found = identify(stream, file)
        except (OSError, UnreadableError):
            pending.preview_failed_at = time.monotonic() if _size(path) else NEVER
            return None
        undelimited = found.open_ended or found.uncounted
        if found.short or (undelimited and age_s(_modified_ns(path)) < TEXT_SETTLE_S):
            return None
        arrival = fetch_single(file, pending.name)
        in_doubt = self.finished.may_be_unfinished(path, pending, arrival.content)
        if in_doubt and age_s(_modified_ns(path)) < IN_PLACE_S:
            return None
        return replace(arrival, landed=pending.landed(arrival))

    def _last_shot(self, path: str, pending: Pending) -> Arrival | None:
        """There is a look ahead after every record, so the shot has only just landed."""
        pending.previewed_size = _size(path)
        arrival = self.shot_file(path, pending).last_shot()
        return arrival and replace(arrival, landed=time.monotonic())


def _is_news(path: str, pending: Pending) -> bool:
    """Whether the file may hold a record that has landed since the start, and that has not been looked at."""
    has_landed = pending.absent_at != NEVER
    if not pending.several_shots:
        return has_landed and not pending.previewed
    size_at_start = pending.state[0] if pending.state and not has_landed else 0
    return _size(path) > max(size_at_start, pending.previewed_size)


def _size(path: str) -> int:
    with suppress(OSError):
        return Path(path).stat().st_size
    return 0


def _modified_ns(path: str) -> int:
    with suppress(OSError):
        return Path(path).stat().st_mtime_ns
    return 0

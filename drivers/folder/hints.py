"""The system's file events. They only hasten what a rescan would find anyway."""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from drivers.folder.names import passed_over

# Not opening, or closing after a read: our own reads would wake us, and keep the observer busy during a verdict.
_KINDS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileClosedEvent,
    events.DirDeletedEvent,
    events.FileDeletedEvent,  # Windows may report a deleted folder as a file
]
_STOP_WAIT_S = 2  # for the observer's thread, which a lost share can leave stuck


class Hints(events.FileSystemEventHandler):
    """Collects the paths that change under a folder, and sets `wake` at each."""

    def __init__(self, folder: Path, wake: threading.Event) -> None:
        self._folder = folder
        self._wake = wake
        self._observer: BaseObserver | None = None
        self._lock = threading.Lock()
        self._paths: set[str] = set()
        self.writing: set[str] = set()  # changed and not yet closed; only Linux tells
        self.stale = False  # the folder was removed; one made in its place can have the same inode

    def start(self) -> None:
        """Afresh. Where the system gives no events, as on a network share, there are simply no hints."""
        self.stop()
        self.stale = False
        with suppress(OSError, RuntimeError):
            observer = Observer()
            observer.schedule(self, str(self._folder), recursive=True, event_filter=_KINDS)
            observer.start()
            self._observer = observer

    def stop(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer.join(_STOP_WAIT_S)
        self._observer = None
        self.writing.clear()

    @property
    def waiting(self) -> bool:
        """Whether `drain` has any path to give."""
        return bool(self._paths)

    def drain(self) -> set[str]:
        """The paths that have changed since the last call."""
        with self._lock:
            paths = self._paths
            self._paths = set()
        return paths

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        file = Path(os.fsdecode(event.dest_path or event.src_path))
        if event.event_type == events.EVENT_TYPE_DELETED:
            self.stale |= file == self._folder
            return
        if not self._is_watched(file):
            return
        path = str(file)
        if event.event_type == events.EVENT_TYPE_MODIFIED and sys.platform == "linux":
            self.writing.add(path)
        else:
            self.writing.discard(path)
        with self._lock:
            self._paths.add(path)
        self._wake.set()

    def _is_watched(self, file: Path) -> bool:
        if not file.is_relative_to(self._folder):
            return False
        parts = file.relative_to(self._folder).parts
        return not any(map(passed_over, parts))

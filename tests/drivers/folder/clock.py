"""A watcher with no file events, as on a share, whose time passes only when a test says so."""

import time
from types import SimpleNamespace


def stopped_clock(monkeypatch):
    """Its `now` is the watcher's monotonic time in seconds."""
    clock = SimpleNamespace(now=0.0, time=time.time)
    clock.monotonic = lambda: clock.now
    for module in ("watcher", "listing", "look_ahead", "pending"):
        monkeypatch.setattr(f"drivers.folder.{module}.time", clock)
    monkeypatch.setattr("drivers.folder.hints.Hints.start", lambda _: None)
    return clock

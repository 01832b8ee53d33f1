import threading

import numpy as np
import pytest
from watchdog.events import FileClosedEvent

from drivers.folder import listing
from drivers.folder.files import walk
from drivers.folder.hints import Hints
from drivers.folder.watcher import Watcher
from drivers.formats.seg2_writer import encode
from qc import Gather
from tests.drivers.folder.clock import stopped_clock

RECORD = encode(Gather(np.random.default_rng(0).normal(size=(2, 100)), 0.001), {}, [{}, {}])
ENTRY_S = 0.01
OLD_FILES = 50


@pytest.fixture
def slow_folder(tmp_path, monkeypatch):
    """A watcher whose listing is due, at 10 ms a file; the paths listed; and a way to land a file with an event."""
    clock, listed, started = stopped_clock(monkeypatch), [], []
    monkeypatch.setattr(Hints, "start", lambda hints: started.append(hints))
    for number in range(OLD_FILES):
        (tmp_path / f"old{number}.dat").write_bytes(RECORD)
    taken = {path.name: (len(RECORD), path.stat().st_mtime_ns) for path in tmp_path.iterdir()}

    def slow_walk(folder):
        for path, status in list(walk(folder)):
            clock.now += ENTRY_S
            listed.append(path)
            yield path, status

    def land(name):
        (tmp_path / name).write_bytes(RECORD)
        started[0].on_any_event(FileClosedEvent(str(tmp_path / name)))

    with Watcher(tmp_path, taken, threading.Event()) as watcher:
        monkeypatch.setattr(listing, "walk", slow_walk)
        clock.now += 100
        yield watcher, listed, land


def names(watcher):
    return [arrival.name for arrival in watcher.poll()]


def test_a_listing_gives_way_to_a_new_file_and_goes_on_where_it_was(slow_folder):
    watcher, listed, land = slow_folder
    land("1.dat")
    assert (names(watcher), len(listed)) == (["1.dat"], 1)
    assert names(watcher) == []
    assert len(listed) == len(set(listed)) == OLD_FILES + 1


def test_a_file_that_lands_during_a_listing_stops_it(slow_folder, monkeypatch):
    watcher, listed, land = slow_folder
    slow_walk = listing.walk

    def walk_while_a_file_lands(folder):
        for found in slow_walk(folder):
            if len(listed) == 10:
                land("1.dat")
            yield found

    monkeypatch.setattr(listing, "walk", walk_while_a_file_lands)
    assert (names(watcher), len(listed)) == ([], 10)
    assert (names(watcher), len(listed)) == (["1.dat"], 11)


def test_a_file_with_no_event_is_found_even_while_others_keep_landing(slow_folder, tmp_path):
    watcher, _, land = slow_folder
    (tmp_path / "silent.dat").write_bytes(RECORD)
    found = []
    for number in range(OLD_FILES + 3):
        land(f"{number}.dat")
        found += names(watcher)
    assert sorted(found) == sorted(["silent.dat", *(f"{number}.dat" for number in range(OLD_FILES + 3))])

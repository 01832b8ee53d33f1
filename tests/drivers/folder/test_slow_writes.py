import threading
from pathlib import Path

import numpy as np
import pytest

from drivers.folder import listing
from drivers.folder import watcher as watching
from drivers.formats.seg2_writer import encode
from qc import Gather
from tests.drivers.folder.clock import stopped_clock

POLL_S = 0.05


def content(seed, dead_last=False):
    data = np.random.default_rng(seed).normal(size=(3, 2000))
    data[-1] = 0 if dead_last else data[-1]
    return encode(Gather(data, 0.001), {}, [{}] * 3)


@pytest.fixture
def clock(monkeypatch):
    return stopped_clock(monkeypatch)


@pytest.fixture
def within(tmp_path, clock):
    """A function that gives the contents handed over in so many seconds."""
    with watching.Watcher(tmp_path, {}, threading.Event(), rescan_s=0) as watcher:

        def polled(seconds):
            found = []
            for _ in range(round(seconds / POLL_S)):
                clock.now += POLL_S
                found += [arrival.content for arrival in watcher.poll()]
            return found

        yield polled


@pytest.mark.parametrize("preallocated", [False, True])
def test_a_file_written_in_place_is_taken_only_when_it_is_all_new(tmp_path, within, preallocated):
    path, new = tmp_path / "1.dat", content(2)
    path.write_bytes(bytes(len(new)) if preallocated else content(1))
    within(0.1)
    with path.open("r+b", buffering=0) as file:
        for start in range(0, len(new), 3000):
            assert within(0.6) == []
            file.write(new[start : start + 3000])
    assert within(0.3) == [new]


def test_a_new_file_and_a_finished_rewrite_are_taken_at_once(tmp_path, within):
    for seed in (1, 2):
        (tmp_path / "1.dat").write_bytes(content(seed))
        assert within(POLL_S) == [content(seed)]


def test_a_dead_last_channel_delays_only_the_first_file(tmp_path, within):
    for number, seconds in enumerate((1.2, POLL_S, POLL_S)):
        (tmp_path / f"{number}.dat").write_bytes(content(number, dead_last=True))
        assert within(seconds) == [content(number, dead_last=True)]


@pytest.mark.parametrize(("grows", "most_opens"), [(False, 8), (True, 15)])
def test_an_unfinished_file_is_seldom_opened_and_yet_taken_at_its_last_byte(
    tmp_path, within, monkeypatch, grows, most_opens
):
    (tmp_path / "1.dat").write_bytes(content(1))
    within(POLL_S)
    opens, really_open = [], Path.open
    monkeypatch.setattr(Path, "open", lambda path, mode: opens.append(mode) or really_open(path, mode))
    with (tmp_path / "2.dat").open("wb") as file:
        for step in range(60):  # three seconds
            file.write(content(2)[file.tell() : 100 + 100 * step * grows])
            file.flush()
            assert within(POLL_S) == []
        assert opens.count("rb") <= most_opens
        file.write(content(2)[file.tell() :])
    assert within(POLL_S) == [content(2)]


@pytest.mark.parametrize(("slow_listings", "blind_s"), [(1, 0.1), (2, 5.1)])
def test_slow_listings_blind_the_watcher_only_briefly(tmp_path, clock, within, monkeypatch, slow_listings, blind_s):
    left, really_walk = [40.0] * slow_listings, listing.walk

    def walk(folder):
        clock.now += left.pop() if left else 0
        return really_walk(folder)

    monkeypatch.setattr(listing, "walk", walk)
    while left:
        within(POLL_S)
    (tmp_path / "1.dat").write_bytes(content(1))
    assert within(blind_s) == [content(1)]

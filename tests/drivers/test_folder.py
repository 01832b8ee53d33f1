import shutil
import threading
import time

import numpy as np
import pytest

from drivers.folder.watcher import Watcher
from drivers.formats.seg2_writer import encode
from drivers.replay import replay
from qc import Gather


def content(value=0):
    return encode(Gather(np.full((3, 500), value), 0.001), {}, [{}] * 3)


def take(watcher, count=1):
    found, deadline = [], time.monotonic() + 20
    while len(found) < count and time.monotonic() < deadline:
        found += [(arrival.name, arrival.content) for arrival in watcher.poll()]
        time.sleep(0.01)
    return found


def quiet(watcher, seconds=0.7):
    """Long enough for a rescan."""
    time.sleep(seconds)
    return not list(watcher.poll()) + list(watcher.poll())


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture(params=["events", "rescan alone"])
def watcher(folder, request, monkeypatch):
    if request.param != "events":
        monkeypatch.setattr("drivers.folder.hints.Hints.start", lambda self: None)
    with Watcher(folder, {}, threading.Event(), settle_s=600, patience_s=600) as watching:
        yield watching


def test_files_already_there_come_in_order_of_number_unless_already_taken(folder):
    for name in ("10.dat", "9.DAT", "2.dat", "shot", "notes.txt", "a.log", "3.dat.tmp"):
        (folder / name).write_bytes(b"notes" if name.endswith("txt") else content())
    status = (folder / "2.dat").stat()
    with Watcher(folder, {"2.dat": (status.st_size, status.st_mtime_ns)}, threading.Event(), settle_s=0) as watching:
        assert [arrival.name for arrival in watching.poll()] == ["9.DAT", "10.dat", "shot"]
        assert quiet(watching)


def test_a_slow_write_is_taken_at_its_last_byte_while_still_open(folder, watcher):
    with (folder / "1.dat").open("wb", buffering=0) as file:
        for piece in (content()[:1], content()[1:3000], content()[3000:-1]):
            file.write(piece)
            assert quiet(watcher, 0.3)
        file.write(content()[-1:])
        assert take(watcher) == [("1.dat", content())]


def test_rename_into_a_dated_folder_and_rewrite(folder, watcher):
    (folder / "2026-05-01").mkdir()
    (folder / "2026-05-01/1.tmp").write_bytes(content())
    assert quiet(watcher)
    path = (folder / "2026-05-01/1.tmp").rename(folder / "2026-05-01/1.dat")
    assert take(watcher) == [("2026-05-01/1.dat", content())]
    quiet(watcher)
    path.write_bytes(content(1))
    assert take(watcher) == [("2026-05-01/1.dat", content(1))]


def test_a_folder_that_vanishes_and_returns(folder, watcher):
    shutil.rmtree(folder)
    assert quiet(watcher)
    assert "cannot be read" in watcher.problem
    folder.mkdir()
    (folder / "1.dat").write_bytes(content())
    assert take(watcher) == [("1.dat", content())]
    assert watcher.problem is None


def test_a_file_that_stays_cut_is_handed_over_and_again_when_whole(folder):
    with Watcher(folder, {}, threading.Event(), settle_s=0.1) as watching:
        (folder / "1.dat").write_bytes(content()[:100])
        assert take(watching) == [("1.dat", content()[:100])]
        (folder / "1.dat").write_bytes(content())
        assert take(watching) == [("1.dat", content())]


def test_a_file_that_could_not_be_stored_comes_again(folder, watcher):
    (folder / "1.dat").write_bytes(content())
    time.sleep(0.6)
    assert next(watcher.poll()).name == "1.dat"
    assert take(watcher) == [("1.dat", content())]


def test_a_file_past_the_size_limit_is_refused_unread(folder, monkeypatch):
    monkeypatch.setattr("drivers.formats.MOST_BYTES", 1000)
    (folder / "1.dat").write_bytes(content())
    with Watcher(folder, {}, threading.Event()) as watching:
        (arrival,) = watching.poll()
        assert (arrival.content, "the limit is" in arrival.refusal.cause) == (b"", True)
        assert quiet(watching)


def test_replay_feeds_records_and_settings_and_overwrites_nothing(folder, tmp_path):
    for name, held in {"10.dat": content(), "2.dat": content(1), "picks.dat": b"1 2 3", "survey.toml": b""}.items():
        (folder / name).write_bytes(held)
    assert list(replay(folder, tmp_path / "out", 0)) == ["2.dat", "10.dat"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["10.dat", "2.dat", "survey.toml"]
    (tmp_path / "out/2.dat").write_bytes(content(2))
    with pytest.raises(ValueError, match="overwritten"):
        list(replay(folder, tmp_path / "out", 0))
    with pytest.raises(ValueError, match="come from"):
        list(replay(folder, folder / "sub", 0))

import os
import threading
from types import SimpleNamespace

import pytest

from acq.daemon.offline import checked
from drivers.folder.files import stamp_of
from drivers.folder.watcher import Watcher
from drivers.simulator.crew import Crew

IN_2400_NS = 13_569_465_600 * 10**9
IN_1601_NS = -11_644_473_600 * 10**9


@pytest.mark.parametrize("modified_ns", [IN_1601_NS, IN_2400_NS])
def test_any_time_fits_the_journal(modified_ns):
    size, kept_ns = stamp_of(SimpleNamespace(st_size=5, st_mtime_ns=modified_ns))
    assert (size, kept_ns.bit_length(), kept_ns > 0) == (5, 63, modified_ns > 0)


def test_a_record_with_a_wild_date_is_judged_and_is_known_after_a_restart(tmp_path):
    _, name, content = next(Crew("masw").points())
    (folder := tmp_path / "in").mkdir()
    (folder / name).write_bytes(content)
    os.utime(folder / name, ns=(IN_2400_NS, IN_2400_NS))
    if (folder / name).stat().st_mtime_ns != IN_2400_NS:
        pytest.skip("this file system holds no such date")
    with checked([folder], None, None) as project:
        assert [record.verdict for record in project.journal.results()] == ["GO"]
        with Watcher(folder, project.journal.stamps(), threading.Event()) as watcher:
            assert not list(watcher.poll())

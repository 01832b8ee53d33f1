"""The shots table is matched with the records as they come."""

import pytest

from acq.daemon.engine import Engine
from acq.daemon.notices import Notices
from acq.daemon.opening import writing
from acq.daemon.shots_table import TableCheck
from acq.settings.account import Account
from acq.settings.matching import Matching
from acq.settings.model import Setup
from acq.settings.tables import read_shots
from drivers.folder.files import Arrival
from tests.simulated import small_shots


@pytest.fixture
def land(tmp_path):
    """A function that takes in a blow under a name, and gives what is newly said of a table of files 1-3, 7 and 8."""
    (table := tmp_path / "shots.csv").write_text("file,source_m\n1,0\n2,0\n3,0\n7,0\n8,0")
    read_shots(table, account=(account := Account()))
    with writing(tmp_path / "p") as project:
        engine, check = Engine(project, Setup()), TableCheck(Notices(project))
        check.begin(account)

        def said(blow, name=None):
            content, before = small_shots(8)[f"{blow}.dat"], len(project.journal.notices())
            engine.take(Arrival(name or f"{blow}.dat", content, (len(content), blow)), lambda _: False)
            check.follow(project.journal, "shots.csv", more_to_come=True)
            return [text.partition(". ")[0].partition(", so")[0] for _, text in project.journal.notices()[before:]]

        yield said


def test_a_run_of_records_with_no_row_is_told_once_and_one_record_late(land):
    said = [land(blow) for blow in range(1, 9)]
    assert said == [[], [], [], [], ["shots.csv has no row for 4.dat"], [], [], []]


def test_each_record_is_matched_once(land, monkeypatch):
    added, add = [], Matching.add
    monkeypatch.setattr(Matching, "add", lambda matching, names: added.extend(names) or add(matching, names))
    for blow in range(1, 9):
        land(blow)
    assert added == [f"{blow}.dat" for blow in range(1, 9)]


def test_a_record_that_comes_late_or_is_renamed_is_matched_in_its_place(land):
    assert [land(1), land(3)] == [[], ["shots.csv: no record matches 2 (line 3)"]]
    assert land(7) == []
    assert land(5) == ["shots.csv has no row for 5.dat"]
    assert land(1, "first.dat") == ["shots.csv: no record matches 1 (line 2)", "shots.csv has no row for first.dat"]

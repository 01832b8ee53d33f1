import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from acq.daemon.offline import catch_up
from acq.daemon.opening import writing
from acq.model.decisions import Decision, Kind
from acq.store.inputs import File
from acq.views.viewer import Viewer
from tests.windows import hold_open


def old_project(tmp_path, name):
    return shutil.copytree(Path(__file__).parent / name, tmp_path / "project")


@pytest.mark.parametrize("damage", ["header", "pages", "entry"])
def test_a_damaged_journal_is_rebuilt_under_a_console_that_holds_it_open(tmp_path, monkeypatch, damage):
    folder = old_project(tmp_path, "format_2")
    journal = folder / "journal.sqlite"
    catch_up(folder)
    with Viewer(folder) as console:
        before = [(record.file, record.verdict, record.notes) for record in console.records]
        if damage == "entry":
            with closing(sqlite3.connect(journal)) as other, other:
                other.execute("UPDATE records SET result = 'spoiled'")
        else:
            with journal.open("r+b") as file:
                file.seek(0 if damage == "header" else 4096)
                file.write(b"spoiled " * 2048)
        hold_open(monkeypatch, "journal.sqlite", "journal.sqlite-wal", "journal.sqlite-shm")
        catch_up(folder)
        assert console.refresh()
        console.project.journal.check()
        assert [(record.file, record.verdict, record.notes) for record in console.records] == before
        assert "was damaged" in console.project.journal.notices()[0][1]
    assert b"spoiled" in b"".join(kept.read_bytes() for kept in folder.glob("damaged-*.sqlite*"))


def history(folder):
    with writing(folder) as project:
        journal = project.journal
        circumstances = [journal.circumstances(file.record) for file in journal.files()]
        return journal.files(), sorted(journal.names()), circumstances


def test_a_format_1_project_gets_a_logbook_that_keeps_its_order_and_replacements(tmp_path):
    folder = old_project(tmp_path, "format_1")
    with closing(sqlite3.connect(folder / "journal.sqlite")) as old, old:
        old.executemany("UPDATE records SET position = ? WHERE id = ?", [(3, 1), (1, 2), (4, 3), (2, 4)])
        first = File(*old.execute("SELECT * FROM files WHERE id = 1").fetchone())
        old.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", tuple((vars(first) | {"id": 5}).values()))
        old.execute("UPDATE records SET file = 5 WHERE id = 1")
    before = history(folder)
    logged = (folder / "logbook.jsonl").read_bytes()
    (folder / "journal.sqlite").unlink()
    assert history(folder) == before
    assert [name for _, name in before[1]] == ["2.dat", "4.dat", "1.dat", "3.dat"]
    assert (folder / "logbook.jsonl").read_bytes() == logged


def test_a_lost_logbook_is_written_again_with_its_readings_and_decisions(tmp_path):
    folder = old_project(tmp_path, "format_2")
    with writing(folder) as project:
        project.decide(Decision(Kind.REJECT, 1))
    (folder / "logbook.jsonl").unlink()
    before = history(folder)
    (folder / "journal.sqlite").unlink()
    assert history(folder) == before
    assert before[2][0].readings and before[2][0].decisions

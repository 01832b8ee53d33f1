"""The newest blow comes first, and a change of settings redoes only what it bears on."""

import logging

import pytest

from acq.daemon.engine import Engine
from acq.daemon.offline import checked
from acq.daemon.opening import writing
from acq.daemon.watching import Daemon
from acq.model.decisions import Decision, Kind
from acq.store.project import Project
from acq.views.events import provisional_event
from acq.views.results import standing_results
from acq.views.viewer import Viewer
from drivers.formats import load
from drivers.formats.seg2_writer import encode
from drivers.simulator.crew import Crew
from tests.acq.feeding import feed
from tests.acq.noise import blows_then_noise
from tests.segy_files import reel, traces, waves
from tests.simulated import shots, small_shots

NO_INVERSION = "inversion.enabled = false\n"


@pytest.fixture
def decoded(monkeypatch):
    """The names of the raw copies that are decoded."""
    names, recording = [], Project.recording
    monkeypatch.setattr(Project, "recording", lambda *given: names.append(given[1].name) or recording(*given))
    return names


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "survey.toml").write_text(NO_INVERSION)
    return folder


def land(folder, *numbers, dead=()):
    for number in numbers:
        content = small_shots(12)[f"{number}.dat"]
        if dead:
            (scratch := folder.parent / "scratch").write_bytes(content)
            found = load(scratch)
            data = found.gather.data.copy()
            data[[channel - 1 for channel in dead]] = 0
            content = encode(found.gather.with_data(data), {}, found.trace_headers)
        (folder / f"{number}.dat").write_bytes(content)


def watch(folder, last, on_event):
    """The provisional results, and the order of all events until the `last` record. `on_event` plays the crew."""
    order, provisional = [], []
    with writing(folder.parent / "p") as project:
        daemon = Daemon(project, folder, None)

        def on_record(update):
            order.append(update.record.file)
            on_event(update.record.file, project)
            if update.record.file == last:
                daemon.stop()

        def on_provisional(record):
            order.append(f"{record.file}?")
            provisional.append(record)
            with Viewer(project.folder) as viewer:
                assert viewer.provisional() == record
            on_event(order[-1], project)

        daemon.run(lambda: None, on_record, on_provisional)
        assert project.journal.note("provisional", dict) is None
        final = list(standing_results(project))
    return provisional, order, final


def test_a_blow_behind_a_backlog_is_judged_at_once_and_recorded_in_its_turn(folder):
    land(folder, *range(1, 12))
    (early,), order, final = watch(folder, "12.dat", lambda name, _: name == "2.dat" and land(folder, 12, dead=[5]))
    assert order.index("12.dat?") < order.index("8.dat")
    assert [name for name in order if "?" not in name] == [f"{n}.dat" for n in range(1, 13)]
    event = provisional_event(early)
    assert (event["verdict"], [(each["code"], each["channels"]) for each in event["findings"]]) == (
        "WARN",
        [("dead", (5,))],
    )
    with checked([folder], None, None) as project:
        assert final == list(standing_results(project))


def segy_shot(number, dead=()):
    data = waves(6, 200, number)
    data[[channel - 1 for channel in dead]] = 0
    return traces(data, record=number)


@pytest.mark.parametrize("backlog_of", ["its own shots", "other files"])
def test_a_shot_added_to_a_file_of_several_is_judged_at_once_behind_a_backlog(folder, backlog_of):
    old = 12 if backlog_of == "its own shots" else 2
    (line := folder / "line.sgy").write_bytes(reel() + b"".join(segy_shot(number) for number in range(1, old + 1)))
    if backlog_of == "other files":
        land(folder, *range(1, 11))
    shot, newest, seen = segy_shot(old + 1, dead=[5]), f"line.sgy#{old + 1}", []
    pieces = {2: shot[: len(shot) // 2], 4: shot[len(shot) // 2 :]}  # by the records judged so far

    def recorder(name, _):
        seen.append(name)
        with line.open("ab") as file:
            file.write(pieces.get(len(seen), b""))

    (early,), order, final = watch(folder, newest, recorder)
    assert order.index(f"{newest}?") == 4
    assert (5,) in [finding.channels for finding in early.findings if finding.code == "dead"]
    with checked([folder], None, None) as project:
        assert final == list(standing_results(project))


def test_a_blow_that_nothing_delays_has_no_provisional_verdict(folder):
    land(folder, 1)
    _, order, _ = watch(folder, "4.dat", lambda name, _: land(folder, int(name[0]) + 1))
    assert order == ["1.dat", "2.dat", "3.dat", "4.dat"]


def test_during_a_rebuild_a_standing_fault_and_a_killed_channel_are_no_alarm(folder, caplog):
    def crew(name, project):
        if name == "11.dat":
            project.decide(Decision(Kind.KILL, 11, (9, 1)))
            (folder / "survey.toml").write_text(NO_INVERSION + "limits.dead_db = 31\n")
            land(folder, 12, dead=[5, 9])

    land(folder, *range(1, 4))
    land(folder, *range(4, 12), dead=[5])
    (early,), order, final = watch(folder, "12.dat", crew)
    assert order[-2:] == ["12.dat?", "12.dat"]
    assert (early.verdict, final[-1][0].verdict) == ("GO", "GO")
    assert [each.channels for each in early.findings if each.standing] == [(5,)]
    assert caplog.record_tuples.count(
        ("acq.daemon.notices", logging.WARNING, "Settings changed: limits.dead_db from 30 to 31.")
    )


def test_a_restart_with_an_emptied_file_keeps_the_settings(folder):
    for text in ("geometry.spacing_m = 3", ""):
        (folder / "survey.toml").write_text(text)
        with writing(folder.parent / "p") as project:
            Daemon(project, folder, None)
            assert project.setup.settings.geometry.spacing_m == 3


def soundings(folder):
    with Viewer(folder) as viewer:
        return viewer.soundings()


@pytest.mark.parametrize("survey", ["masw", "sh"])
def test_another_target_depth_examines_no_blow_and_gives_what_a_rebuild_does(tmp_path, decoded, survey):
    def settings(target_m):
        target = f"target_depth_m = {target_m}\n" if target_m else ""
        return Crew(survey).settings.replace("[survey]\n", f"[survey]\n{target}")

    files = list(shots(survey).items())[:6]
    before = feed(tmp_path / "a", files, settings(2))
    for target_m in (14, None):
        decoded.clear()
        after = feed(tmp_path / "a", [], settings(target_m))
        assert not decoded
        assert before != after == feed(tmp_path / f"{target_m}", files, settings(target_m))
        assert soundings(tmp_path / "a") == soundings(tmp_path / f"{target_m}")
        before = after


def test_other_settings_of_the_inversion_examine_no_blow(tmp_path, decoded):
    feed(tmp_path, list(small_shots(12).items())[:2])
    decoded.clear()
    with Viewer(tmp_path) as viewer:
        seen = viewer.revision
        feed(tmp_path, [], NO_INVERSION)
        assert (decoded, viewer.project.journal.points_changed(seen)) == ([], {1})


def test_check_decodes_each_record_once(folder, decoded):
    land(folder, 1, 2, 3)
    with checked([folder], None, None) as project:
        assert Engine(project).behind == 0
    assert decoded == ["1.dat", "2.dat", "3.dat"]


def test_another_target_depth_reaches_passive_records_too(tmp_path):
    files, deep = blows_then_noise(2), "survey.target_depth_m = 40"
    assert feed(tmp_path / "a", files) != feed(tmp_path / "a", [], deep) == feed(tmp_path / "b", files, deep)
    assert soundings(tmp_path / "a") == soundings(tmp_path / "b")

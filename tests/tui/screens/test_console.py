import numpy as np
import pytest

from acq.figures.canvas import Axis, Canvas
from acq.figures.colours import INTENSITY
from acq.figures.scene import Choices, Scene
from acq.views.viewer import Viewer
from qc.dispersion.combining import difference
from qc.dispersion.curve import trusted_velocities
from tests.simulated import shots, write_shots
from tests.tui.screens.driving import drive, process


@pytest.mark.parametrize("size", [(80, 24), (200, 55)])
def test_keys_step_through_records_and_components(tmp_path, size):
    async def script(shows):
        await shows([], "WARN  3.dat", "Channel 7 is dead", "MOVE ON", "V  3.dat", "V+H  stack of 1", "m/s", "Hz")
        await shows(["up"], "BROWSING 2.dat (GO)", "V+H  stack of 2")
        for name in ("H", "V", "V-PMT", "H-PMT"):
            await shows.command("compo", f" {name}  2.dat", f" {name}  stack of 2")
        assert "H-PMT  2.dat" not in await shows(["escape"], "H-PMT  3.dat")

    drive(process(write_shots(tmp_path / "line", 3, "streamer")), script, size)


def test_new_records_appear_and_a_standing_fault_is_one_entry(tmp_path):
    folder = write_shots(tmp_path / "line", 3)

    async def script(shows):
        await shows([], "WARN  3.dat")
        process(write_shots(folder, 4))
        assert "Channel 7" not in await shows([], "GO  4.dat", "Standing: dead 7.")
        assert (await shows.tab("Health", "NOW", "Channel 7")).count("Channel 7") == 1

    drive(process(folder), script)


def test_a_file_name_stays_text(tmp_path):
    folder = write_shots(tmp_path / "line", 0)
    (folder / "[b]x.dat").write_bytes(shots()["1.dat"][:50])

    async def script(shows):
        await shows([], "NO-GO  [b]x.dat", "[b]x.dat cannot be read", "Nothing to show")

    drive(process(folder), script)


def test_a_thin_ridge_survives_downsampling():
    values, canvas = np.zeros((500, 500)), Canvas(Axis("", 0, 499), Axis("", 499, 0), 20, 10)
    values[:, 77] = 1
    canvas.field(values, np.arange(500.0), np.arange(500.0), INTENSITY, 0, 1)
    assert np.flatnonzero((canvas.pixels == INTENSITY[-1]).all(axis=(1, 2))).tolist() == [8]


def test_pages_and_imaging_keys(tmp_path):
    async def script(shows):
        for typed in ("method", "weighting", "polar mute"):
            await shows.command(typed)
        await shows([], "slant_stack, sqrt_offset, prograde muted")
        await shows.tab("Compare", ", . frequency")
        await shows(["full_stop"], "Power of H less V", "At 16 Hz")
        await shows.tab("Motion", ", . station")
        await shows(["comma"], "Station 24: 100% retrograde", "Ellipticity")
        await shows.tab("Spectra", "■ 5.dat  ■ 4.dat", "f-x of 5.dat")
        await shows.tab("Sounding", "■ trusted", "m/s, sounding 3", "): NEHRP D", "from 1 source position")
        await shows.tab("Line", "Phase velocity by wavelength", "Vs by depth")
        await shows(["i"], "Polar mute")

    drive(process(write_shots(tmp_path / "line", 5, "streamer")), script, (200, 50))


def test_walk_away_joins_two_offsets_into_a_longer_spread(tmp_path):
    viewer = Viewer(process(write_shots(tmp_path / "line", 5)))
    viewer.refresh()
    alone, joined = (Scene(viewer, viewer.records[-1], Choices(imaging={"walk_away": on})) for on in (False, True))
    assert (alone.image("vertical").length, joined.image("vertical").length) == (46, 52)
    assert abs(difference(joined.curve, trusted_velocities(alone.curve))) < 0.01
    viewer.close()

import numpy as np
import pytest
from disba import PhaseDispersion

import drivers
import qc
from drivers.simulator.earth import EARTH, Layer
from drivers.simulator.wavefield import wavefield

TWO_LAYER = (Layer(10, 800, 200, 2000), Layer(np.inf, 1200, 400, 2000))
OFFSETS = 5.0 + np.arange(48)
DT = 0.002


def by_disba(layers, frequencies, wave, mode=0):
    model = np.array([[min(one.thickness_m, 1e3), one.vp_mps, one.vs_mps, one.density_kgm3] for one in layers])
    return PhaseDispersion(*model.T / 1000, dc=0.0005)(1 / frequencies[::-1], mode, wave).velocity[::-1] * 1000


def ridge(traces, offsets, frequencies, velocities):
    return velocities[qc.phase_shift(traces, DT, offsets, frequencies, velocities).argmax(axis=1)]


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_the_demos_earth_shows_disbas_fundamental(wave):
    field, frequencies = wavefield(EARTH, OFFSETS, DT, 400), np.array([15.0, 20, 25, 30])
    traces = field.transverse if wave == "love" else field.vertical
    assert (traces.shape, traces.dtype) == ((48, 400), np.float32)
    found = ridge(traces, OFFSETS, frequencies, np.arange(100, 600, 0.5))
    np.testing.assert_allclose(found, by_disba(EARTH, frequencies, wave), rtol=0.04)


def test_a_higher_mode_takes_over_under_a_stiff_top():
    layers = [Layer(h, 2 * vs, vs, 1800) for h, vs in ((2, 180), (4, 120), (8, 180), (np.inf, 360))]
    hertz = np.array([40.0])
    (found,) = ridge(wavefield(layers, OFFSETS, DT, 500).vertical, OFFSETS, hertz, np.arange(100, 300, 0.5))
    errors = [abs(found / by_disba(layers, hertz, "rayleigh", mode)[0] - 1) for mode in range(3)]
    assert min(errors[1:]) < 0.03 < errors[0]


def test_both_components_match_the_separately_computed_gather_but_for_the_source_pulse(data):
    theirs, bins = drivers.read(data / "elastic/two-layer/1.dat"), slice(10, 91)  # 5-45 Hz
    field = wavefield(TWO_LAYER, OFFSETS, theirs.dt, 1000)
    ours = np.stack([field.vertical, field.radial], axis=1).reshape(96, -1)
    a, b = (np.fft.rfft(traces, round(2 / theirs.dt))[:, bins] for traces in (ours, theirs.data))
    coherence = np.abs((a * b.conj()).sum(axis=0)) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)
    assert coherence.min() > 0.98


def test_the_p_wave_breaks_on_time():
    offsets = np.array([60.0, 100, 150])
    radial = np.abs(wavefield([Layer(np.inf, 900, 300, 1900)], offsets, DT, 500).radial)
    before_shear = radial * (DT * np.arange(500) < 0.8 * offsets[:, None] / 300)
    breaks = DT * (before_shear > 0.1 * before_shear.max(axis=1, keepdims=True)).argmax(axis=1)
    np.testing.assert_allclose(breaks, offsets / 900, atol=0.004)


def test_ten_layers_from_mud_to_rock_stay_stable():
    layers = [Layer(4, 2 * vs, vs, 1900) for vs in np.geomspace(80, 1500, 10)]
    offsets, frequencies = 4.0 + np.arange(24), np.array([12.0, 16, 20])
    found = ridge(wavefield(layers, offsets, DT, 400).vertical, offsets, frequencies, np.arange(50, 300, 0.25))
    np.testing.assert_allclose(found, by_disba(layers, frequencies, "rayleigh"), rtol=0.04)


def test_motion_turns_as_in_the_separately_computed_gather(data):
    def turning(vertical, radial):
        turn = radial[:, :-1] * np.diff(vertical) - vertical[:, :-1] * np.diff(radial)
        return turn.sum() / np.abs(turn).sum()

    field, theirs = wavefield(TWO_LAYER, OFFSETS, 0.001, 1000), drivers.read(data / "elastic/two-layer/1.dat").data
    assert turning(field.vertical, field.radial) < -0.8
    assert turning(theirs[::2], theirs[1::2]) < -0.8

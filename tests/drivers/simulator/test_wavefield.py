import numpy as np
import pytest
from disba import PhaseDispersion

import drivers
import qc
from drivers.simulator.earth import EARTH, Layer
from drivers.simulator.wavefield import love, rayleigh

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
    given, frequencies = (EARTH, OFFSETS, DT, 400, -0.1), np.array([15.0, 20, 25, 30])
    traces = love(*given) if wave == "love" else rayleigh(*given)[0]
    assert (traces.shape, traces.dtype) == ((48, 400), np.float32)
    found = ridge(traces, OFFSETS, frequencies, np.arange(100, 600, 0.5))
    np.testing.assert_allclose(found, by_disba(EARTH, frequencies, wave), rtol=0.04)


def test_a_higher_mode_takes_over_under_a_stiff_top():
    layers = [Layer(h, 2 * vs, vs, 1800) for h, vs in ((2, 180), (4, 120), (8, 180), (np.inf, 360))]
    hertz = np.array([40.0])
    (found,) = ridge(rayleigh(layers, OFFSETS, DT, 400, 0)[0], OFFSETS, hertz, np.arange(100, 300, 0.5))
    errors = [abs(found / by_disba(layers, hertz, "rayleigh", mode)[0] - 1) for mode in range(3)]
    assert min(errors[1:]) < 0.03 < errors[0]


def test_both_components_match_the_separately_computed_gather_but_for_the_source_pulse(data):
    theirs, bins = drivers.read(data / "elastic/two-layer/1.dat"), slice(10, 91)  # 5-45 Hz
    ours = np.stack(rayleigh(TWO_LAYER, OFFSETS, theirs.dt, 1000, theirs.t0), axis=1).reshape(96, -1)
    a, b = (np.fft.rfft(traces, round(2 / theirs.dt))[:, bins] for traces in (ours, theirs.data))
    coherence = np.abs((a * b.conj()).sum(axis=0)) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)
    assert coherence.min() > 0.98


def test_the_p_wave_breaks_on_time():
    offsets = np.array([60.0, 100, 150])
    radial = np.abs(rayleigh([Layer(np.inf, 900, 300, 1900)], offsets, DT, 400, -0.05)[1])
    before_shear = radial * (DT * np.arange(400) - 0.05 < 0.8 * offsets[:, None] / 300)
    breaks = DT * (before_shear > 0.1 * before_shear.max(axis=1, keepdims=True)).argmax(axis=1) - 0.05
    np.testing.assert_allclose(breaks, offsets / 900, atol=0.004)


def test_a_record_may_start_between_samples():
    fine = love(TWO_LAYER, OFFSETS[::8], DT / 2, 800, -0.1)[:, 1::2]
    coarse = love(TWO_LAYER, OFFSETS[::8], DT, 400, -0.1 + DT / 2)
    np.testing.assert_allclose(coarse / np.abs(coarse).max(), fine / np.abs(fine).max(), atol=0.03)


def test_slow_waves_do_not_come_round_into_a_short_record():
    given = [Layer(np.inf, 200, 80, 1700)], np.array([150.0]), DT
    whole, short = love(*given, 1200, 0), love(*given, 300, 0)
    assert np.abs(short).max() < 0.15 * np.abs(whole).max()  # one that came round would set the scale


def test_ten_layers_from_mud_to_rock_stay_stable():
    layers = [Layer(4, 2 * vs, vs, 1900) for vs in np.geomspace(80, 1500, 10)]
    offsets, frequencies = 4.0 + np.arange(24), np.array([12.0, 16, 20])
    found = ridge(rayleigh(layers, offsets, DT, 300, 0)[0], offsets, frequencies, np.arange(50, 300, 0.25))
    np.testing.assert_allclose(found, by_disba(layers, frequencies, "rayleigh"), rtol=0.04)

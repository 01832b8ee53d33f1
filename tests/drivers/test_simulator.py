import numpy as np
import pytest
from disba import PhaseDispersion

import drivers
import qc
from drivers.simulator.wavefield import Layer, wavefield

TWO_LAYER = (Layer(10, 800, 200, 2000), Layer(np.inf, 1200, 400, 2000))
OFFSETS = 5.0 + np.arange(48)
VELOCITIES = np.arange(100, 500, 0.5)


@pytest.fixture(scope="module")
def field():
    return wavefield(TWO_LAYER, OFFSETS, 0.001, 1000)


def theory(frequencies, wave, mode=0):
    model = np.array([[10, 800, 200, 2000], [1, 1200, 400, 2000]]).T / 1000
    return PhaseDispersion(*model, dc=0.0005)(1 / frequencies[::-1], mode, wave).velocity[::-1] * 1000


@pytest.mark.parametrize(
    ("component", "wave"), [("vertical", "rayleigh"), ("radial", "rayleigh"), ("transverse", "love")]
)
def test_the_ridge_is_disbas_fundamental(field, component, wave):
    frequencies = np.array([15.0, 20, 25])
    slow = VELOCITIES[
        0.9 * theory(frequencies, wave, 1).min() > VELOCITIES
    ]  # the next Love mode is the stronger at 25 Hz
    image = qc.phase_shift(getattr(field, component), 0.001, OFFSETS, frequencies, slow)
    np.testing.assert_allclose(slow[image.argmax(axis=1)], theory(frequencies, wave), rtol=0.04)


def test_a_higher_mode_is_there(field):
    (higher,) = theory(np.array([30.0]), "love", 1)
    beam = np.abs(
        np.exp(2j * np.pi * 30 * np.outer(1 / VELOCITIES, OFFSETS))
        @ (np.fft.rfft(field.transverse)[:, 30] * OFFSETS**0.5)
    )
    fast = VELOCITIES > 218
    assert VELOCITIES[fast][beam[fast].argmax()] == pytest.approx(higher, rel=0.06)


def test_motion_turns_as_in_the_independently_computed_gather(field, data):
    def turning(vertical, radial):
        turn = radial[:, :-1] * np.diff(vertical) - vertical[:, :-1] * np.diff(radial)
        return turn.sum() / np.abs(turn).sum()

    theirs = drivers.read(data / "elastic/two-layer/1.dat").data
    assert turning(field.vertical, field.radial) < -0.8
    assert turning(theirs[::2], theirs[1::2]) < -0.8


def test_nothing_outruns_the_p_wave(field):
    far = field.vertical[-1]
    assert np.abs(far[: int(52 / 1200 * 1000) - 8]).max() < 0.01 * np.abs(far).max()

"""A four-level tool in a well through flat layers, by straight rays: the direct P and S waves, and reflections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from drivers.formats.seg2_writer import encode
from drivers.simulator.earth import Layer
from qc.arrays import Floats
from qc.borehole.rotation import rotate
from qc.gather import Gather

DT, SAMPLES, TRACES = 0.0005, 1000, 50
LEVELS, LEVEL_SPACING_M, OFFSET_M = 4, 10.0, 20.0
ROCK = (Layer(120, 1900, 800, 2000), Layer(150, 2800, 1500, 2300), Layer(np.inf, 4200, 2400, 2600))
SETTINGS = f"""[survey]
instrument = "dsi"

[vsp]
wellhead = [1000.0, 2000.0, 100.0]
source = [{1000 - OFFSET_M}, 2000.0, 100.0]
top_m = 40.0
bottom_m = 235.0
step_m = 5.0
"""

# The tool's top level, record by record. 85 m is passed over until last, and 160 m is visited twice.
DEPTHS = (205.0, 200.0, 165.0, 160.0, 160.0, 125.0, 120.0, 80.0, 160.0, 45.0, 40.0, 85.0)
RINGING_RECORD, RINGING_LEVEL = 6, 2
HUM_RECORD, HUM_HZ = 3, 61.25


def vertical_time(layers: Sequence[Layer], depth: float, *, shear: bool = False) -> float:
    tops = np.r_[0, np.cumsum([layer.thickness_m for layer in layers[:-1]])]
    crossed = np.clip(depth - tops, 0, np.r_[np.diff(tops), np.inf])
    return float(crossed @ [1 / (layer.vs_mps if shear else layer.vp_mps) for layer in layers])


def _pulse(times: Floats, hertz: float) -> Floats:
    """Causal, with its first peak at time zero."""
    phase = np.maximum(2 * np.pi * hertz * times + np.arctan(2.5), 0)
    return np.asarray(np.sin(phase) * np.exp(-0.4 * phase))


@dataclass(frozen=True)
class Survey:
    layers: Sequence[Layer] = ROCK
    offset_m: float = OFFSET_M
    noise: float = 0.004

    def level(self, depth: float, side: int = 0) -> Floats:
        """Radial, transverse and vertical. `side` is 1 or -1 for a sideways blow, and 0 for a downward one."""
        t, distance = DT * np.arange(SAMPLES), float(np.hypot(depth, self.offset_m))
        down, slant = vertical_time(self.layers, depth), distance / depth
        direct = _pulse(t - down * slant, 90)
        vertical, top = direct / slant, 0.0
        for above, below in zip(self.layers, self.layers[1:], strict=False):
            if (top := top + above.thickness_m) > depth:
                stiff, stiffer = (layer.vp_mps * layer.density_kgm3 for layer in (above, below))
                path = float(np.hypot(2 * top - depth, self.offset_m))
                time = (2 * vertical_time(self.layers, top) - down) * path / (2 * top - depth)
                vertical = vertical - (stiffer - stiff) / (stiffer + stiff) * distance / path * _pulse(t - time, 90)
        shear = 3 * side * _pulse(t - vertical_time(self.layers, depth, shear=True) * slant, 45)
        return np.array([direct * self.offset_m / distance, shear, vertical]) * 100 / distance

    def traces(self, top: float, turns: Floats, rng: np.random.Generator, side: int = 0) -> Floats:
        """H1, H2 and Z of each level, which are turned so that `turns` are the rotations to find."""
        rows: list[Floats] = []
        for number, turn in enumerate(turns):
            radial, transverse, vertical = self.level(top + number * LEVEL_SPACING_M, side)
            rows += [*rotate(radial, transverse, -float(turn)), vertical]
        return np.asarray(rows + rng.normal(0, self.noise, (len(rows), SAMPLES)))


def dsi_file(traces: Floats, dt: float = DT) -> bytes:
    """The live traces, and then null ones."""
    data = np.pad(traces, ((0, max(TRACES - len(traces), 0)), (0, 0)))
    return encode(Gather(data, dt), {"INSTRUMENT": "SHOTQC SIMULATOR"}, [{"STACK": 1}] * len(data))


def records(seed: int = 0) -> Iterator[tuple[float, str, bytes]]:
    """The top level's depth, with each file's name and bytes."""
    rng, t, last, turns = np.random.default_rng(seed), DT * np.arange(SAMPLES), 0.0, np.zeros(LEVELS)
    for number in count(1):
        turn = (number - 1) % len(DEPTHS) + 1
        if (depth := DEPTHS[turn - 1]) != last:
            last, turns = depth, rng.uniform(0, 360, LEVELS)
        data = Survey().traces(depth, turns, rng)
        if turn == RINGING_RECORD:
            since = np.maximum(t - vertical_time(ROCK, depth + LEVEL_SPACING_M), 0)
            data[3 * RINGING_LEVEL - 3 : 3 * RINGING_LEVEL - 1] += 0.3 * np.sin(900 * since) * np.exp(-since / 0.08)
        if turn == HUM_RECORD:
            data += 0.05 * np.sin(2 * np.pi * (HUM_HZ * t + rng.random((len(data), 1))))
        yield depth, f"{number}.dat", dsi_file(data)

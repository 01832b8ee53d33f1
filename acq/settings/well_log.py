"""A log of velocity and density, as CSV or LAS."""

import io
import logging
from pathlib import Path

import numpy as np

from acq.errors import UserError
from acq.settings.tables import rows_of
from acq.settings.text import read_text
from drivers.formats.recording import FOOT_M
from qc.arrays import Floats
from qc.sections.corridor import Log

_MOST_SAMPLES = 2000
_SLOWNESSES, _VELOCITIES, _DENSITIES = (
    ("DT", "DTC", "DTCO", "DTP", "AC"),
    ("VP", "VEL"),
    ("RHOB", "RHOZ", "DEN", "DENS"),
)
_SPEED_UNITS = {"M/S": 1.0, "KM/S": 1000.0, "FT/S": FOOT_M, "F/S": FOOT_M}
_LENGTH_UNITS = {"M": 1.0, "F": FOOT_M, "FT": FOOT_M}


def read_log(path: Path) -> Log:
    """Only ratios of impedance matter, so density may be in any unit, or absent. A long log is averaged in blocks."""
    depths, speeds, densities = _las(path) if path.suffix.lower() == ".las" else _csv(path)
    known = np.flatnonzero(np.isfinite(depths) & np.isfinite(speeds) & (speeds > 0))
    if len(known) < 2:
        raise UserError(f"{path} has fewer than two depths with a velocity. Check well_log under [corridor].")
    known = known[np.argsort(depths[known], kind="stable")]
    weighed = known[densities[known] > 0]
    density = np.interp(depths[known], depths[weighed], densities[weighed]) if len(weighed) else 1.0
    blocks = np.array_split(np.column_stack([depths[known], speeds[known] * density]), min(len(known), _MOST_SAMPLES))
    return tuple((round(float(block[:, 0].mean()), 3), round(float(block[:, 1].mean()), 2)) for block in blocks)


def _csv(path: Path) -> tuple[Floats, Floats, Floats]:
    names = "depth_m", "vp_mps", "density_kgm3"
    rows = [[row.number(name) for name in names] for row in rows_of(path, names[:2], names[2:])]
    depths, speeds, densities = np.array(rows, np.float64).reshape(-1, 3).T
    return depths, speeds, densities


def _las(path: Path) -> tuple[Floats, Floats, Floats]:
    import lasio

    logging.getLogger("lasio").setLevel(logging.ERROR)
    text = read_text(path)
    try:
        las = lasio.read(io.StringIO(text))
        curves = {each.mnemonic.upper(): (each.unit.upper(), np.asarray(each.data, np.float64)) for each in las.curves}
        depth_unit, depths = next(iter(curves.values()))
    except Exception as error:  # lasio raises errors of many kinds
        raise UserError(f"{path} is not a LAS file that can be read ({error}). Save the log as CSV.") from None
    name = next((each for each in (*_VELOCITIES, *_SLOWNESSES) if each in curves), None)
    if name is None:
        raise UserError(f"{path} has no velocity curve. It needs one of {', '.join((*_VELOCITIES, *_SLOWNESSES))}.")
    unit, values = curves[name]
    per, _, length = unit.partition("/")
    scale = (
        _SPEED_UNITS.get(unit) if name in _VELOCITIES else _LENGTH_UNITS.get(length) if per in ("US", "USEC") else None
    )
    if scale is None or depth_unit not in _LENGTH_UNITS:
        raise UserError(
            f"{path}: the unit {unit if scale is None else depth_unit!r} is unknown. Use M or FT, and US/M, "
            "US/FT or M/S."
        )
    speeds = values * scale if name in _VELOCITIES else 1e6 * scale / np.where(values > 0, values, np.nan)
    densities = next((curves[each][1] for each in _DENSITIES if each in curves), np.full(len(depths), np.nan))
    return depths * _LENGTH_UNITS[depth_unit], speeds, densities

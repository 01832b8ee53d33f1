"""What a curve says of Vs at once, with no inversion."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qc.arrays import Floats
from qc.dispersion.curve import Curve, trusted_fundamental

_VS30_WAVELENGTH_M, _VS30_FACTOR, _VS30_ERROR = 36.0, 1.076, 0.1
_WIDEST_GAP = 1.5  # between the wavelengths of the picks on either side of 36 m
_CODES = {
    "NEHRP": ("E D C B A", (180, 360, 760, 1500)),
    "ASCE 7-22": ("E DE D CD C BC B A", tuple(0.3048 * feet for feet in (500, 700, 1000, 1450, 2100, 3000, 5000))),
    "Eurocode 8": ("D C B A", (180, 360, 800)),
}


@dataclass(frozen=True)
class Vs30:
    """`classes` names, for each building code, every site class that the error band touches."""

    vs30_mps: float
    low_mps: float
    high_mps: float
    classes: dict[str, list[str]]


def quick_profile(curve: Curve) -> tuple[Floats, Floats]:
    """Depths (wavelength / 2.5) and Vs (1.1 times the phase velocity) of the trusted picks, shallowest first."""
    picks = sorted(trusted_fundamental(curve), key=lambda pick: pick.wavelength_m)
    return np.array([pick.wavelength_m / 2.5 for pick in picks]), np.array([1.1 * pick.velocity_mps for pick in picks])


def vs30(curve: Curve, wave: str) -> Vs30 | str:
    """1.076 times the Rayleigh velocity at a wavelength of 36 m (Brown, Diehl & Nigbor 2000), or what is missing."""
    picks = sorted(trusted_fundamental(curve), key=lambda pick: pick.wavelength_m)
    if wave != "rayleigh" or not picks:
        return "Vs30 needs a trusted Rayleigh-wave curve."
    for short, long in pairwise(picks):
        if short.wavelength_m <= _VS30_WAVELENGTH_M <= long.wavelength_m <= _WIDEST_GAP * short.wavelength_m:
            ends = [short.wavelength_m, long.wavelength_m], [short.velocity_mps, long.velocity_mps]
            value = _VS30_FACTOR * float(np.interp(_VS30_WAVELENGTH_M, *ends))
            low, high = value * (1 - _VS30_ERROR), value * (1 + _VS30_ERROR)
            return Vs30(round(value), round(low), round(high), site_classes(low, high))
    longest = picks[-1].wavelength_m
    lack = f"they stop at {longest:.0f} m" if longest < _VS30_WAVELENGTH_M else "there are none near it"
    return f"Vs30 needs trusted picks out to a wavelength of {_VS30_WAVELENGTH_M:g} m; {lack}."


def site_classes(low_mps: float, high_mps: float) -> dict[str, list[str]]:
    """By Vs30 alone: classes that turn on soil type or thickness are never given."""
    return {
        code: names.split()[np.searchsorted(bounds, low_mps) : np.searchsorted(bounds, high_mps, "right") + 1]
        for code, (names, bounds) in _CODES.items()
    }

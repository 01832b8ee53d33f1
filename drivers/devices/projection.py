"""Latitude and longitude as map metres."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyproj import Transformer


def utm_zone(latitude: float, longitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


@cache
def transformer(crs: str) -> "Transformer":
    """Raises `ValueError` unless `crs` is a map projection in metres."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        target = CRS.from_user_input(crs)
        if target.is_projected and target.axis_info[0].unit_conversion_factor == 1:
            return Transformer.from_crs("EPSG:4326", target, always_xy=True)
    except ProjError:
        pass
    raise ValueError('give a map projection in metres, as in "EPSG:32611"')


def project(crs: str, degrees: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """From (latitude, longitude) to (east, north)."""
    easts, norths = transformer(crs).transform([lon for _, lon in degrees], [lat for lat, _ in degrees])
    return [(round(east, 3), round(north, 3)) for east, north in zip(easts, norths, strict=True)]

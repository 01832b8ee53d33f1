"""The beam B(f, v) = sum_n S_n(f) exp(i 2 pi f x_n / v) over a whole image, without a sum for each cell.

The beam depends on f and v through the wavenumber k = f / v alone, and it is smooth: it has one lobe for each
1 / aperture of k. So it is made in three steps, for a block of neighbouring frequencies at a time:

1. One matrix product gives it as a cubic spline, on a grid of wavenumbers that the frequencies share.
2. The spline is read at a few slownesses, the nodes.
3. The polynomial through the nodes gives it at every velocity. That is a matrix product again.

Together they err by under 5e-4 of sum_n |S_n|.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from qc.arrays import Complexes, Floats, Indices

_SAMPLES_PER_LOBE = 7  # with n of them, a cubic spline errs by about (pi / n)^4 / 384: 1e-4
_SPARE_SAMPLES = 10  # beyond the last that is read: what a spline's end does wrong falls fourfold with each
_CROWDED_SAMPLES = 72  # more of them towards k = 0, where a cylindrical wave's phase turns fastest
_BLOCK_FREQUENCIES = 40  # worked on at a time, so that a block's beam stays in the processor's cache,
_MOST_BLOCKS = 12  # unless that would make more blocks than this to plan
_WIDEST_PIECE = 4.0  # its fastest velocity over its slowest: a polynomial follows a cylindrical wave no further
_LARGEST_PIECE = 4000  # velocities times radians of phase: a larger piece costs more than its two halves
_FEWEST_NODES = 6  # of a piece, for a cylindrical wave's sake
_TABLE_KX = np.geomspace(1e-6, 1e4, 400)  # radians: where the Hankel functions' phase is worked out
_MOST_LOBES = 625_000  # times the traces: more come only from wrong offsets or velocities


@dataclass(frozen=True, eq=False)
class _Piece:
    """Some neighbouring velocities, over which one polynomial in slowness stands for the beam."""

    columns: slice
    nodes: Floats  # slownesses, in s/m
    weights: Floats  # nodes x velocities


@dataclass(frozen=True, eq=False)
class _Block:
    """What is needed to image some neighbouring frequencies."""

    rows: slice
    table: Complexes  # offsets x the wavenumbers that these frequencies reach: the coefficients of B-splines
    index: Indices  # 4 x frequencies x nodes: the places around each node in the flattened grid
    weights: Complexes  # of those places. They are real, but NumPy multiplies like types fastest.
    pieces: list[_Piece]


def beams(
    spectra: Complexes, offsets: Floats, frequencies: Floats, velocities: Floats, *, hankel_order: int | None = None
) -> Iterator[tuple[slice, slice, Floats]]:
    """Tile by tile: the image's rows and columns, and the beam there as (real, imaginary) x rows x columns.

    `spectra` is traces x frequencies. The phase is taken at the middle of the spread. With a `hankel_order` n, the
    phase of the Hankel function Hn(2 pi k x) takes the place of 2 pi k x.
    """
    if hankel_order is None:  # a plane wave's plan then serves every source position
        offsets = offsets - offsets.min()
    cache_keys = [np.asarray(axis, dtype=np.float64).tobytes() for axis in (offsets, frequencies, velocities)]
    by_frequency = np.ascontiguousarray(spectra.T, np.complex64)
    for block in _plan(*cache_keys, hankel_order):
        at_nodes = _at_nodes(by_frequency[block.rows], block)
        parts = np.concatenate([at_nodes.real, at_nodes.imag])
        first = 0
        for piece in block.pieces:
            end = first + len(piece.nodes)
            beam = parts[:, first:end] @ piece.weights
            yield block.rows, piece.columns, beam.reshape(2, len(at_nodes), -1)
            first = end


def _at_nodes(spectra: Complexes, block: _Block) -> Complexes:
    """The beam, as frequencies x the nodes of every piece, of spectra given as frequencies x traces."""
    on_grid = spectra @ block.table
    around_nodes = on_grid.take(block.index, mode="clip")
    around_nodes *= block.weights
    return np.asarray(around_nodes.sum(axis=0))


@lru_cache(maxsize=8)
def _plan(offsets: bytes, frequencies: bytes, velocities: bytes, hankel_order: int | None) -> list[_Block]:
    """The axes come as bytes, since arrays cannot be the keys of a cache."""
    x, f, v = (np.frombuffer(axis) for axis in (offsets, frequencies, velocities))
    aperture_m = float(np.ptp(x)) or 1.0
    most_lobes = aperture_m * f.max() / v.min()
    if most_lobes * len(x) > _MOST_LOBES:
        raise ValueError(
            f"A spread {aperture_m:.0f} m long cannot be imaged at {f.max():g} Hz and {v.min():g} m/s. "
            "Check that the offsets are in metres, or raise the lowest velocity."
        )
    grid = np.arange(1, int(_place_on_grid(most_lobes)) + _SPARE_SAMPLES)
    table = _as_spline(_steering_table(x, aperture_m, _lobes_at(grid) / aperture_m, hankel_order))
    height = max(_BLOCK_FREQUENCIES, math.ceil(len(f) / _MOST_BLOCKS))
    blocks = [slice(start, start + height) for start in range(0, len(f), height)]
    return [_block(rows, aperture_m * f[rows], 1 / v, table) for rows in blocks]


def _place_on_grid(lobes: Floats) -> Floats:
    """Of wavenumbers times the aperture. Zero has place 1, so that it has a neighbour on either side."""
    samples = _SAMPLES_PER_LOBE * lobes
    return np.asarray(1 + np.sqrt(samples * (samples + 2 * _CROWDED_SAMPLES)))


def _lobes_at(places: Indices) -> Floats:
    """The inverse of `_place_on_grid`."""
    return np.asarray((np.hypot(places - 1, _CROWDED_SAMPLES) - _CROWDED_SAMPLES) / _SAMPLES_PER_LOBE)


def _steering_table(offsets: Floats, aperture_m: float, wavenumbers: Floats, hankel_order: int | None) -> Complexes:
    """exp(i 2 pi k x), as offsets x wavenumbers, with x counted from the middle of the spread."""
    from_middle_m = offsets - offsets.min() - aperture_m / 2
    cycles = np.outer(from_middle_m, wavenumbers)
    if hankel_order is not None:
        cycles += _hankel_excess(offsets, wavenumbers, hankel_order)
    part_cycles = cycles - np.rint(cycles)  # whole ones would use up single precision
    phase = (2 * np.pi * part_cycles).astype(np.float32)
    return np.asarray(np.cos(phase) + 1j * np.sin(phase))


def _as_spline(table: Complexes) -> Complexes:
    """The B-splines' coefficients at places 0, 1, 2 ... of a table that begins at place 1, and is even about it."""
    coefficients = ndimage.spline_filter1d(table, order=3, axis=1, output=np.complex64, mode="mirror")
    return np.concatenate([coefficients[:, 1:2], coefficients], axis=1)


def _hankel_excess(offsets: Floats, wavenumbers: Floats, order: int) -> Floats:
    """In cycles: the phase of a cylindrical wave less that of a plane one. It is smooth, so a short table serves."""
    hankel = special.hankel1e(order, _TABLE_KX)
    root_kx = np.sqrt(2 * np.pi * np.outer(offsets, wavenumbers))
    return np.asarray(np.interp(root_kx, np.sqrt(_TABLE_KX), np.angle(hankel) / (2 * np.pi)))


def _block(rows: slice, lobes_per_slowness: Floats, slownesses: Floats, table: Complexes) -> _Block:
    """`lobes_per_slowness` is each row's frequency times the aperture."""
    pieces = _pieces(slownesses, slice(0, len(slownesses)), float(lobes_per_slowness.max()))
    nodes = np.concatenate([piece.nodes for piece in pieces])
    places = _place_on_grid(np.outer(lobes_per_slowness, nodes))
    below = places.astype(np.intp)
    first, end = below.min() - 1, below.max() + 3
    row_starts = (end - first) * np.arange(len(below))
    index = np.add.outer(np.arange(-1, 3), below - first + row_starts[:, None])
    weights = _cubic_weights((places - below).astype(np.float32))
    return _Block(rows, np.ascontiguousarray(table[:, first:end]), index, weights, pieces)


def _cubic_weights(t: Floats) -> Complexes:
    """The cubic B-splines that are centred on -1, 0, 1 and 2, at `t`."""
    u = 1 - t
    t_cubed, u_cubed = t * t * t, u * u * u
    splines = [u_cubed / 6, 2 / 3 - t * t + t_cubed / 2, 2 / 3 - u * u + u_cubed / 2, t_cubed / 6]
    return np.array(splines, np.complex64)


def _pieces(slownesses: Floats, columns: slice, lobes_per_slowness: float) -> list[_Piece]:
    """These columns, halved until each piece is small enough."""
    own = slownesses[columns]
    least, most = float(own.min()), float(own.max())
    radians = math.pi * lobes_per_slowness * (most - least) / 2  # that an end trace turns, either side of the middle
    if most > _WIDEST_PIECE * least or len(own) * radians > _LARGEST_PIECE:
        middle = columns.start + len(own) // 2
        halves = slice(columns.start, middle), slice(middle, columns.stop)
        return [piece for half in halves for piece in _pieces(slownesses, half, lobes_per_slowness)]
    count = _nodes_needed(radians)
    if count >= len(own) or least == most:
        return [_Piece(columns, own, np.eye(len(own), dtype=np.float32))]
    return [_Piece(columns, *_chebyshev(own, count))]


def _nodes_needed(radians: float) -> int:
    """n Chebyshev nodes follow exp(i w t) over -1 < t < 1 within about 2 Jn(w). This keeps that near 1e-4."""
    return max(math.ceil(radians + 3.2 * radians ** (1 / 3) + 2), _FEWEST_NODES)


def _chebyshev(points: Floats, count: int) -> tuple[Floats, Floats]:
    """Chebyshev's nodes over the range of `points`, and the weights, nodes x points, of the polynomial through them."""
    middle, half_range = (points.max() + points.min()) / 2, np.ptp(points) / 2
    degrees = np.arange(count, dtype=np.float32)
    node_angles = np.pi * (np.arange(count) + 0.5) / count
    point_angles = np.arccos(((points - middle) / half_range).clip(-1, 1))
    to_coefficients = np.cos(np.outer(node_angles.astype(np.float32), degrees)) * (2 / count)
    to_coefficients[:, 0] /= 2
    polynomials = np.cos(np.outer(degrees, point_angles.astype(np.float32)))
    return middle + half_range * np.cos(node_angles), to_coefficients @ polynomials

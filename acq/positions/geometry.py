"""A record's source and receivers put together: its positions and offsets, and what is doubtful about them."""

from dataclasses import replace

import numpy as np

from acq.model.placement import Origin, Placement
from acq.positions.receivers import first_station_m, main_row, receivers_of
from acq.positions.source import first_source_m, given_source_m, source_at
from acq.positions.stated_offsets import header_source
from acq.positions.units import source_left_behind, station_numbers
from acq.positions.unusable import problem
from acq.settings.model import Geometry, Setup
from acq.settings.tables import Shot
from drivers.formats.recording import Recording
from qc.arrays import Floats
from qc.borehole.geometry import Position
from qc.findings import Code, Finding, Verdict
from qc.layout import is_straight
from qc.spread import Spread
from qc.survey_line import X_AXIS, Line

_DECIMALS = 4  # of a metre: positions that agree to 0.1 mm compare equal


def place(
    recording: Recording,
    spread: Spread,
    setup: Setup,
    shot: Shot,
    origin: Origin,
    line: Line,
    steps: int,
    *,
    needs_source: bool = True,
) -> tuple[Placement, list[Finding]]:
    """A record's positions and offsets in metres; or, with a finding that says why, no receivers and no offsets.

    `steps` is how many times the source has moved on by `source_step_m`. Unless it `needs_source`, the offsets are
    from the first receiver.
    """
    geometry = setup.settings.geometry
    found = receivers_of(recording, setup, spread, line)
    receivers, from_headers = found.places, found.from_headers
    if shot.first_receiver_m is not None:
        receivers = line.moved(receivers, shot.first_receiver_m - first_station_m(line.along(receivers), spread))
    given_m = given_source_m(geometry, shot, origin, steps)
    if given_m is None:
        source = _header_source(recording, line, laid_out=not from_headers and not setup.receivers)
    else:
        source = source_at(given_m, shot, line, receivers[spread.in_use])
    if geometry.roll and source is not None and shot.first_receiver_m is None:
        source_m, first_m = line.along(np.array([source, receivers[0]]))
        receivers = line.moved(receivers, _roll_m(source_m, first_m, geometry, origin, from_headers))

    if not needs_source:
        source = np.nan_to_num(receivers[spread.in_use][0])
    source_position = None if source is None else _position(source.tolist())
    placement = Placement(spread, source_position, spacing_from_headers=from_headers, line=line)
    unusable = problem(source, receivers, spread, from_headers, setup.settings.limits)
    if unusable:
        return placement, [unusable, *found.findings]
    assert source is not None

    findings = list(found.findings)
    if geometry.spacing_m is None:
        findings += station_numbers(recording, line.along(receivers[main_row(spread)]), from_headers=from_headers)
    if needs_source and shot.source_m is None and geometry.source_m is None:
        findings += _doubts_of_header_source(recording, setup, shot, placement, receivers)
    return _with_receivers(placement, source, receivers), findings


def _header_source(recording: Recording, line: Line, *, laid_out: bool) -> Floats | None:
    """Receivers `laid_out` by `spacing_m` lie on the line at no height, where only the source's distance counts."""
    source, _ = header_source(recording, line)
    if source is not None and laid_out:
        return np.append(line.at(line.along(source[None]))[0], 0.0)
    return source


def _doubts_of_header_source(
    recording: Recording, setup: Setup, shot: Shot, placement: Placement, receivers: Floats
) -> list[Finding]:
    """The headers' source may not be measured as the receivers are."""
    geometry, line = setup.settings.geometry, placement.line
    source, findings = header_source(recording, line)
    if source is None:
        return findings
    row = main_row(placement.spread)
    if setup.receivers:
        return findings + _far_aside(source, receivers[row], line)
    if geometry.spacing_m is None or recording.receivers is None:
        return findings
    start_is_given = geometry.first_receiver_m is not None or shot.first_receiver_m is not None
    severity = Verdict.GO if start_is_given else Verdict.WARN  # whoever gave both may well type the source in metres
    stations = np.array(placement.spread.stations, np.float64)[row]
    source_m = float(line.along(source[None])[0])
    stated_m = line.along(recording.receivers[row])
    return findings + source_left_behind(stated_m, stations, source_m, geometry.spacing_m, severity)


def _far_aside(source: Floats, receivers: Floats, line: Line) -> list[Finding]:
    """A header that gives one number means a distance along the line. Taken as an x, it may lie far from the line."""
    aside_m = abs(float(line.across(source[None])[0]))
    if line == X_AXIS or source[1] or aside_m <= np.ptp(line.along(receivers)) / len(receivers):
        return []
    message = f"The headers give the source no y, which puts it {aside_m:.0f} m to the side of the receivers' line."
    return [Finding(Code.GEOMETRY, Verdict.WARN, message, "Set source_m, or shots, under [geometry] in survey.toml.")]


def _roll_m(source_m: float, first_receiver_m: float, geometry: Geometry, origin: Origin, from_headers: bool) -> float:
    """How far to move the receivers: as far as the source has gone, less what their headers have moved already."""
    start_m = first_source_m(geometry, origin)
    if start_m is None:
        return 0.0
    moved_m = source_m - start_m
    placed_by_headers = from_headers and geometry.first_receiver_m is None
    if placed_by_headers and origin.receiver_m is not None:
        return moved_m - (first_receiver_m - origin.receiver_m)
    return moved_m


def _with_receivers(placement: Placement, source: Floats, receivers: Floats) -> Placement:
    receivers = np.where(placement.spread.in_use[:, None], receivers, 0.0)
    offsets_m = np.round(_offsets(source, receivers, placement.spread, placement.line), _DECIMALS)
    spread = replace(placement.spread, offsets=tuple(offsets_m.tolist()))
    away = np.round((receivers - source)[:, :2], _DECIMALS)
    if not is_straight(away[spread.in_use]):
        spread = replace(spread, places=tuple((east, north) for east, north in away.tolist()))
    return replace(placement, spread=spread, receivers=tuple(map(_position, receivers.tolist())))


def _position(values: list[float]) -> Position:
    x, y, z = [round(value, _DECIMALS) + 0.0 for value in values]  # adding 0.0 turns -0.0 into 0.0
    return x, y, z


def _offsets(source: Floats, receivers: Floats, spread: Spread, line: Line) -> Floats:
    """Map distances, signed by which way along the line each receiver lies."""
    away = (receivers - source)[:, :2]
    if line == X_AXIS:  # which an array is put on as well, whatever way it lies
        ahead = away @ _direction(away[spread.in_use])
    else:
        ahead = line.along(receivers) - line.along(source[None])
    signs = np.where(ahead < 0, -1, 1)
    distances_m = np.hypot(*away.T)
    return np.where(spread.in_use, distances_m * signs, 0.0)


def _direction(places: Floats) -> Floats:
    """From one end of the line to the other, going up the map axis on which it is longer."""
    longer_axis = int(np.ptp(places, axis=0).argmax())
    along = places[:, longer_axis]
    return np.asarray(places[along.argmax()] - places[along.argmin()])

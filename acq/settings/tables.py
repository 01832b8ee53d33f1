"""What the tables of receivers, shots and velocities mean."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

from acq.settings.account import Account
from acq.settings.file_rows import FileRow, key_for, key_of, members_of
from acq.settings.layouts import RECEIVERS, SIDES, shots_layout
from acq.settings.rows import Row, says_nothing
from acq.settings.table_reader import Layout, read_table
from acq.settings.titles import LENGTHS, SPEEDS, TIMES, Column
from qc.sections.velocities import VelocityPick

_LATEST_PICK_S = 20  # a later time was given in milliseconds
_SLOWEST_PICK_MPS = 10  # a lower velocity was given in km/s
_MOST_IN_RANGES = 100_000  # files in all: more than any survey has, so further cells are single names
_VELOCITIES = Layout(
    "velocities",
    (
        Column("time_s", units=TIMES, measured="time|t0?|twt", required=True),
        Column("velocity_mps", units=SPEEDS, measured="velocity|vel|v|vrms|vnmo", required=True),
        Column("x_m", ("x",), LENGTHS, measured="position|distance|cmp"),
    ),
)


@dataclass(frozen=True)
class Shot:
    """What the shots table says of one file. None where it says nothing."""

    source_m: float | None = None  # along the line
    source_y_m: float | None = None  # off the line; beside `source_x_m`, the northing
    side: str | None = None
    depth_m: float | None = None
    first_receiver_m: float | None = None
    source_x_m: float | None = None  # the easting, in the receivers' coordinates


def read_receivers(path: Path, account: Account | None = None) -> dict[int, tuple[float, float, float]]:
    """Each listed channel's (x, y, z) in metres. Channels count from 1."""
    account = account or Account()
    rows = read_table(path, RECEIVERS, account)
    receivers: dict[int, tuple[float, float, float]] = {}
    for row in rows:
        channel, position = _receiver_in(row)
        first_listed = receivers.setdefault(channel, position)
        if first_listed != position:
            raise row.error(f"channel {channel:g} is listed twice with different positions. Remove one row.")
    for column in ("y_m", "z_m"):
        blank = next((row for row in rows if row.number(column) is None), None)
        if blank and any(row.number(column) for row in rows):
            account.doubts.append(f"{path.name}: blank cells of {column}, as on {blank.place}, are taken for 0.")
    if not receivers:
        account.doubts.append(f"{path.name} lists no receivers, so the settings and headers apply.")
    return receivers


def _receiver_in(row: Row) -> tuple[int, tuple[float, float, float]]:
    channel = row.number("channel")
    x_m = row.number("x_m")
    if channel is None or x_m is None or channel < 1 or not channel.is_integer():
        raise row.error("each row needs a channel, counted from 1, and its x_m.")
    y_m = row.number("y_m") or 0.0
    z_m = row.number("z_m") or 0.0
    return int(channel), (x_m, y_m, z_m)


def read_shots(
    path: Path,
    further_columns: tuple[str, ...] = (),
    account: Account | None = None,
    *,
    two_sided: bool = False,
    blanks_repeat: bool = True,
) -> dict[str, Shot]:
    """By file name, in lower case. A column of depths is the user's own, unless it is among `further_columns`.

    With `blanks_repeat`, a blank position is the one above it, in a column whose first row has one.
    """
    account = account or Account()
    layout = shots_layout(with_depth="depth_m" in further_columns, two_sided=two_sided)
    rows = read_table(path, layout, account)
    shots: dict[str, Shot] = {}
    in_ranges: dict[str, Shot] = {}
    room = _MOST_IN_RANGES
    for row in _with_blanks_settled(rows, path.name, account, repeat=blanks_repeat):
        cell = row.cells["file"]
        if not cell:
            raise row.error("the file name is missing.")
        last = row.cells.get("last_file", "")
        if last and last != cell and not says_nothing(last):
            cell = f"{cell}-{last}"
        shot = _shot_in(row)
        key = key_of(cell)
        if shots.setdefault(key, shot) != shot:
            raise row.error(f"{cell} is listed twice with different values. Remove one row.")
        members = members_of(key, room)
        room -= len(members)
        for member in members:
            in_ranges.setdefault(member, shot)
        account.file_rows.append(FileRow(row.place, cell, key, members, shot))
    return in_ranges | shots


def _with_blanks_settled(rows: list[Row], table: str, account: Account, *, repeat: bool) -> list[Row]:
    """A blank side is left to the pattern or the waveforms, since sides alternate. Each sheet begins afresh."""
    settled = []
    for _, of_sheet in groupby(rows, lambda row: row.heading.sheet):
        sheet = [replace(row, cells=dict(row.cells)) for row in of_sheet]
        for column, title in sheet[0].heading.found.items():
            blank = next((row for row in sheet if not row.cells[column]), None)
            if blank is None or column in ("file", "last_file"):
                continue
            blanks = f"{table}: blank cells of {title.text}, as on {blank.place},"
            if repeat and column != "side" and sheet[0].cells[column]:
                _repeat_down(sheet, column)
                account.remarks.append(f"{blanks} repeat the value above. Write - to leave one to the headers.")
            else:
                account.remarks.append(f'{blanks} give no value. Write " to repeat the one above.')
        settled += sheet
    return settled


def _repeat_down(rows: list[Row], column: str) -> None:
    for above, row in pairwise(rows):
        row.cells[column] = row.cells[column] or above.cells[column]


def _shot_in(row: Row) -> Shot:
    side = row.cells.get("side", "").casefold()
    if side and side not in SIDES and not says_nothing(side):
        raise row.error(f"side is {row.cells['side']!r}. Write L or R.")
    shot = Shot(
        source_m=row.number("source_m"),
        source_y_m=row.number("source_y_m"),
        side=SIDES.get(side),
        depth_m=row.number("depth_m"),
        first_receiver_m=row.number("first_receiver_m"),
        source_x_m=row.number("source_x_m"),
    )
    if "source_x_m" in row.cells and (shot.source_x_m is None) != (shot.source_y_m is None):
        raise row.error("the source has only one of its two coordinates. Give both, or neither.")
    return shot


def read_velocities(path: Path, account: Account | None = None) -> tuple[VelocityPick, ...]:
    """Stacking velocities in m/s at times in seconds: for the whole line, or each at an x in metres."""
    picks: dict[tuple[float | None, float], VelocityPick] = {}
    rows_have_x: set[bool] = set()
    for row in read_table(path, _VELOCITIES, account or Account()):
        x_m = row.number("x_m")
        time_s, velocity_mps = _time_and_velocity_in(row)
        rows_have_x.add(x_m is not None)
        if len(rows_have_x) > 1:
            raise row.error("give x_m on every row, or on none.")
        pick = VelocityPick(x_m, time_s, velocity_mps)
        first_listed = picks.setdefault((x_m, time_s), pick)
        if first_listed != pick:
            raise row.error(f"{time_s:g} s is listed twice with different velocities. Remove one row.")
    return tuple(picks.values())


def _time_and_velocity_in(row: Row) -> tuple[float, float]:
    time_s = row.number("time_s") or 0.0
    velocity_mps = row.number("velocity_mps") or 0.0
    if not 0 < time_s <= _LATEST_PICK_S or velocity_mps < _SLOWEST_PICK_MPS:
        raise row.error("each row needs a time_s, in seconds, and a velocity_mps, in metres a second.")
    return time_s, velocity_mps


def shot_for(shots: Mapping[str, Shot], name: str) -> Shot:
    """A record's row. It may be listed without its folder and suffix, or by its number: `12` stands for `R_012.DAT`."""
    key = key_for(shots, name) if shots else None
    return Shot() if key is None else shots[key]

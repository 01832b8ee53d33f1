"""Records as text: a column for each channel and a line for each sample, under any title lines."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from drivers.formats.errors import UnreadableError, require_within_limits
from drivers.formats.recording import Channel, Recording
from drivers.text import decode_text
from qc.arrays import Floats
from qc.gather import Gather

_SUFFIXES = (".dat", ".txt", ".asc", ".csv", ".tsv")
_HEAD_BYTES = 1 << 17
_FEWEST_COLUMNS = 6  # with fewer, a table of picks or positions cannot be told from a record
_FEWEST_ROWS = 100
_MOST_TITLE_LINES = 100


def recognises(stream: BinaryIO, size: int, suffix: str) -> bool:
    """Numbers that swing up and down. Only the first column may rise steadily, as times do."""
    stream.seek(0)
    if suffix not in _SUFFIXES or b"\0\0\0\0" in (head := stream.read(_HEAD_BYTES)):
        return False
    try:
        _, table = _parse(decode_text(head).rpartition("\n")[0], lenient=True)
    except UnreadableError:
        return False
    if len(table) < (_FEWEST_ROWS if size <= _HEAD_BYTES else 8):
        return False
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(table := _without_times(table), axis=0)
    if suffix != ".dat" and ((table > 0).any(axis=0) != (table < 0).any(axis=0)).mean() > 0.5:
        return False  # a log or a list, rather than motion about zero
    rises, falls = (steps > 0).any(axis=0), (steps < 0).any(axis=0)
    return bool((rises != falls).mean() <= 0.1 and (size > _HEAD_BYTES or rises.any()))


def _numbers(line: str) -> list[float] | None:
    """Commas part the columns where nothing else does, or where there are decimal points."""
    decimal = "." not in line and re.search(r"\d[ \t]*[;\t ][ \t]*[-+\d]", line)
    try:
        return list(map(float, line.replace(",", "." if decimal else " ").replace(";", " ").replace('"', " ").split()))
    except ValueError:
        return None


def _parse(text: str, *, lenient: bool = False) -> tuple[list[str], Floats]:
    """The title lines, and the table as samples x columns. `lenient` ends the table at a line that does not fit."""
    titles: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if (row := _numbers(line)) == []:
            continue
        if not rows and (row is None or len(row) < _FEWEST_COLUMNS or row == list(range(1, len(row) + 1))):
            titles.append(line.strip())
            if len(titles) > _MOST_TITLE_LINES:
                break
        elif row is not None and (not rows or len(row) == len(rows[0])):
            rows.append(row)
        elif lenient:
            break
        else:
            raise UnreadableError(f"Line {number} is not a row of {len(rows[0])} numbers.", "Save the record again.")
    if not rows:
        raise UnreadableError("It holds no columns of numbers.")
    return titles, np.array(rows)


def _without_times(table: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(table[:, 0])
        return table[:, 1:] if len(steps) and steps.min() > 0 and np.ptp(steps) < 0.6 * steps.mean() else table


def decode(path: Path, dt: float | None) -> Recording:
    """A column of times is dropped: it does not say its unit."""
    titles, table = _parse(decode_text(path.read_bytes()))
    if dt is None:
        raise UnreadableError("Text columns state no sample interval.", "Set dt_s under [records] in survey.toml.")
    traces = _without_times(table).T
    require_within_limits(*traces.shape)
    with np.errstate(over="ignore"):
        gather = Gather(np.ascontiguousarray(traces, np.float32), dt)
    headers = {"TEXT": "\n".join(titles)} if titles else {}
    return Recording(
        "text", gather, (Channel(),) * len(traces), 1, None, None, None, None, headers, ({},) * len(traces)
    )

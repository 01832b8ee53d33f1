"""SEG-D format 8058, revisions 0 to 2: demultiplexed, big-endian float32."""

import io
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np

from drivers.formats.errors import IncompleteError, UnreadableError, require_within_limits
from drivers.formats.recording import Channel, Recording
from qc.gather import Gather

_BLOCK = 32
_TRACE_HEADER = 20
_LABEL = 128  # a storage unit label, which a file may start with
_FORMATS = {"8015", "8022", "8024", "8036", "8038", "8042", "8044", "8048", "8058", "8080"}
_MAKERS = {"13": "Sercel"}
_SEISMIC = 1


@dataclass(frozen=True)
class _Trace:
    start: int  # of its samples
    samples: int
    dt: float
    t0: float
    millivolts: float  # for each stored unit
    channel_set: int
    role: str


def _start(stream: BinaryIO) -> int:
    stream.seek(4)
    return _LABEL if stream.read(4) in (b"SD1.", b"SD2.") else 0


def recognises(stream: BinaryIO) -> bool:
    """By a known format code, with a date and a time of day that are binary-coded decimal."""
    stream.seek(_start(stream))
    head = stream.read(_BLOCK)
    return len(head) == _BLOCK and head[2:4].hex() in _FORMATS and head[12:17].hex().isdigit() and head[22] > 0


def _read(stream: BinaryIO, start: int, count: int) -> bytes:
    stream.seek(start)
    if len(block := stream.read(count)) < count:
        raise IncompleteError(f"It is cut short at {stream.seek(0, io.SEEK_END):,} bytes, within a header.")
    return block


def _count(digits: bytes, extended: bytes = b"") -> int:
    """Binary-coded decimal, where all ones stand for a binary number in the second general header."""
    if digits.hex().isdigit():
        return int(digits.hex())
    if set(digits) == {0xFF} and extended:
        return int.from_bytes(extended)
    raise UnreadableError("It is damaged: a count in its SEG-D header is no decimal number.")


def structure(stream: BinaryIO, size: int) -> list[_Trace]:
    start = _start(stream)
    head = _read(stream, start, _BLOCK)
    if (code := head[2:4].hex()) != "8058":
        raise UnreadableError(f"It is SEG-D format {code}; only 8058 is read.", "Save it as format 8058, or as SEG-2.")
    more = _read(stream, start + _BLOCK, _BLOCK) if head[11] >> 4 else b""
    if more and more[10] > 2:
        raise UnreadableError(f"It is SEG-D revision {more[10]}.", "Save it as revision 2 or earlier, or as SEG-2.")
    if _count(head[27:28]) > 1:
        raise UnreadableError("It has more than one SEG-D scan type.")
    at, count = start + _BLOCK * (1 + (head[11] >> 4)), _count(head[28:29], more[3:5])
    sets = [_read(stream, at + _BLOCK * n, _BLOCK) for n in range(count)]
    at += _BLOCK * (count + _count(head[29:30]) + _count(head[30:31], more[5:7]) + _count(head[31:32], more[7:9]))
    require_within_limits(sum(_count(each[8:10]) for each in sets), 0)
    # Where a trace states no length, writers differ on whether the end time has a sample.
    traces = _traces(stream, size, at, sets, head[22] / 16_000, 0)
    if traces[-1].start + 4 * traces[-1].samples + 4 * len(traces) == size:
        with suppress(UnreadableError):
            traces = _traces(stream, size, at, sets, head[22] / 16_000, 1)
    require_within_limits(len(traces), max(trace.samples for trace in traces))
    return traces


def _traces(stream: BinaryIO, size: int, at: int, sets: list[bytes], base_dt: float, extra: int) -> list[_Trace]:
    traces: list[_Trace] = []
    for number, described in enumerate(sets, 1):
        dt, t0 = base_dt / 2 ** (described[11] >> 4), 0.002 * int.from_bytes(described[2:4])
        length = round((0.002 * int.from_bytes(described[4:6]) - t0) / dt) + extra
        exponent = ((described[7] & 0x7F) << 8 | described[6]) / (-1024 if described[7] & 0x80 else 1024)
        for _ in range(_count(described[8:10])):
            header = _read(stream, at, _TRACE_HEADER)
            blocks = header[9] if described[28] & 0xF else 0
            stated = int.from_bytes(_read(stream, at + _TRACE_HEADER + 7, 3)) if blocks else 0
            role = "auxiliary" if described[10] >> 4 != _SEISMIC else "dead" if header[11] in (1, 2) else "seismic"
            start, samples = at + _TRACE_HEADER + _BLOCK * blocks, max(stated or length, 0)
            traces.append(_Trace(start, samples, dt, t0, 2**exponent, number, role))
            if (at := start + 4 * samples) > size:
                raise IncompleteError(f"It is cut short at {size:,} bytes, before the end of trace {len(traces)}.")
    if not any(trace.samples for trace in traces):
        raise UnreadableError("It holds no traces.")
    return traces


def decode(path: Path, _dt: float | None) -> Recording:
    """Station numbers are not metres, so the record has no positions."""
    content = path.read_bytes()
    stream = io.BytesIO(content)
    traces, head = structure(stream, len(content)), _read(stream, _start(stream), _BLOCK)
    first = next((trace for trace in traces if trace.role != "auxiliary"), traces[0])
    if any((trace.dt, trace.t0) != (first.dt, first.t0) for trace in traces if trace.role != "auxiliary"):
        raise UnreadableError("Its channel sets differ in interval or start time.")
    times = first.t0 + first.dt * np.arange(max(trace.samples for trace in traces if trace.dt == first.dt) or 1)
    data = np.zeros((len(traces), len(times)), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        for row, trace in zip(data, traces, strict=True):
            values = np.frombuffer(content, ">f4", trace.samples, trace.start) * np.float32(trace.millivolts)
            if (trace.dt, trace.t0) == (first.dt, first.t0):
                row[: trace.samples] = values
            elif trace.samples:
                row[:] = np.interp(times, trace.t0 + trace.dt * np.arange(trace.samples), values, 0, 0)
    return Recording(
        format="SEG-D",
        gather=Gather(data, first.dt, first.t0),
        channels=tuple(Channel(role=trace.role, gain=f"{trace.millivolts:g}") for trace in traces),
        stack=1,
        instrument=_MAKERS.get(head[16:17].hex()),
        acquired=_acquired(head),
        source=None,
        receivers=None,
        file_headers={"FILE_NUMBER": head[:2].hex(), "FORMAT": "8058", "MANUFACTURER_CODE": head[16:17].hex()},
        trace_headers=tuple({"CHANNEL_SET": str(t.channel_set), "DESCALE": f"{t.millivolts:g}"} for t in traces),
    )


def _acquired(head: bytes) -> datetime | None:
    with suppress(ValueError):
        year, day, clock = int(head[10:11].hex()), int(head[11:13].hex()[1:]), head[13:16].hex(" ").split()
        hour, minute, second = map(int, clock)
        return datetime(year + (1900 if year > 69 else 2000), 1, 1, hour, minute, second) + timedelta(days=day - 1)
    return None

"""SEG-Y and SU files as recordings."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import segyio

from drivers.formats.errors import UnreadableError
from drivers.formats.recording import FOOT_M, Channel, Recording
from drivers.formats.segy import HEADER_BYTES, IBM, REEL_BYTES, SAMPLE_TYPES, TEXT_BYTES, Structure
from qc.arrays import Floats, Indices
from qc.gather import Gather

# The trace header words in use, by their Seismic Unix names.
_WORDS = {
    **dict.fromkeys(["fldr", "tracf", "offset", "gelev", "selev", "sx", "sy", "gx", "gy"], "i4"),
    **dict.fromkeys(["trid", "nvs", "scalel", "scalco", "counit", "delrt", "igc"], "i2"),
    **dict.fromkeys(["year", "day", "hour", "minute", "sec"], "i2"),
    **dict.fromkeys(["ns", "dt"], "u2"),
}
_ROLES = {2: "dead", 3: "dead", **dict.fromkeys([*range(4, 11), *range(18, 22)], "auxiliary")}
_COMPONENTS = {12: "vertical", 13: "transverse", 14: "radial", 15: "vertical", 16: "transverse", 17: "radial"}
_CUT_INTERVALS_US = {15: 15.625, 20: 1e6 / 48_000, 21: 1e6 / 48_000, 31: 31.25, 62: 62.5, 63: 62.5}


def decode(path: Path, layout: Structure, dt: float | None) -> Recording:
    content = path.read_bytes()
    count = layout.whole_traces(len(content))
    reel = content[:REEL_BYTES] if layout.start else bytes(REEL_BYTES)
    text = _text_header(reel[:TEXT_BYTES])

    def column(start: int, kind: str, place: int, rows: int) -> Indices:
        return np.ndarray(rows, layout.order + kind, content, start + place - 1, layout.stride).astype(np.int64)

    def binary(place: int) -> int:
        return int(column(0, "u2", place, 1)[0]) if layout.start else 0

    words = {name: column(layout.start, kind, getattr(segyio.su, name), count) for name, kind in _WORDS.items()}
    stated = words["dt"][words["dt"] > 0]  # the commonest, so that one damaged header cannot stretch every trace
    microseconds = int(np.bincount(stated).argmax()) if stated.size else binary(segyio.BinField.Interval)
    if microseconds:
        dt = _interval_s(microseconds)
    elif dt is None:
        raise UnreadableError("It states no sample interval.", "Set dt_s under [records] in survey.toml.")
    channels = tuple(
        Channel(_COMPONENTS.get(kind), _ROLES.get(kind, "seismic"), gain=str(gain))
        for kind, gain in zip(words["trid"].tolist(), words["igc"].tolist(), strict=True)
    )
    first = next((n for n, channel in enumerate(channels) if channel.role == "seismic"), 0)
    start_s = float(words["delrt"][first]) / 1000
    if binary(segyio.BinField.SEGYRevision):
        start_s *= _scale(column(layout.start, "i2", segyio.TraceField.ScalarTraceHeader, count))[first]
    source, receivers = _positions(words, first, FOOT_M if binary(segyio.BinField.MeasurementSystem) == 2 else 1.0)
    instrument = re.search(r"INSTRUMENT:? +(\S.*?)(?: {2}|$)", text, re.IGNORECASE | re.MULTILINE)
    return Recording(
        format="SEG-Y" if layout.start else "SU",
        gather=Gather(_samples(path, content, layout, count, text), dt, float(start_s)),
        channels=channels,
        stack=max(int(words["nvs"][first]), 1),
        instrument=instrument[1] if instrument else None,
        acquired=_acquired(*(int(words[name][first]) for name in ("year", "day", "hour", "minute", "sec"))),
        source=source,
        receivers=receivers,
        file_headers={"TEXT": text} if text else {},
        trace_headers=tuple({name: str(values[n]) for name, values in words.items()} for n in range(count)),
        missing_traces=max(layout.promised_traces - count, 0),
    )


def _interval_s(microseconds: int) -> float:
    """Writers truncate: segyio stores 62.5 us as 62, and 100 us as 99 when the start time leaves a rounding error."""
    if (microseconds + 1) % 25 == 0:
        microseconds += 1
    return _CUT_INTERVALS_US.get(microseconds, microseconds) / 1e6


def _samples(path: Path, content: bytes, layout: Structure, count: int, text: str) -> Floats:
    """segyio goes by the binary header alone. Where that misleads it, the layout already found is followed."""

    def stored(kind: str) -> Floats:
        start, step = layout.start + HEADER_BYTES, np.dtype(kind).itemsize
        return np.ndarray((count, layout.samples), layout.order + kind, content, start, (layout.stride, step))

    if layout.format == IBM and "IEEE" in text.upper() and _unnormalised(stored("u4").astype(np.uint32)):
        return stored("f4").astype(np.float32)
    opener = segyio.open if layout.start else segyio.su.open
    with np.errstate(over="ignore", invalid="ignore"):
        with (
            suppress(RuntimeError, ValueError, IndexError, OSError),
            opener(str(path), ignore_geometry=True, endian="big" if layout.order == ">" else "little") as file,
        ):
            if (file.tracecount, len(file.samples)) == (count, layout.samples):
                return np.asarray(file.trace.raw[:], np.float32).reshape(count, layout.samples)
        if layout.format == IBM:
            return np.asarray(segyio.tools.native(stored("u4").astype(">u4", order="C"), IBM), np.float32)
        return stored(SAMPLE_TYPES[layout.format]).astype(np.float32)


def _unnormalised(words: Indices) -> bool:
    """An IBM fraction never starts with a zero hex digit. One in sixteen IEEE values, read as IBM, does."""
    return bool(((words & 0x00F00000 == 0) & (words & 0x7FFFFFFF != 0)).any())


def _text_header(raw: bytes) -> str:
    text = raw.decode("cp037" if raw.count(0x40) > raw.count(0x20) else "latin-1").replace("\0", " ")
    return "\n".join(text[start : start + 80].rstrip() for start in range(0, TEXT_BYTES, 80)).strip()


def _scale(scalars: Indices) -> Floats:
    """Positive scalars multiply, negative ones divide, and zero stands for one."""
    return np.asarray(np.maximum(np.abs(scalars), 1.0) ** np.sign(scalars))


def _positions(words: dict[str, Indices], first: int, metres: float) -> tuple[Floats | None, Floats | None]:
    """From the coordinates where they are lengths; otherwise from the offsets, with the source at zero."""
    across, up = _scale(words["scalco"]) * metres, _scale(words["scalel"]) * metres
    sources = np.column_stack([words["sx"] * across, words["sy"] * across, words["selev"] * up])
    receivers = np.column_stack([words["gx"] * across, words["gy"] * across, words["gelev"] * up])
    if words["counit"][first] <= 1 and receivers[:, :2].any():
        return sources[first], receivers
    if words["offset"].any():
        return np.zeros(3), np.outer(words["offset"] * metres, [1.0, 0.0, 0.0])
    return None, None


def _acquired(year: int, day: int, hour: int, minute: int, second: int) -> datetime | None:
    if not (1900 < year < 3000 and 0 < day <= 366):
        return None
    return datetime(year, 1, 1) + timedelta(days=day - 1, hours=hour, minutes=minute, seconds=second)

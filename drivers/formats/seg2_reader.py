"""SEG-2 files as recordings: what the strings mean, and where makers depart from the standard."""

import io
import math
import re
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

from drivers.formats import seg2
from drivers.formats.errors import UnreadableError, require_within_limits
from drivers.formats.recording import FOOT_M, Channel, Recording
from drivers.instruments import recognised
from qc.arrays import Floats
from qc.gather import Gather

_METRES = {"FEE": FOOT_M, "FOO": FOOT_M, "FT": FOOT_M, "CEN": 0.01, "CM": 0.01, "INC": 0.0254}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?")
_COMPONENTS = {
    "VERTICAL": "vertical",
    "INLINE": "radial",
    "RADIAL": "radial",
    "CROSSLINE": "transverse",
    "TRANSVERSE": "transverse",
}
_AUXILIARY = ("UPHOLE", "TEST_DATA", "AUX", "TIME_BREAK", "SWEEP", "PILOT")
# English, French, German, Spanish, Italian, Portuguese and Dutch abbreviations.
_MONTHS = (
    "JAN|ENE|GEN", "FEB|F.V", "MAR|M.R|MRZ|MRT", "APR|AVR|ABR", "MAY|MAI|MAG|MEI", "JUN|JUIN|GIU",
    "JUL|JUIL|LUG", "AUG|AO|AGO", "SEP|SET", "OCT|OKT|OTT|OUT", "NOV", "D.C|DEZ",
)  # fmt: skip


def decode(path: Path, dt: float | None) -> Recording:
    content = path.read_bytes()
    layout = seg2.structure(io.BytesIO(content), len(content))
    head = seg2.strings(content, layout.strings_start, min(trace.start for trace in layout.traces), layout)
    own = tuple(seg2.strings(content, t.start + seg2.FIXED_BYTES, t.data_start, layout) for t in layout.traces)
    keys = [head | trace for trace in own]  # some writers state a trace's keys once, for the file
    instrument = head.get("INSTRUMENT", "")

    stacks = [max(round(_number(trace, "STACK") or 1), 1) for trace in keys]
    factors = [_number(trace, "DESCALING_FACTOR") or 1.0 for trace in keys]
    delays = _filled([_number(trace, "DELAY") for trace in keys], 0.0)
    if "SUMMIT X" in instrument.upper().replace("_", " "):  # it writes pre-trigger as positive
        delays = [-abs(delay) for delay in delays]
    with np.errstate(over="ignore", invalid="ignore"):
        traces = [
            np.multiply(seg2.samples(content, block, layout.order), factor / stack, dtype=np.float64).astype(np.float32)
            for block, factor, stack in zip(layout.traces, factors, stacks, strict=True)
        ]
    metres = _METRES.get(head.get("UNITS", "").upper()[:3], 1.0)
    ranges = profile.full_scales if (profile := recognised(instrument)) else {}
    full_scale = next((units for mark, units in ranges.items() if mark in instrument.upper()), None)
    channels = tuple(_channel(trace, full_scale) for trace in keys)
    sources = [found for trace in keys if (found := _location(trace, "SOURCE_LOCATION")) is not None]
    receivers = [_location(trace, "RECEIVER_LOCATION") for trace in keys]
    return Recording(
        format="SEG-2",
        gather=_on_one_axis(traces, _intervals(keys, dt), delays),
        channels=channels,
        stack=max(stacks),
        instrument=instrument or None,
        acquired=_acquired(head),
        source=np.array(sources[0]) * metres if sources else None,
        receivers=np.array([place or [np.nan] * 3 for place in receivers]) * metres if any(receivers) else None,
        file_headers=head,
        trace_headers=own,
    )


def _numbers(text: str) -> list[str]:
    """Commas are decimal where there is no point and blanks, if anything, part the numbers."""
    if "." not in text and all(word.count(",") <= 1 and not word.endswith(",") for word in text.split()):
        text = text.replace(",", ".")
    return [word for word in _NUMBER.findall(text) if math.isfinite(float(word))]


def _number(keys: dict[str, str], key: str) -> float | None:
    found = _numbers(keys.get(key, ""))
    return float(found[0]) if found else None


def _location(keys: dict[str, str], key: str) -> list[float] | None:
    found = [float(word) for word in _numbers(keys.get(key, ""))]
    return [*found, 0.0, 0.0][:3] if found else None


def _filled(values: list[float | None], default: float) -> list[float]:
    """A trace that lacks a value takes that of the first trace that has one."""
    first = next((value for value in values if value is not None), default)
    return [first if value is None else value for value in values]


def _intervals(keys: list[dict[str, str]], fallback: float | None) -> list[float]:
    stated = [_interval(trace.get("SAMPLE_INTERVAL", "")) for trace in keys]
    if fallback is None and not any(stated):
        raise UnreadableError("It states no usable sample interval.", "Set dt_s under [records] in survey.toml.")
    return _filled(stated, fallback or 0.0)


def _interval(text: str) -> float | None:
    """A round rate whose interval was cut to the digits written, such as 1 / 48000 s, is restored."""
    found = _numbers(text)
    if not found or not 1e-9 <= (dt := float(found[0])) <= 10:
        return None
    written = Decimal(found[0]).normalize()
    digits, rate = len(written.as_tuple().digits), round(1 / dt, -2)
    last_digit = 10.0 ** (written.adjusted() - digits + 1)
    return 1 / rate if digits >= 4 and rate and abs(1 / rate - dt) < 0.99 * last_digit else dt


def _on_one_axis(traces: list[Floats], intervals: list[float], delays: list[float]) -> Gather:
    """Traces that differ in length, start or interval are put on the finest axis that covers them all."""
    dt, t0 = min(intervals), min(delays)
    if max(map(abs, delays)) > 86_400:
        raise UnreadableError("It is damaged: its DELAY is longer than a day.")
    spans = list(zip(traces, intervals, delays, strict=True))
    length = 1 + round(max((delay - t0 + (len(trace) - 1) * step) / dt for trace, step, delay in spans))
    require_within_limits(len(traces), length)
    if length > 16 * sum(map(len, traces)):
        raise UnreadableError("It is damaged: its traces' intervals or delays are far apart.")
    data = np.zeros((len(traces), length), np.float32)
    for row, (trace, step, delay) in zip(data, spans, strict=True):
        if step == dt and delay == t0:
            row[: len(trace)] = trace
        elif len(trace):
            places = (delay - t0 + step * np.arange(len(trace))) / dt
            row[:] = np.interp(np.arange(length), places.round(6), trace, left=0, right=0)
    return Gather(data, dt, t0 + 0.0)


def _channel(keys: dict[str, str], full_scale: int | None) -> Channel:
    kind, receiver = keys.get("TRACE_TYPE", "").upper(), re.sub("[-_ ]", "", keys.get("RECEIVER", "").upper())
    factor = _number(keys, "DESCALING_FACTOR")
    return Channel(
        component=next((name for word, name in _COMPONENTS.items() if word in receiver), None),
        role="dead" if kind.startswith("DEAD") else "auxiliary" if kind.startswith(_AUXILIARY) else "seismic",
        reversed=(_number(keys, "POLARITY") or 1) < 0,
        gain=keys.get("FIXED_GAIN", ""),
        full_scale=abs(factor) * full_scale if factor and full_scale else None,
    )


def _acquired(head: dict[str, str]) -> datetime | None:
    """Day first, unless that cannot be. A date never stops a read."""
    parts = re.findall(r"[^\W_]+", head.get("ACQUISITION_DATE", "").upper())[:3]
    named = [n for part in parts for n, names in enumerate(_MONTHS, 1) if re.match(names, part)]
    try:
        numbers = [int(part) for part in parts if part.isdigit()]
        if numbers[0] > 31:
            numbers.reverse()
        day, month, year = (numbers[0], named[0], numbers[1]) if named else numbers
        if month > 12:
            day, month = month, day
        hour, minute, second = [*map(int, re.findall(r"\d+", head.get("ACQUISITION_TIME", ""))), 0][:3]
        return datetime(year if year > 99 else year + (1900 if year > 69 else 2000), month, day, hour, minute, second)
    except (ValueError, IndexError, OverflowError):
        return None

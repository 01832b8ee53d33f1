"""What `shotqc info` says of a file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from drivers.formats.recording import Recording
from qc.arrays import Floats


def describe(recording: Recording) -> dict[str, Any]:
    gather, source, receivers = recording.gather, recording.source, recording.receivers
    return {
        "format": recording.format,
        "traces": gather.data.shape[0],
        "samples": gather.data.shape[1],
        "dt_s": gather.dt,
        "t0_s": gather.t0,
        "stack": recording.stack,
        "instrument": recording.instrument,
        "acquired": recording.acquired and recording.acquired.isoformat(),
        "source_m": None if source is None else _numbers(source)[0],
        "receivers_m": None if receivers is None else _numbers(receivers[:, 0]),
        "source_xyz_m": None if source is None else _numbers(source),
        "receivers_xyz_m": None if receivers is None else [_numbers(position) for position in receivers],
        "headers": {"file": recording.file_headers, "traces": recording.trace_headers},
    }


def _numbers(values: Floats) -> list[float | None]:
    return [round(float(value), 9) if np.isfinite(value) else None for value in values]


def as_lines(facts: dict[str, Any]) -> Iterator[str]:
    for key, value in facts.items():
        if key == "receivers_m" and value and len(value) > 6:
            value = f"{value[0]}, {value[1]}, {value[2]} ... {value[-1]}"
        if key != "headers" and "xyz" not in key:
            yield f"{key:<12} {'unknown' if value is None else value}"
    for title, headers in (("File headers", facts["headers"]["file"]), ("Channel 1", facts["headers"]["traces"][0])):
        yield from ("", title)
        for key, value in headers.items():
            for line in value.splitlines() or [""]:
                yield f"  {key:<24} {line.strip()}".rstrip()

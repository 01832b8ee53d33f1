"""Write SEG-2."""

import struct
from collections.abc import Mapping, Sequence

import numpy as np

from drivers.formats.seg2 import FILE_ID, FIXED_BYTES, PACKED_FORMAT, PLAIN_FORMATS, TRACE_ID
from qc.arrays import Floats
from qc.gather import Gather


def encode(
    gather: Gather,
    file_headers: Mapping[str, object],
    trace_headers: Sequence[Mapping[str, object]],
    *,
    sample_format: int = 4,
    order: str = "<",
) -> bytes:
    """A whole file. The gather's values are stored as they are, rounded where the format holds integers."""
    blocks = []
    for number, (trace, headers) in enumerate(zip(gather.data, trace_headers, strict=True), 1):
        axis = {"CHANNEL_NUMBER": number, "DELAY": gather.t0, "SAMPLE_INTERVAL": gather.dt}
        text = _strings({**axis, **headers}, order)
        data = (
            _padded(_samples(trace, sample_format, order))
            if number < len(trace_headers)
            else _samples(trace, sample_format, order)
        )
        fixed = struct.pack(f"{order}HHIIB", TRACE_ID, FIXED_BYTES + len(text), len(data), len(trace), sample_format)
        blocks.append(fixed.ljust(FIXED_BYTES, b"\0") + text + data)
    count, text = len(blocks), _strings(file_headers, order)
    fixed = struct.pack(f"{order}4H6s", FILE_ID, 1, 4 * count, count, b"\x01\0\0\x01\n\0").ljust(FIXED_BYTES, b"\0")
    pointers = np.cumsum([FIXED_BYTES + 4 * count + len(text), *map(len, blocks[:-1])])
    return b"".join([fixed, struct.pack(f"{order}{count}I", *pointers), text, *blocks])


def _padded(block: bytes) -> bytes:
    """Every block starts on a four-byte boundary."""
    return block + bytes(-len(block) % 4)


def _strings(headers: Mapping[str, object], order: str) -> bytes:
    """In the standard's order: alphabetical, with NOTE last."""
    lines = [f"{key} {headers[key]}\0".encode() for key in sorted(headers, key=lambda key: (key == "NOTE", key))]
    return _padded(b"".join(struct.pack(f"{order}H", len(line) + 2) + line for line in lines) + b"\0\0")


def _samples(trace: Floats, sample_format: int, order: str) -> bytes:
    if sample_format in (4, 5):
        return trace.astype(order + PLAIN_FORMATS[sample_format]).tobytes()
    values = np.rint(trace.astype(np.float64))
    largest = {1: 2**15 - 1, 2: 2**31 - 1, PACKED_FORMAT: (2**15 - 1) * 2**15}[sample_format]
    if not (np.abs(values) <= largest).all():
        raise ValueError(f"SEG-2 format {sample_format} holds values up to {largest:,}. Scale them, or use format 4.")
    if sample_format != PACKED_FORMAT:
        return values.astype(order + PLAIN_FORMATS[sample_format]).tobytes()
    values = np.pad(values, (0, -len(values) % 4)).reshape(-1, 4)
    exponents = np.ceil(np.log2(np.maximum(np.abs(values) / (2**15 - 1), 1))).astype(np.int64)
    mantissas = np.rint(values / 2.0**exponents).astype(np.int64)
    words = np.column_stack([(exponents << np.array([0, 4, 8, 12])).sum(axis=1), mantissas - (mantissas < 0)])
    return (words & 0xFFFF).astype(f"{order}u2").tobytes()

"""The SEG-2 container: its blocks, strings and sample formats."""

import struct
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from drivers.formats.errors import IncompleteError, UnreadableError, require_within_limits
from qc.arrays import Floats

FILE_ID = 0x3A55
TRACE_ID = 0x4422
FIXED_BYTES = 32  # the binary part of a file or trace descriptor
PLAIN_FORMATS = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
PACKED_FORMAT = 3
_ORDERS = {struct.pack(f"{order}H", FILE_ID): order for order in "<>"}
_MOST_STRING_BYTES = 1 << 20


@dataclass(frozen=True)
class TraceBlock:
    start: int
    data_start: int
    samples: int
    format: int

    @property
    def end(self) -> int:
        """Goes by samples and format, since some writers state the wrong number of data bytes."""
        if self.format == PACKED_FORMAT:
            return self.data_start + 10 * -(-self.samples // 4)
        return self.data_start + self.samples * np.dtype(PLAIN_FORMATS[self.format]).itemsize


@dataclass(frozen=True)
class Structure:
    order: str
    terminator: bytes
    strings_start: int
    traces: tuple[TraceBlock, ...]


def recognises(stream: BinaryIO, size: int) -> bool:
    stream.seek(0)
    head = stream.read(2)
    return size > 0 and any(magic.startswith(head) for magic in _ORDERS)


def structure(stream: BinaryIO, size: int) -> Structure:
    """Find every block, and check that each lies within the file."""

    def take(start: int, count: int, what: str) -> bytes:
        stream.seek(start)
        if len(found := stream.read(count)) < count:
            raise IncompleteError(f"It is cut short at {size:,} bytes, before the end of {what}.")
        return found

    head = take(0, FIXED_BYTES, "its file header")
    if (order := _ORDERS.get(head[:2])) is None:
        raise IncompleteError("It changed while it was being read.")
    table_bytes, count = struct.unpack_from(f"{order}HH", head, 4)
    if count == 0:
        raise IncompleteError("It holds no traces.")
    require_within_limits(count, 0)
    pointers = struct.unpack(f"{order}{count}I", take(FIXED_BYTES, 4 * count, "its table of traces"))
    traces = []
    for number, pointer in enumerate(pointers, 1):
        name = f"trace {number} of {count}"
        marker, descriptor, _, samples, code = struct.unpack_from(f"{order}HHIIB", take(pointer, FIXED_BYTES, name))
        if marker != TRACE_ID or descriptor < FIXED_BYTES:
            raise IncompleteError(f"It is damaged or unfinished: {name} is not where the header says.")
        if code != PACKED_FORMAT and code not in PLAIN_FORMATS:
            raise IncompleteError(f"It is damaged or unfinished: {name} has sample format {code}, not 1 to 5.")
        require_within_limits(count, samples)
        traces.append(block := TraceBlock(pointer, pointer + descriptor, samples, code))
        if block.end > size:
            raise IncompleteError(f"It is cut short at {size:,} bytes: {name} ends at byte {block.end:,}.")
    if not any(trace.samples for trace in traces):
        raise UnreadableError("Its traces hold no samples.")
    if sum(trace.end - trace.start for trace in traces) > size:
        raise UnreadableError("It is damaged: its traces overlap.")
    return Structure(order, head[9 : 9 + min(head[8], 2)], FIXED_BYTES + max(table_bytes, 4 * count), tuple(traces))


def strings(content: bytes, start: int, end: int, layout: Structure) -> dict[str, str]:
    """Keywords, in upper case, and their values. A repeated keyword's values are joined by line ends."""
    found: dict[str, str] = {}
    end = min(end, start + _MOST_STRING_BYTES)
    while start + 2 <= end:
        length = int.from_bytes(content[start : start + 2], "little" if layout.order == "<" else "big")
        if length < 2:
            break
        raw = content[start + 2 : min(start + length, end)].removesuffix(layout.terminator).partition(b"\0")[0]
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            text = raw.decode("cp1252", "replace")
        if words := text.split(None, 1):
            key, value = words[0].upper(), words[1].strip() if len(words) > 1 else ""
            found[key] = f"{found[key]}\n{value}" if key in found else value
        start += length
    return found


def samples(content: bytes, trace: TraceBlock, order: str) -> Floats:
    """A trace's stored values."""
    if trace.format != PACKED_FORMAT:
        return np.frombuffer(content, order + PLAIN_FORMATS[trace.format], trace.samples, trace.data_start)
    # Four exponents in one word, the first sample's lowest; then four one's-complement mantissas.
    words = np.frombuffer(content[trace.data_start : trace.end], f"{order}i2").reshape(-1, 5).astype(np.int32)
    exponents = (words[:, :1] >> np.array([0, 4, 8, 12])) & 15
    mantissas = words[:, 1:] + (words[:, 1:] < 0)
    return np.asarray(mantissas * 2.0**exponents).ravel()[: trace.samples]

"""The SEG-Y and SU containers: byte order and extent, settled before segyio sees the file."""

import struct
from dataclasses import dataclass
from typing import BinaryIO, Literal

import numpy as np

from drivers.formats.errors import IncompleteError, require_within_limits

TEXT_BYTES = 3200
REEL_BYTES = 3600
HEADER_BYTES = 240
IBM, IEEE = 1, 5
SAMPLE_TYPES = {IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 8: "i1"}
_ORDERS: tuple[Literal[">", "<"], ...] = (">", "<")


@dataclass(frozen=True)
class Structure:
    order: Literal[">", "<"]
    start: int  # of the first trace: 0 in SU
    samples: int
    format: int
    promised_traces: int = 0

    @property
    def stride(self) -> int:
        return HEADER_BYTES + self.samples * np.dtype(SAMPLE_TYPES[self.format]).itemsize

    def whole_traces(self, size: int) -> int:
        """The number of traces in a file of `size` bytes, which must end where a trace does."""
        count, over = divmod(max(size - self.start, 0), self.stride)
        require_within_limits(count, self.samples)
        if over or not count:
            raise IncompleteError(f"It is cut short at {size:,} bytes, before the end of trace {count + 1}.")
        return count


def segy_structure(stream: BinaryIO, size: int) -> Structure | None:
    """The byte order is the one in which the sample format is a known one."""
    stream.seek(TEXT_BYTES)
    binary = stream.read(REEL_BYTES - TEXT_BYTES)
    if len(binary) < REEL_BYTES - TEXT_BYTES:
        return None
    for order in _ORDERS:
        traces, _, interval, _, samples, _, code = struct.unpack_from(f"{order}7H", binary, 12)
        if code not in SAMPLE_TYPES:
            continue
        revised, (extended,) = any(binary[300:302]), struct.unpack_from(f"{order}h", binary, 304)
        start = REEL_BYTES + TEXT_BYTES * max(extended, 0)
        # Revision 0 leaves the count of extended headers unassigned: some writers use it, and some leave rubbish there.
        if not revised:
            start = next((at for at in (REEL_BYTES, start) if _starts_trace(stream, at, order, samples)), REEL_BYTES)
        own_samples, own_interval = _axis(stream, start, order) or (0, 0)
        found = Structure(order, start, samples or own_samples, code, traces)
        # A few plausible bytes turn up in any large file, so the first trace or the file's size has to bear them out.
        borne_out = own_samples == found.samples or size < start + HEADER_BYTES or (size - start) % found.stride == 0
        if found.samples and (interval or own_interval or own_samples) and borne_out:
            return found
    return None


def su_structure(stream: BinaryIO, size: int, *, named: bool) -> Structure | None:
    """SU has no mark. The byte order is the one in which the headers repeat and the samples look like numbers.

    A file whose name does not say SU is taken only when it is whole.
    """
    best, best_score = None, (False, 0.0, False)
    for order in _ORDERS:
        axis = _axis(stream, 0, order)
        if axis is None or not all(axis):
            continue
        found = Structure(order, 0, axis[0], IEEE)
        second = _axis(stream, found.stride, order)
        whole = size % found.stride == 0
        stream.seek(0)
        if second not in (None, axis) or b"\0\0" not in stream.read(HEADER_BYTES) or not (whole or named):
            continue
        first = stream.read(found.stride - HEADER_BYTES)
        words = np.frombuffer(first, f"{order}u4", len(first) // 4)
        exponents = (words >> 23) & 0xFF
        sane = float(np.mean((words == 0) | ((exponents > 50) & (exponents < 190)))) if words.size else 1.0
        if (score := (whole, sane, axis[1] <= 16_000)) > best_score and (named or sane > 0.9):
            best, best_score = found, score
    return best


def _starts_trace(stream: BinaryIO, start: int, order: str, samples: int) -> bool:
    axis = _axis(stream, start, order)
    return axis is not None and axis[0] == samples


def _axis(stream: BinaryIO, start: int, order: str) -> tuple[int, int] | None:
    """A trace header's number of samples and its interval in microseconds."""
    stream.seek(start + 114)
    words = stream.read(4)
    return struct.unpack(f"{order}HH", words) if len(words) == 4 else None

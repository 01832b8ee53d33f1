"""Keep the housekeeping of memory out of a verdict's way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_BLOCK_BYTES = 16 << 20  # over a record's largest array, and under the 32 MB beyond which glibc takes no notice


def keep_freed_memory() -> None:
    """Take a large block and free it, untouched. It makes no difference to other allocators than glibc's.

    glibc hands freed memory back to the system once there is twice as much as the largest block yet freed (mallopt(3),
    M_MMAP_THRESHOLD). Without this, each record has to fault some 800 pages in again.
    """
    np.empty(_BLOCK_BYTES, np.uint8)


@contextmanager
def without_collecting() -> Iterator[None]:
    """Put off Python's search for cycles until the end. A full one takes longer than a verdict."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()

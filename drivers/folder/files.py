"""Find the records under a folder, and read one."""

import hashlib
import os
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from drivers.folder.names import acquisition_order, name_of, passed_over
from drivers.formats import RECORD_SUFFIXES, identify, require_small_enough
from drivers.formats.errors import ForeignError, UnreadableError

_JUNCTION = 0xA0000003  # Windows' other kind of link to a folder, which Python does not count as a symlink
_FURTHEST_NS = 2**63 - 1  # from 1970: the years 1677 to 2262. Windows puts a file with no time in 1601.
_FEWEST_TELLING_BYTES = 2  # SEG-2's mark; one byte matches it by chance


class LockedError(UnreadableError):
    """A file could not be opened. Unlike other refusals, this can pass without the file changing."""


@dataclass(frozen=True)
class Arrival:
    """`stamp` is the file's size and its modification time in ns. `refusal` is why its bytes could not be had.

    `landed` is when it was written, in seconds by the monotonic clock, or None if its coming was not seen.
    The first shot of a SEG-Y or SU file is line.sgy while it is alone, and line.sgy#1 once it is not: `other_name` is
    the one that it does not have now. A shot cut out of such a file has its traces after `reel_bytes` of headers.
    """

    name: str
    content: bytes
    stamp: tuple[int, int]
    refusal: UnreadableError | None = None
    landed: float | None = None
    other_name: str | None = None
    reel_bytes: int | None = None

    @cached_property
    def sha256(self) -> str:
        """Of the content, in hex."""
        return hashlib.sha256(self.content).hexdigest()


def stamp_of(status: os.stat_result) -> tuple[int, int]:
    """A file's size in bytes, and its modification time in ns, kept within what 64 bits hold."""
    return status.st_size, min(max(status.st_mtime_ns, -_FURTHEST_NS), _FURTHEST_NS)


def walk(folder: str) -> Generator[tuple[str, os.stat_result], None, None]:
    """The paths of the files under a folder. Only a failure to list the folder itself is raised."""
    folders = []
    with os.scandir(folder) as listing:
        for entry in listing:
            if passed_over(entry.name):
                continue
            with suppress(OSError):
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry)
                elif entry.is_file():
                    yield entry.path, entry.stat()
    for entry in folders:
        with suppress(OSError):
            if not _is_junction(entry):
                yield from walk(entry.path)


def _is_junction(entry: os.DirEntry[str]) -> bool:
    status = entry.stat(follow_symlinks=False)
    return getattr(status, "st_reparse_tag", 0) == _JUNCTION


def holds_record(path: Path) -> bool:
    """Whole or damaged, by its headers alone."""
    try:
        with path.open("rb") as stream:
            identify(stream, path)
    except UnreadableError as error:
        return not isinstance(error, ForeignError) and path.stat().st_size >= _FEWEST_TELLING_BYTES
    return True


def is_candidate(path: Path) -> bool:
    """A file named like a record is taken whatever it holds, so that a damaged one is reported."""
    with suppress(OSError):
        return path.suffix.lower() in RECORD_SUFFIXES or holds_record(path)
    return False


def record_files(folder: Path) -> list[tuple[str, Path]]:
    """Names and paths, in acquisition order."""
    paths = [Path(path) for path, _ in walk(str(folder))]
    files = [(name_of(path.relative_to(folder)), path) for path in paths if is_candidate(path)]
    return sorted(files, key=lambda file: acquisition_order(file[0]))


def fetch(path: Path, name: str) -> Arrival:
    """Read and close at once: on Windows an open handle can block the writer."""
    stamp = 0, 0
    try:
        status = path.stat()
        stamp = stamp_of(status)
        require_small_enough(status.st_size)
        return Arrival(name, path.read_bytes(), stamp)
    except UnreadableError as error:
        return Arrival(name, b"", stamp, error)
    except OSError as error:
        remedy = "Close the program that holds it, or allow reading it."
        return Arrival(name, b"", stamp, LockedError(f"It cannot be opened: {error.strerror}.", remedy))

"""What is remembered of the files that the watcher has finished with: enough to tell whether one has changed.

A file can have all its structure and not yet all its samples. Its last bytes tell.
"""

import struct
import zlib
from typing import NamedTuple

from drivers.folder.pending import NEVER, FileState, Pending

_ENDING_BYTES = 64  # enough samples that two records never end alike by chance
_FEWEST_ZEROS = 16  # bytes at the end: fewer can be small samples
_UNKNOWN = -1  # which no hash or checksum is
_TAKEN_EARLIER = -2  # in place of an ending: the file was handed over before the watcher began
_PACKING = struct.Struct("3q")


class _Memory(NamedTuple):
    """The hash of a file's state; and checksums of what was handed over, and of its last bytes."""

    state: int = _UNKNOWN
    content: int = _UNKNOWN
    ending: int = _UNKNOWN


class Finished:
    """By path. A folder may hold tens of thousands of files, so what is known of each is packed into a few bytes."""

    def __init__(self) -> None:
        self._packed: dict[str, bytes] = {}
        self.usual_size = 0  # in bytes, of the last file handed over
        self._usual_zeros = 0  # bytes: a dead last channel ends every file so

    def __contains__(self, path: str) -> bool:
        return self._of(path).state != _UNKNOWN

    def _of(self, path: str) -> _Memory:
        packed = self._packed.get(path)
        return _Memory._make(_PACKING.unpack(packed)) if packed else _Memory()

    def _update(self, path: str, **fields: int) -> None:
        self._packed[path] = _PACKING.pack(*self._of(path)._replace(**fields))

    def note_state(self, path: str, state: FileState) -> None:
        """Nothing more is to be done with the file for as long as it stays so."""
        self._update(path, state=hash(state))

    def note_content(self, path: str, content: bytes) -> None:
        """The file was handed over with this in it."""
        self._update(path, content=zlib.crc32(content), ending=_ending(content))
        self.usual_size = len(content)
        if content:
            self._usual_zeros = _zeros_at_end(content)

    def note_taken_earlier(self, path: str) -> None:
        """The file was handed over before the watcher began, so how it ended is not known."""
        self._update(path, ending=_TAKEN_EARLIER)

    def has_state(self, path: str, state: FileState) -> bool:
        """Whether the file was finished with in this state."""
        return self._of(path).state == hash(state)

    def has_content(self, path: str, content: bytes) -> bool:
        """A rewrite can leave every stamp as it was, and a read can raise an event."""
        checksum = self._of(path).content
        return checksum != _UNKNOWN and checksum == zlib.crc32(content)

    def may_be_unfinished(self, path: str, pending: Pending, content: bytes) -> bool:
        """Though its structure is whole. Zeros are no sign in a file that grew, or that was there before we began."""
        if self._may_be_old(path, content):
            return True
        return self._may_be_unfilled(content) and not pending.grew and pending.absent_at != NEVER

    def _may_be_old(self, path: str, content: bytes) -> bool:
        """A file that is rewritten in place ends as it did until the last block is written."""
        return self._of(path).ending in (_TAKEN_EARLIER, _ending(content))

    def _may_be_unfilled(self, content: bytes) -> bool:
        """A copy that is given its full size first ends in zeros until the last block is written."""
        return _zeros_at_end(content) >= self._usual_zeros + _FEWEST_ZEROS


def _ending(content: bytes) -> int:
    return zlib.crc32(content[-_ENDING_BYTES:], len(content))


def _zeros_at_end(content: bytes) -> int:
    if content[-_FEWEST_ZEROS:].strip(b"\0"):
        return 0
    return len(content) - len(content.rstrip(b"\0"))

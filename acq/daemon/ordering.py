"""Where a file belongs in acquisition order: by its number, unless the times show that the numbers began again."""

from pathlib import PurePosixPath

from acq.store.inputs import File
from acq.store.journal import Journal
from drivers.folder.names import file_name, natural_key


def position_of(journal: Journal, file: File, *, name_reused: bool) -> int:
    """The end, unless later records have overtaken this one. A copy of a known file has no place among them."""
    if journal.with_hash(file.sha256) and not file.refusal:
        return journal.count() + 1
    position = journal.count() + 1
    place, before = _original_at(journal, position - 1)
    while before and _has_overtaken(before, file, name_reused):
        position = place
        place, before = _original_at(journal, position - 1)
    return _before_restart(journal, file, position)


def originals_after(journal: Journal, file: File) -> list[File]:
    """The records that follow this file's, in order, without copies."""
    later: list[File] = []
    position, known = _original_at(journal, journal.count())
    while known and known.record != file.record:
        later.append(known)
        position, known = _original_at(journal, position - 1)
    return later[::-1]


def is_later(file: File, other: File) -> bool:
    """By the times in their headers, and where those do not tell, by when the files were written."""
    if file.acquired and other.acquired and file.acquired != other.acquired:
        return file.acquired > other.acquired
    return file.mtime_ns > other.mtime_ns


def is_numbered_after(file: File, other: File) -> bool:
    """The shots of one file are not: they keep its order."""
    return natural_key(file_name(file.name)) > natural_key(file_name(other.name))


def _original_at(journal: Journal, position: int) -> tuple[int, File | None]:
    """The last record up to `position` that is no copy, and its position."""
    while True:
        file = journal.at(position)
        if file is None or journal.original_of(file.record) is None:
            return position, file
        position -= 1


def _has_overtaken(known: File, new: File, name_reused: bool) -> bool:
    """A name that comes again is of a new count, so its number says nothing against those of the old."""
    if not is_numbered_after(known, new):
        return False
    if name_reused:
        return is_later(known, new)
    if known.acquired and new.acquired:
        return known.acquired >= new.acquired
    return PurePosixPath(known.name).parent == PurePosixPath(new.name).parent


def _before_restart(journal: Journal, file: File, position: int) -> int:
    """`position`, unless the file was shot just before the numbers began again.

    Being older than the records before it is not enough, since a recorder's clock can be set back.
    """
    place, known = _original_at(journal, position - 1)
    while known and is_later(known, file):
        place_before, before = _original_at(journal, place - 1)
        if before and not is_later(before, file):
            began_again = not is_numbered_after(known, before) and not _of_one_file(known, before)
            return place if began_again else position
        place, known = place_before, before
    return position


def _of_one_file(shot: File, other: File) -> bool:
    return shot.name != other.name and file_name(shot.name) == file_name(other.name)

"""A file has arrived. Is it a new record or a better copy of an old one, and where does it belong in the order?"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from acq.daemon import ordering
from acq.daemon.rewrites import is_half_rewritten, is_same_shot
from acq.model.readings import Reading
from acq.settings.model import Setup
from acq.store.inputs import File
from acq.store.journal import Journal
from acq.store.logbook import LogEntry
from acq.store.project import Project
from drivers.folder.files import Arrival
from drivers.formats import shots_in
from drivers.formats.recording import Recording
from drivers.formats.segy import REEL_BYTES

# The readings in force, by when a file landed (monotonic seconds) and the time in its header.
Readings = Callable[[float | None, datetime | None], tuple[Reading, ...]]

_TELLING_BYTES = 8192  # the start of a file reaches its samples within so many, and no two shots share those
_MARK_BYTES = 2  # that begin every file of a format
_HALF_REWRITTEN = (
    "It is only partly rewritten: it ends as the earlier file of its name did.\nSave or copy it again, to its end."
)


def no_readings(_landed: float | None, _acquired: datetime | None) -> tuple[Reading, ...]:
    """For files that no device was listening to."""
    return ()


def take(
    project: Project, setup: Setup, arrival: Arrival, exists: Callable[[str], bool], readings: Readings
) -> tuple[File, Recording | None] | None:
    """Copy and journal a file, unless it is known. Returns its entry, and what it holds if that can be read."""
    journal = project.journal
    earlier = _earlier(project, arrival)
    if earlier and _is_known(project, earlier, arrival):
        journal.restamp(earlier, arrival.stamp)
        return None
    number = journal.last_file() + 1
    raw = "" if arrival.refusal else project.keep(number, arrival.name, arrival.content)
    return enter(project, setup, arrival, number, raw, exists, readings)


def enter(
    project: Project,
    setup: Setup,
    arrival: Arrival,
    number: int,
    raw: str,
    exists: Callable[[str], bool],
    readings: Readings,
) -> tuple[File, Recording | None]:
    """Journal a file whose copy is at `raw`. One that replaces another keeps that one's readings."""
    journal = project.journal
    earlier = _earlier(project, arrival)
    file = File(number, number, arrival.name, *arrival.stamp, arrival.sha256, raw, None, _refusal(arrival))
    recording = _read(project, setup, file)
    if earlier and recording and _half_rewritten(project, setup, earlier, recording):
        file = replace(file, refusal=_HALF_REWRITTEN)
        recording = None
    if recording and recording.acquired:
        file = replace(file, acquired=recording.acquired.isoformat())
    replaced = None
    judged = bool(earlier and _has_same_traces(project, earlier, arrival))
    if earlier is None and recording:
        replaced = _renamed_from(project, file, exists)
    elif judged or (earlier and _replaces(project, setup, earlier, file, arrival, recording)):
        replaced = earlier
    file = replace(file, record=replaced.record if replaced else number)
    position = ordering.position_of(journal, file, name_reused=earlier is not None)
    acquired = recording.acquired if recording else None
    in_force = () if replaced else readings(arrival.landed, acquired)
    project.logbook.write(LogEntry(file, position, in_force))
    journal.enter(file, position, in_force, judged=judged)
    return file, recording


def _earlier(project: Project, arrival: Arrival) -> File | None:
    """The last file that came under either of its names."""
    names = filter(None, (arrival.name, arrival.other_name))
    files = filter(None, map(project.journal.latest_named, names))
    return max(files, key=lambda file: file.id, default=None)


def _is_known(project: Project, earlier: File, arrival: Arrival) -> bool:
    """A shot is no new one for a change in its file's reel headers, or for being alone while the file is copied."""
    if earlier.name == arrival.name:
        same_refusal = earlier.refusal in (_refusal(arrival), _HALF_REWRITTEN)
        same_bytes = earlier.sha256 == arrival.sha256 and same_refusal
        return same_bytes or _has_same_traces(project, earlier, arrival)
    traces = arrival.content[REEL_BYTES:].rstrip(b"\0")
    alone_again = arrival.reel_bytes is None and bool(traces)
    return alone_again and _raw_copy(project, earlier).startswith(traces, REEL_BYTES)


def _has_same_traces(project: Project, earlier: File, arrival: Arrival) -> bool:
    """Of a shot cut out of a file. While it was alone there, padding or a trailer may have followed it."""
    if arrival.reel_bytes is None:
        return False
    traces = arrival.content[arrival.reel_bytes :]
    before = _raw_copy(project, earlier)[arrival.reel_bytes :]
    if earlier.name == arrival.name or earlier.refusal:
        return before == traces
    return before.startswith(traces) and len(shots_in(project.folder / earlier.raw)) == 1


def _raw_copy(project: Project, file: File) -> bytes:
    """Empty if there is none."""
    with suppress(OSError):
        return (project.folder / file.raw).read_bytes()
    return b""


def _renamed_from(project: Project, file: File, exists: Callable[[str], bool]) -> File | None:
    """A record's file that has the same content, and has left the folder."""
    for known in project.journal.with_hash(file.sha256):
        current = project.journal.file_of(known.record) == known
        if current and not exists(known.name):
            return known
    return None


def _refusal(arrival: Arrival) -> str | None:
    return f"{arrival.refusal.cause}\n{arrival.refusal.remedy}" if arrival.refusal else None


def _read(project: Project, setup: Setup, file: File) -> Recording | None:
    with suppress(Exception):  # the pipeline reads it again, and reports why it cannot
        return project.recording(file, setup)
    return None


def _half_rewritten(project: Project, setup: Setup, earlier: File, new: Recording) -> bool:
    """Against the earlier file's bytes even if they were refused: a rewrite can stall more than once."""
    old = _read(project, setup, replace(earlier, refusal=None)) if earlier.raw else None
    return old is not None and is_half_rewritten(old, new, resumed=earlier.refusal == _HALF_REWRITTEN)


def _replaces(
    project: Project, setup: Setup, earlier: File, file: File, arrival: Arrival, new: Recording | None
) -> bool:
    """Whether the same name now holds the same shot: made whole, grown, or with more blows stacked."""
    old = _read(project, setup, earlier)
    reel_bytes = arrival.reel_bytes or 0
    traces = arrival.content[reel_bytes:]
    written_before = _raw_copy(project, earlier)[reel_bytes:].rstrip(b"\0")
    if old is None:
        return _mends(project.journal, earlier, file, written_before, traces)
    if new is None:
        return False
    if traces.startswith(written_before):
        return True
    if earlier.name != arrival.name and written_before.startswith(traces):  # a file once taken as one record
        return True
    return is_same_shot(old, new)


def _mends(journal: Journal, broken: File, file: File, written_before: bytes, content: bytes) -> bool:
    """Whether a file is the unreadable one of its name made good, and not a new shot after the numbers began again."""
    later = ordering.originals_after(journal, broken)
    goes_on = content.startswith(written_before)
    if not later or (goes_on and len(written_before) >= _TELLING_BYTES):
        return True
    timed = next((known for known in later if known.acquired), None)
    if file.acquired and timed and timed.acquired and file.acquired != timed.acquired:
        return file.acquired < timed.acquired
    began_again = any(ordering.is_numbered_after(broken, known) for known in later)
    same_format = written_before[:_MARK_BYTES] == content[:_MARK_BYTES]
    was_another_shot = same_format and not goes_on and len(written_before) < len(content) and not broken.refusal
    return not (began_again or was_another_shot)

"""What screens, exports and the report read: the journal's results, and the traces behind them."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Self, overload

import numpy as np

from acq.model.decisions import Decision, Kind, Orders
from acq.model.results import PointResult, RecordResult, SoundingResult
from acq.settings.model import Setup
from acq.store.daemon_status import LOG_FILE, PROVISIONAL_NOTE, STATUS_NOTE, UNDERSTOOD_NOTE, DaemonStatus
from acq.store.inputs import File
from acq.store.journal import Journal
from acq.store.profiles import stored_profile
from acq.store.project import Project, is_locked
from acq.surveys import survey_of
from acq.surveys.neighbours import NEIGHBOURS
from acq.surveys.recipe import Survey
from acq.surveys.vsp.well import Well
from acq.views.sounding_image import SoundingImages, are_unchanged, images_of
from qc.findings import Code, Finding, Verdict
from qc.gather import Gather
from qc.signal.cleaning import Overlap, Treatment, clean, without_overlap
from qc.signal.envelopes import Measures
from qc.spread import Spread
from qc.stack.stacking import Stack, join_by_offset, stack
from qc.vs.inversion import Profile

_PARSED_RECORDS = 600  # results kept in memory: many screenfuls of the list
_CLEANED_BLOWS = 24  # kept in memory: enough for the point on screen
_STACKS = 4  # kept in memory: those that one screen draws


class Records(Sequence[RecordResult]):
    """In acquisition order. Each is read from the journal when it is asked for, so a long day opens at once."""

    def __init__(self, journal: Journal, ids: list[int], parsed: dict[int, RecordResult]) -> None:
        self._journal = journal
        self.ids = ids
        self._parsed = parsed

    def __len__(self) -> int:
        return len(self.ids)

    @overload
    def __getitem__(self, index: int) -> RecordResult: ...
    @overload
    def __getitem__(self, index: slice) -> list[RecordResult]: ...
    def __getitem__(self, index: int | slice) -> RecordResult | list[RecordResult]:
        if isinstance(index, slice):
            return [self.by_id(number) for number in self.ids[index]]
        return self.by_id(self.ids[index])

    def by_id(self, number: int) -> RecordResult:
        """The result of the record with this id."""
        found = self._parsed.get(number)
        if found is None:
            if len(self._parsed) > _PARSED_RECORDS:
                self._parsed.clear()
            found = self._journal.result(number) or self._awaited(number)
            self._parsed[number] = found
        return found

    def _awaited(self, number: int) -> RecordResult:
        """A file has been replaced, and its new result is a moment away."""
        waiting = Finding(Code.UNREADABLE, Verdict.WARN, "It is being read again.", "Wait a moment.")
        return RecordResult(number, self._journal.file_of(number).name, (waiting,))

    def kept_after(self, changed: set[int]) -> dict[int, RecordResult]:
        """The parsed results that still hold once these records have changed."""
        return {number: record for number, record in self._parsed.copy().items() if number not in changed}


class Viewer:
    """Stacks are made again from the raw copies and each record's treatment, so nothing else need be stored."""

    def __init__(self, folder: Path) -> None:
        self.project = Project.open(folder)
        self._measures = lru_cache(_CLEANED_BLOWS)(self._cleaned)
        self._stack = lru_cache(_STACKS)(self._stacked)
        self._recorded = lru_cache(1)(self._read)
        self._start()

    def _start(self) -> None:
        self.setup = self.project.setup
        self.revision = 0
        self.records = Records(self.project.journal, [], {})
        self._placed: dict[int, tuple[int, int | None]] = {}  # each record's position and point
        self._kept: dict[int, tuple[object, Stack | None]] = {}
        self._points: dict[int, PointResult | None] = {}
        self._soundings: dict[int, tuple[list[PointResult], SoundingResult | None]] = {}  # with their points
        self._images: SoundingImages | None = None  # of the sounding last drawn
        self._identity = self.project.journal_identity()

    @property
    def survey(self) -> Survey:
        """The recipe of the project's survey."""
        return survey_of(self.setup.settings)

    def close(self) -> None:
        self.project.journal.close()

    def __enter__(self) -> Self:
        self.refresh()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def refresh(self) -> bool:
        """Whether any result has changed."""
        if self.project.journal_identity() != self._identity:  # it was rebuilt
            self.project = Project.open(self.project.folder)
            self._start()
        journal = self.project.journal
        if journal.revision() == self.revision and (self.project.setup is self.setup or not self.records):
            return False
        with journal.transaction("DEFERRED"):
            changes = journal.changes(self.revision)
            self.revision = journal.revision()
            setup = self.project.setup
        self._take_setup(setup)
        self._take_changes(changes)
        return True

    def _take_setup(self, setup: Setup) -> None:
        """Traces that were made with other settings are forgotten."""
        before = self.setup
        self.setup = setup
        if setup is not before and setup.settings.per_record != before.settings.per_record:
            self._measures.cache_clear()
            self._stack.cache_clear()
            self._recorded.cache_clear()
            self._kept = {}

    def _take_changes(self, changes: list[tuple[int, int, int | None]]) -> None:
        """Each collection is replaced, never changed, since a drawing thread may be reading it."""
        moved = {record: (position, point) for record, position, point in changes}
        placed = self._placed | moved
        self._placed = placed
        redone = {point for _, point in moved.values()}
        self._points = {number: point for number, point in self._points.copy().items() if number not in redone}
        in_order = sorted(placed, key=placed.__getitem__)
        self.records = Records(self.project.journal, in_order, self.records.kept_after(set(moved)))

    def daemon_status(self) -> DaemonStatus | None:
        """`running` is false once it has stopped; one that is silent has that as its problem."""
        status = self.project.journal.note(STATUS_NOTE, DaemonStatus)
        if status is None or not status.running:
            return status
        if not status.is_silent(time.time()):
            return status
        if not is_locked(self.project.folder):
            problem = "Acquisition ended without being stopped. Start `shotqc watch` again: it loses nothing."
            return DaemonStatus(status.folder, status.time, running=False, problems=(problem,))
        problem = f"The daemon is silent: its disk may be full, or its journal locked. See its {LOG_FILE} or terminal."
        return DaemonStatus(status.folder, status.time, running=True, problems=(problem,))

    def provisional(self) -> RecordResult | None:
        """The newest file's verdict while it waits its turn. It is the same object for as long as it stands."""
        result = self.project.journal.note(PROVISIONAL_NOTE, RecordResult)
        status = self.daemon_status() if result else None
        return result if status and status.running else None

    def understood(self) -> tuple[str, ...]:
        """What was understood of the settings, then of the first record's spread and source: a sentence each."""
        return self.project.journal.note(UNDERSTOOD_NOTE, tuple[str, ...]) or ()

    def orders(self, record: RecordResult) -> Orders:
        """The operator's flips, kills and spread, as they stand at this record."""
        ids = self.records.ids
        so_far = set(ids[: ids.index(record.id) + 1])
        decisions = [decision for decision, made_at in self.project.journal.standing() if made_at in so_far]
        return Orders().after(decisions)

    def free_bytes(self) -> int:
        """The room left on the project's disk."""
        return shutil.disk_usage(self.project.folder).free

    def undo(self) -> Decision | None:
        """Take back the latest decision that still stands, and return it."""
        standing = self.project.journal.standing()
        if not standing:
            return None
        latest, _ = standing[-1]
        self.project.decide(Decision(Kind.UNDO, latest.record, (latest.id,)))
        return latest

    def point(self, record: RecordResult) -> PointResult | None:
        """The shot point that a record belongs to, if any."""
        return self.project.journal.point(record.point)

    def points(self, last: int | None = None) -> list[PointResult]:
        """All of them, or just the `last` so many."""
        numbers = sorted({point for _, point in self._placed.values() if point})
        return self._points_numbered(numbers[-last:] if last else numbers)

    def points_of(self, sounding: SoundingResult) -> list[PointResult]:
        """In the order in which they were begun."""
        return self._points_numbered(sorted(sounding.points))

    def _points_numbered(self, numbers: list[int]) -> list[PointResult]:
        known = self._points  # a refresh meanwhile makes a new one, which what is read here must not spoil
        known |= {number: self.project.journal.point(number) for number in numbers if number not in known}
        points = (known[number] for number in numbers)
        return [point for point in points if point]

    def sounding(self, point: PointResult) -> SoundingResult | None:
        """The sounding that a point belongs to, if any."""
        return self.project.journal.sounding_of(point)

    def soundings(self, last: int | None = None) -> list[SoundingResult]:
        """All of them, or those of the `last` so many points, in the order in which they were begun."""
        members: dict[int, list[PointResult]] = {}
        for point in self.points(last):
            if point.shown_sounding:
                members.setdefault(point.shown_sounding, []).append(point)
        soundings = (self._kept_sounding(number, members[number]) for number in sorted(members))
        return [sounding for sounding in soundings if sounding]

    def _kept_sounding(self, number: int, points: list[PointResult]) -> SoundingResult | None:
        known = self._soundings.get(number)
        if known is None or not are_unchanged(points, known[0]):
            known = points, self.project.journal.sounding_of(points[0])
            self._soundings[number] = known
        return known[1]

    def middle_m(self, sounding: SoundingResult) -> float | None:
        """Where along the line a sounding belongs."""
        return next((point.middle_m for point in self._points_numbered(list(sounding.points[:1]))), None)

    def sounding_images(self, sounding: SoundingResult) -> SoundingImages:
        """Those of its blows and of its noise."""
        images = images_of(self.points_of(sounding), self.project.journal, self.setup.settings, self._images)
        self._images = images
        return images

    def records_of(self, point: PointResult) -> list[RecordResult]:
        """A point's records in acquisition order, with those left out of its stack."""
        return [self.records.by_id(record) for record in self.project.journal.records_of(point.id)]

    def well(self, point: PointResult) -> Well | None:
        """The borehole run that a point belongs to."""
        tool = point.placement.tool
        return Well(self.points(), tool, self.setup.settings) if tool else None

    def blow(self, record: RecordResult, point: PointResult) -> Stack:
        """One record alone: cleaned, with its polarity put right, and as it was timed."""
        alone = replace(record.treatment, shift_s=0.0, side=None)
        file = self.project.journal.file_of(record.id)
        return self._stack(((file, alone),), point.placement.spread)

    def as_recorded(self, record: RecordResult) -> Gather:
        """One record with nothing done to it, as a passive one is shown."""
        return self._recorded(self.project.journal.file_of(record.id))

    def blows(self, point: PointResult) -> tuple[tuple[File, Treatment], ...]:
        """What a point's stack is made of."""
        used = [record for record in self.records_of(point) if record.treatment.used and point.is_of_blows]
        return tuple((self.project.journal.file_of(record.id), record.treatment) for record in used)

    def stack(self, point: PointResult) -> Stack | None:
        """None where the point has no good blow, as a run of passive records has not."""
        blows = self.blows(point)
        return self._stack(blows, point.placement.spread) if blows else None

    def kept_stack(self, point: PointResult) -> Stack | None:
        """The same, kept for as long as it holds: for figures and sections that take in every point again and again."""
        made_of = self.blows(point), point.placement.spread
        known = self._kept.get(point.id)
        if known is None or known[0] != made_of:
            whole = self.stack(point)
            known = made_of, _in_use(whole) if whole else None
            self._kept[point.id] = known
        return known[1]

    def walk_away(self, point: PointResult) -> Stack | None:
        """The point's stack joined by offset with those of the points just before it that share its spread and end."""
        own = self.stack(point)
        if own is None or own.spread.offsets is None:
            return own
        stacks = [own]
        for number in range(point.id - 1, max(point.id - NEIGHBOURS, 0), -1):
            other = self.project.journal.point(number)
            if other is None or other.placement.receivers != point.placement.receivers:
                continue
            stacked = self.stack(other)
            if stacked and _can_join(stacked, own):
                stacks.append(stacked)
        return join_by_offset(stacks)

    def profile(self, subject: PointResult | SoundingResult) -> Profile | None:
        """None until the background inversion has reached it."""
        return stored_profile(self.project, subject, self.setup.settings)

    def _read(self, file: File) -> Gather:
        return self.project.recording(file, self.setup).gather

    def _cleaned(self, file: File, hum_hz: tuple[float, ...], hum_apart: bool, overlap: Overlap | None) -> Measures:
        gather = self._read(file)
        if overlap:
            gather = without_overlap(gather, self._read(self.project.journal.file_of(overlap.record)), overlap)
        return Measures(clean(gather, hum_hz, hum_apart, self.setup.settings.limits.spike_ratio))

    def _stacked(self, blows: tuple[tuple[File, Treatment], ...], spread: Spread) -> Stack:
        cleaned = [(self._measures(file, done.hum_hz, done.hum_apart, done.overlap), done) for file, done in blows]
        return stack(cleaned, spread)


def _in_use(whole: Stack) -> Stack:
    """Without the sides, or the channels after the last in use."""
    spread = whole.spread
    end = int(np.flatnonzero(spread.in_use)[-1]) + 1
    offsets = spread.offsets and spread.offsets[:end]
    places = spread.places and spread.places[:end]
    shortened = Spread(spread.components[:end], spread.stations[:end], offsets, places)
    gather = whole.gather.with_data(whole.gather.data[:end].copy())
    return Stack(gather, shortened, whole.live[:end], whole.sound[:end])


def _can_join(other: Stack, own: Stack) -> bool:
    """Whether both were shot from the same end of the spread, and sampled at the same times."""
    if not other.spread.offsets:
        return False
    same_end = np.array_equal(other.spread.along < 0, own.spread.along < 0)
    return same_end and np.array_equal(other.gather.times, own.gather.times)

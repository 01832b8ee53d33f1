"""What a screen reads: the journal's results, and the traces and images behind them."""

import time
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from acq.daemon import PULSE_S, Pulse
from acq.journal import File
from acq.pipeline import NEIGHBOURS
from acq.profiles import stored_profile
from acq.project import Project
from acq.results import PointResult, RecordResult
from qc.cleaning import Treatment, clean
from qc.findings import Code, Finding, has
from qc.levels import Levels
from qc.spread import Spread
from qc.stacking import Stack, join_by_offset, stack
from qc.vs.inversion import Profile


@dataclass(frozen=True)
class Fault:
    """One entry in the history of the channels' health: a fault, and the run of records that had it."""

    finding: Finding
    first: str
    last: str
    records: int
    over: bool


class Viewer:
    """Stacks are made again from the raw copies and each record's treatment, so nothing else need be stored."""

    def __init__(self, folder: Path) -> None:
        self.project = Project.open(folder)
        self.setup = self.project.setup
        self.records: list[RecordResult] = []
        self._placed: dict[int, tuple[int, RecordResult]] = {}
        self._revision = 0
        self._levels = lru_cache(24)(self._cleaned)
        self._stack = lru_cache(4)(self._stacked)

    def close(self) -> None:
        self.project.journal.close()

    def refresh(self) -> bool:
        """Whether any result has changed."""
        journal = self.project.journal
        if journal.revision() == self._revision:
            return False
        with journal.transaction("DEFERRED"):
            self._placed |= {record.id: (position, record) for position, record in journal.results(self._revision)}
            self._revision, setup = journal.revision(), self.project.setup
        if setup != self.setup:
            self.setup = setup
            self._levels.cache_clear()
            self._stack.cache_clear()
        self.records = [record for _, record in sorted(self._placed.values(), key=lambda placed: placed[0])]
        return True

    def pulse(self) -> Pulse | None:
        """`running` is false once the daemon has stopped, or has fallen silent."""
        pulse = self.project.journal.note("pulse", Pulse)
        return pulse and replace(pulse, running=pulse.running and abs(time.time() - pulse.time) < 5 * PULSE_S)

    def point(self, record: RecordResult) -> PointResult | None:
        return self.project.journal.point(record.point)

    def blow(self, record: RecordResult, point: PointResult) -> Stack:
        """One record alone: cleaned, with its polarity put right, and as it was timed."""
        alone = replace(record.treatment, shift_s=0.0, side=None)
        return self._stack(((self.project.journal.file_of(record.id), alone),), point.placement.spread)

    def stack(self, point: PointResult) -> Stack | None:
        """None where the point has no good blow."""
        used = [record for record in self.records if record.point == point.id and record.treatment.used]
        blows = tuple((self.project.journal.file_of(record.id), record.treatment) for record in used)
        return self._stack(blows, point.placement.spread) if blows else None

    def points(self) -> list[PointResult]:
        return [
            point
            for number in dict.fromkeys(r.point for r in self.records)
            if (point := self.project.journal.point(number))
        ]

    def walk_away(self, point: PointResult) -> Stack | None:
        """The point's stack joined by offset with those of the points just before it that share its spread and end."""
        if (own := self.stack(point)) is None or own.spread.offsets is None:
            return own
        stacks = [own]
        for number in range(point.id - 1, max(point.id - NEIGHBOURS, 0), -1):
            other = self.project.journal.point(number)
            if other and other.placement.receivers == point.placement.receivers and (stacked := self.stack(other)):
                same_end = stacked.spread.offsets and np.array_equal(stacked.spread.along < 0, own.spread.along < 0)
                if same_end and np.array_equal(stacked.gather.times, own.gather.times):
                    stacks.append(stacked)
        return join_by_offset(stacks)

    def profile(self, point: PointResult) -> Profile | None:
        """None until the background inversion has reached it."""
        return stored_profile(self.project, point, self.setup.settings)

    def health(self) -> list[Fault]:
        """Each channel fault once for as long as it lasted, those that still stand first."""
        past: list[Fault] = []
        standing: dict[tuple[Code, tuple[int, ...]], Fault] = {}
        for record in self.records:
            if record.point is None or has(record.findings, Code.NO_SHOT):
                continue
            now: dict[tuple[Code, tuple[int, ...]], Fault] = {}
            for finding in record.findings:
                if finding.channels and finding.code is not Code.SETTINGS_CHANGED:
                    key = finding.code, () if finding.code is Code.HUM else finding.channels
                    known = standing.pop(key, None) or now.get(key)
                    first, count = (known.first, known.records) if known else (record.file, 0)
                    now[key] = Fault(finding, first, record.file, count + 1, False)
            past += [replace(fault, over=True) for fault in standing.values()]
            standing = now
        return [*standing.values(), *reversed(past)]

    def _cleaned(self, file: File, hum_hz: tuple[float, ...]) -> Levels:
        gather = self.project.recording(file, self.setup).gather
        return Levels(clean(gather, hum_hz, self.setup.settings.limits.spike_ratio))

    def _stacked(self, blows: tuple[tuple[File, Treatment], ...], spread: Spread) -> Stack:
        return stack([(self._levels(file, treatment.hum_hz), treatment) for file, treatment in blows], spread)

"""The shot point being shot: its blows judged together, stacked, and summed up by the survey's recipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acq.model.archive import Part, digest
from acq.model.decisions import Decision, Kind, latest
from acq.model.faults import FaultHistory
from acq.model.grounds import Grounds
from acq.model.results import PointResult, RecordResult
from acq.model.state import PointKey
from acq.pipeline.comparing import signature_of
from acq.pipeline.sounding import Sounding
from acq.pipeline.standing import in_light_of, is_no_blow
from acq.settings.model import Settings
from acq.surveys.recipe import StackedPoint, Survey
from qc.checks.blow import Blow
from qc.checks.polarity import Evidence, with_hindsight
from qc.checks.wiring import wiring
from qc.dispersion.curve import Curve
from qc.findings import Code, Finding, Verdict, has
from qc.signal.robust import quantile
from qc.stack.consensus import Candidate, Judgement, judge
from qc.stack.stacking import Stack, stack
from qc.stack.strikes import AUTO, SIDE_NAMES, other

_BEST_SHARE_OF_BAND = 0.1  # a record's signal to noise is what this share of the frequencies reaches


@dataclass(frozen=True, eq=False)
class Entry:
    """A record in a point. The candidate's findings leave out polarity, which later blows may revise."""

    record: RecordResult  # as far as it is known before the point has judged it
    candidate: Candidate
    evidence: Evidence
    decisions: Sequence[Decision]
    faults: FaultHistory | None = None  # as they stood before it, if it began a visit to the point


@dataclass(frozen=True, eq=False)
class _Stage:
    """A point's result as it stood after the record with this id."""

    record: int
    result: PointResult


class Point:
    """One that the crew comes back to is given its `entries` and their `records` as they were left."""

    def __init__(
        self,
        result: PointResult,
        key: PointKey,
        survey: Survey,
        settings: Settings,
        entries: Sequence[Entry] = (),
        records: Sequence[RecordResult] = (),
    ) -> None:
        self.key = key
        self.key_digest = digest(key)
        self.result = result
        self.records = tuple(records)
        self.faults = FaultHistory()  # as they stand after its last record
        self.part: Part | None = None
        self.grounds = Grounds()  # of the advice after its last record
        self._entries = list(entries)
        self._survey = survey
        self._settings = settings
        self._before: _Stage | None = None  # as it stood before the stack last changed

    @classmethod
    def new(cls, number: int, key: PointKey, survey: Survey, settings: Settings) -> "Point":
        """With no record in it."""
        return cls(PointResult(number, key.placement, ()), key, survey, settings)

    @property
    def full(self) -> bool:
        """Whether it takes no more records."""
        return len(self._entries) >= self._settings.limits.most_blows

    @property
    def stacked(self) -> list[Candidate]:
        """The blows in its stack."""
        return [
            entry.candidate for entry, record in zip(self._entries, self.records, strict=True) if record.treatment.used
        ]

    @property
    def last_stray(self) -> Candidate | None:
        """The latest blow, if it was left out for being unlike the others."""
        rejections = [finding for finding in self.records[-1].findings if finding.severity == Verdict.NO_GO]
        return self._entries[-1].candidate if has(rejections, Code.OUTLIER, Code.GEOMETRY) else None

    def add(
        self, entry: Entry, evidence: Evidence, neighbours: tuple[PointResult, ...], sounding: Sounding | None
    ) -> Sounding | None:
        """Judge every blow afresh, and return the sounding with the point as it now stands. An error changes nothing.

        `evidence` is all that is known of the wiring by now.
        """
        entries = [*self._entries, entry]
        candidates = [self._wired(each, evidence) for each in entries]
        records, faults = self._results(entries, judge(candidates, self._settings.limits))
        result, part, grounds = self.result, None, Grounds()
        present = _Stage(self.records[-1].id, self.result) if self.records else None
        if any(record.treatment.used for record in records):
            before = self._one_blow_earlier(records, present)
            curve_before = before.result.curve if before else ()
            point = self._stacked(entries, records, neighbours, sounding.guide if sounding else (), curve_before)
            summary = self._survey.summarise(point)
            records, part = summary.records, summary.part
            sounding = sounding and sounding.with_part(part, summary.point.wave)
            whole_curve, _ = sounding.joined() if sounding else ((), None)
            found = self._survey.advise(point, replace(summary, sounding=whole_curve))
            grounds = found if isinstance(found, Grounds) else Grounds(regardless=found)
            grounds = replace(grounds, after=before.record if before else None)
            advice = grounds.advice(before.result.next if before else None, self._settings)
            result = replace(summary.point, next=advice or self.result.next)
        if result.records != self.result.records:
            self._before = present
        self.result = replace(result, sounding=sounding.id if sounding else None)
        self._entries, self.records, self.faults, self.part = entries, records, faults, part
        self.grounds = grounds
        return sounding

    def unfinished(self) -> Finding | None:
        """What to report if the crew moves on now."""
        pattern = self._survey.pattern(self._settings)
        needs_both_sides = pattern is not None and (pattern == AUTO or len(set(pattern)) > 1)
        sides = {record.treatment.side for record in self.records if record.treatment.used}
        if len(sides) != 1 or not needs_both_sides:
            return None
        lacking = other(sides.pop() or "L")
        message = f"Point {self.result.id} was left with no blow from the {SIDE_NAMES[lacking]}."
        return Finding(Code.STRIKE_SIDE, Verdict.WARN, message, "Go back and shoot both sides there.")

    def closing(self) -> tuple[RecordResult, ...]:
        """The results that change when the crew moves on."""
        finding = self.unfinished()
        if finding is None:
            return ()
        last = [record for record in self.records if record.treatment.used][-1]
        return (replace(last, findings=(*last.findings, finding)),)

    def _wired(self, entry: Entry, evidence: Evidence) -> Candidate:
        """With its polarity as the blows since have shown it."""
        candidate, settings = entry.candidate, self._settings
        if is_no_blow(candidate.findings):
            return candidate
        evidence = with_hindsight(entry.evidence, evidence, settings.limits.polarity_score)
        flipped, findings = wiring(candidate.blow, evidence, settings.channels.auto_polarity, settings.limits)
        if not np.array_equal(flipped, candidate.flipped):
            signature = signature_of(candidate.blow, flipped, self._survey, settings)
            candidate = replace(candidate, flipped=flipped, signature=signature)
        return replace(candidate, findings=(*candidate.findings, *findings))

    def _results(
        self, entries: Sequence[Entry], judged: Sequence[Judgement]
    ) -> tuple[tuple[RecordResult, ...], FaultHistory]:
        """Each record's result, and the faults as they stand after the last."""
        first_shift_s = next((each.treatment.shift_s for each in judged if each.treatment.used), 0.0)
        faults = FaultHistory()
        records = []
        for entry, judgement in zip(entries, judged, strict=True):
            blow = entry.candidate.blow
            faults = entry.faults or faults
            acknowledged = latest(entry.decisions, Kind.ACKNOWLEDGE) is not None
            findings, faults = in_light_of(faults, judgement.findings, self._settings.limits, acknowledged=acknowledged)
            record = replace(
                entry.record.with_findings(findings),
                point=self.result.id,
                treatment=replace(judgement.treatment, overlap=entry.record.treatment.overlap),
                shift_s=round(judgement.treatment.shift_s - first_shift_s, 6) if judgement.compared else None,
                snr_db=_best_snr_db(blow),
            )
            if not has(findings, Code.NO_SHOT):
                record = self._survey.describe(record, blow, self.key.placement, self._settings)
            records.append(record.numbered(self.key.placement.spread.numbering))
        return tuple(records), faults

    def _stacked(
        self,
        entries: Sequence[Entry],
        records: tuple[RecordResult, ...],
        neighbours: tuple[PointResult, ...],
        guide: Curve,
        curve_before: Curve,
    ) -> StackedPoint:
        return StackedPoint(
            id=self.result.id,
            placement=self.key.placement,
            records=records,
            decisions=tuple(entry.decisions for entry in entries),
            stack=self._stack(entries, records),
            neighbours=neighbours,
            guide=guide,
            curve_before=curve_before,
            pattern=self._survey.pattern(self._settings),
            settings=self._settings,
        )

    def _one_blow_earlier(self, records: Sequence[RecordResult], present: _Stage | None) -> _Stage | None:
        """None unless the stack has only grown since: what rested on a blow that is now left out does not hold."""
        files = tuple(record.file for record in records if record.treatment.used)
        before = self._before if files == self.result.records else present
        return before if before and before.result.records and set(before.result.records) <= set(files) else None

    def _stack(self, entries: Sequence[Entry], records: Sequence[RecordResult]) -> Stack:
        """It has no offsets if most of its blows contradict them."""
        pairs = zip(entries, records, strict=True)
        used = [(entry.candidate.blow, record.treatment) for entry, record in pairs if record.treatment.used]
        spreads = [blow.spread for blow, _ in used]
        commonest = max(spreads, key=spreads.count)
        spread = self.key.placement.spread if commonest.offsets else commonest
        return stack([(blow.measures, treatment) for blow, treatment in used], spread)


def _best_snr_db(blow: Blow) -> float | None:
    if blow.snr_db is None:
        return None
    return round(quantile(blow.snr_db, 1 - _BEST_SHARE_OF_BAND), 1)

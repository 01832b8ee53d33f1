"""The fourth stage: a blow joins the open shot point, goes back to an earlier one, or begins the next."""

from dataclasses import dataclass, replace

from acq.model.archive import Archive, EarlierPoint, EarlierRecord, Receipt, digest
from acq.model.state import Acquisition, PointHistory, PointKey, State
from acq.pipeline import grouping
from acq.pipeline.admitting import Admission
from acq.pipeline.comparing import EarlierBlows, signature_of
from acq.pipeline.counting import Count, steps_of_last
from acq.pipeline.examining import Examination
from acq.pipeline.incoming import Incoming, bare_result
from acq.pipeline.point import Entry, Point
from acq.pipeline.standing import at_new_point
from qc.findings import Code, Finding, Verdict, mask_of
from qc.stack.consensus import Candidate


@dataclass(frozen=True, eq=False)
class Destination:
    """The point that a record goes into, and how it came there.

    It is `returned_to` if the crew had left it. It is `unannounced` if only the waveforms tell it from the one before.
    """

    point: Point
    stays: bool = False
    returned_to: EarlierPoint | None = None
    unannounced: bool = False
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Arrival:
    """A record as the first three stages leave it."""

    record: Incoming
    examined: Examination
    admission: Admission
    count: Count

    @property
    def candidate(self) -> Candidate:
        """With its side and the operator's ruling."""
        side = self.count.after.tally.side if self.admission.struck else None
        return replace(self.examined.candidate, side=side, accepted=self.admission.accepted)

    @property
    def key(self) -> PointKey:
        """Records whose place is unknown are stacked only by count."""
        record, examined = self.record, self.examined
        turn = examined.counted_steps
        if examined.location.unknown:
            counted = record.survey.source_steps and record.settings.geometry.records_per_point
            turn = steps_of_last(record, self.count.after.tally) if counted else record.id
        return PointKey(examined.placement, turn, Acquisition.of(record.recording))


def destination(
    arrival: Arrival, state: State, open_point: Point | None, archive: Archive | None, earlier: EarlierBlows
) -> Destination:
    """The open point if the record belongs to it; else one that the crew had left at this place; else a new one."""
    record, before, key = arrival.record, state.points, arrival.key
    if open_point and _stays(arrival, key, open_point):
        return Destination(open_point, stays=True, unannounced=before.unannounced)

    same_place = digest(key) == before.key
    left = None if same_place else _left_here(arrival, key, before, archive)
    if left and len(left.records) < record.settings.limits.most_blows:
        entries = [_entry_again(each, record, state, earlier) for each in left.records]
        point = Point(left.result, key, record.survey, record.settings, entries, [each.result for each in left.records])
        return Destination(point, returned_to=left)

    point = Point.new(before.count + 1, key, record.survey, record.settings)
    if left or (same_place and before.full):
        return Destination(point, findings=(_begins_another(record),))
    return Destination(point, unannounced=same_place)


def _stays(arrival: Arrival, key: PointKey, point: Point) -> bool:
    record, examined = arrival.record, arrival.examined
    if point.full:
        return False
    if not arrival.admission.struck:
        on_the_move = examined.location.towed and key.acquisition == point.key.acquisition
        return key == point.key or on_the_move
    if key != point.key:
        return False
    place = grouping.place_of(record, examined, point)
    return grouping.belongs(arrival.candidate, place, point, record.settings.limits)


def _left_here(arrival: Arrival, key: PointKey, before: PointHistory, archive: Archive | None) -> EarlierPoint | None:
    """A tool never faces the same way twice, and a record that has no sure place cannot have come back to one."""
    placed = key.placement.source is not None and arrival.examined.candidate.blow.spread.offsets is not None
    if archive is None or arrival.record.survey.phones_turn or not placed:
        return None
    return archive.point_with(digest(key), before.count, arrival.record.id)


def _entry_again(earlier: EarlierRecord, record: Incoming, state: State, blows: EarlierBlows) -> Entry:
    receipt = earlier.receipt
    found = blows.examined(receipt.blow, receipt.orders, state)
    flipped = mask_of(receipt.blow.flipped, len(found.blow.live))
    signature = signature_of(found.blow, flipped, record.survey, record.settings)
    candidate = Candidate(found.blow, receipt.findings, flipped, signature, receipt.side, receipt.accepted)
    bare = bare_result(earlier.result.id, earlier.result.file, earlier.known, receipt.blow.overlap)
    return Entry(bare, candidate, found.evidence, earlier.known.decisions, receipt.faults)


def _begins_another(record: Incoming) -> Finding:
    most = record.settings.limits.most_blows
    message = f"This position has its {most} records, so a new point begins here. The sounding has both."
    return Finding(Code.POINT_FULL, Verdict.GO, message, "More blows here gain little.", limit=most)


def entry_for(arrival: Arrival, where: Destination, state: State) -> tuple[Entry, Receipt]:
    """The record as its point takes it, and what it would take to do so again."""
    record, examined, candidate = arrival.record, arrival.examined, arrival.candidate
    findings = [*arrival.admission.findings, *arrival.count.findings, *where.findings]
    faults = None
    if not where.stays:
        findings += filter(None, [state.points.unfinished])
        faults = at_new_point(state.points.faults, phones_moved=record.survey.phones_turn)
    if arrival.admission.struck:
        findings += examined.location.findings
        source_m = examined.placement.source_m
        if where.unannounced and source_m is not None and candidate.blow.spread.offsets:
            findings.append(grouping.unannounced_move(source_m, record.settings.limits))

    candidate = replace(candidate, findings=(*findings, *candidate.findings))
    bare = bare_result(record.id, record.name, record.known, record.overlap)
    receipt = Receipt(
        examined.as_earlier(record.id), state.orders, candidate.findings, candidate.side, candidate.accepted, faults
    )
    return Entry(bare, candidate, examined.evidence, record.known.decisions, faults), receipt


def history_after(where: Destination, before: PointHistory) -> PointHistory:
    """Once the record is in its point."""
    point = where.point
    count = max(before.count, point.result.id)
    return PointHistory(count, point.faults, point.unfinished(), point.key_digest, point.full, where.unannounced)

"""The one pipeline: records go in, in acquisition order, and results come out."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from acq import continuity
from acq.channel_map import known_faults
from acq.continuity import Acquisition
from acq.geometry import Origin, Placement, origin_of, place
from acq.point import Entry, Point
from acq.results import PointResult, RecordResult
from acq.sequence import Tally, count_blow, count_unread, steps_before
from acq.settings.model import Setup
from acq.settings.tables import shot_for
from drivers.formats.errors import ForeignError, UnreadableError
from drivers.formats.recording import Recording
from qc.blow import measure
from qc.checks.wiring import polarity_evidence, wiring
from qc.consensus import Member
from qc.findings import Code, Finding, Verdict, has, mask_of, numbers
from qc.inspection import failure, inspect
from qc.likeness import Signature, profile_change_db, signature
from qc.polarity import Evidence, accumulate
from qc.strikes import leftness

NEIGHBOURS = 12  # earlier points that a point is compared with
_FINGERPRINTS = 50

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reference:
    """An earlier blow, by what it takes to measure it again."""

    id: int
    steps: int
    flipped: tuple[int, ...]


@dataclass(frozen=True)
class Carry:
    """All that one record hands to the next. With it, the pipeline can be taken up again at any point's start."""

    points: int = 0
    origin: Origin | None = None
    tally: Tally = field(default_factory=Tally)
    latest: dict[str, Reference] = field(default_factory=dict)  # by side; "" where blows have none
    evidence: tuple[tuple[int, int, float], ...] = ()
    acquisition: Acquisition | None = None
    findings: tuple[Finding, ...] = ()
    unfinished: Finding | None = None
    fingerprints: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Update:
    """The new record's result, with all that it revised. `opened` is the carry before it, if it began a point."""

    record: RecordResult
    point: PointResult | None = None
    revised: tuple[RecordResult, ...] = ()
    opened: Carry | None = None


@dataclass(frozen=True, eq=False)
class _Seen:
    """A record measured at one place."""

    placement: Placement
    steps: int
    member: Member
    evidence: Evidence


class Pipeline:
    def __init__(
        self,
        setup: Setup,
        load: Callable[[int], tuple[str, Recording]],
        carry: Carry | None = None,
        neighbours: Sequence[PointResult] = (),
    ) -> None:
        """`load` gives a record's name and contents by its id."""
        self._setup, self._settings, self._load = setup, setup.settings, load
        self._carry = carry or Carry()
        self._neighbours = tuple(neighbours)
        self._point: Point | None = None
        self._signatures: dict[Reference, Signature] = {}

    def add(self, record: int, name: str) -> Update:
        """Whatever is wrong with a record, it gets a result."""
        try:
            return self._process(record, *self._load(record))
        except UnreadableError as error:
            finding = Finding(Code.UNREADABLE, Verdict.NO_GO, f"{name} cannot be read. {error.cause}", error.remedy)
            if not isinstance(error, ForeignError):
                self._carry = replace(self._carry, tally=count_unread(self._carry.tally, self._settings))
        except Exception as error:
            log.debug("%s could not be processed", name, exc_info=True)
            finding = failure(f"The processing of {name}", error, Verdict.NO_GO)
        return Update(RecordResult(record, name, (finding,)))

    def _process(self, record: int, name: str, recording: Recording) -> Update:
        start, acquisition = self._carry, Acquisition.of(recording)
        carry = replace(start, origin=start.origin or origin_of(recording, shot_for(self._setup.shots, name)))
        if start.acquisition and len(start.acquisition.gains) != len(acquisition.gains):
            carry = replace(carry, evidence=(), latest={})
        seen = self._measure(name, recording, carry, steps_before(carry.tally.taken, self._settings))
        findings = continuity.settings_changed(start.acquisition, acquisition)
        struck = not has(seen.member.findings, Code.NO_SHOT)
        if struck and (mark := continuity.fingerprint(recording)) in carry.fingerprints:
            struck, findings = False, [*findings, continuity.duplicate(carry.fingerprints[mark])]
        evidence = _evidence(carry)
        if struck:
            tally, said = self._count(name, seen, carry)
            if (steps := steps_before(tally.taken - 1, self._settings)) != seen.steps:
                seen = self._measure(name, recording, carry, steps)
            evidence, findings = (
                accumulate(evidence, seen.evidence, self._settings.limits.polarity_score),
                findings + said,
            )
            marks = dict([*carry.fingerprints.items(), (mark, name)][-_FINGERPRINTS:])
            carry = replace(
                carry,
                tally=tally,
                fingerprints=marks,
                evidence=tuple((*pair, score) for pair, score in evidence.items()),
            )

        point = left = self._point
        neighbours, key = self._neighbours, (seen.placement, seen.steps, acquisition)
        if point is None or point.key != key or len(point.entries) >= self._settings.limits.most_blows:
            neighbours = (*neighbours, *([left.result] if left else []))[-NEIGHBOURS:]
            point = Point(carry.points + 1, key, seen.placement, self._settings, carry.findings, neighbours)
            findings += filter(None, [carry.unfinished])
        member = replace(
            seen.member, findings=(*findings, *seen.member.findings), side=carry.tally.side if struck else None
        )
        point.add(Entry(record, name, member, seen.evidence), evidence)

        *revised, result = point.records
        carry = replace(carry, points=point.result.id, acquisition=acquisition, unfinished=point.unfinished())
        if struck:
            carry = self._remember(carry, result, Reference(record, seen.steps, numbers(member.flipped)), member)
        self._point, self._carry, self._neighbours = point, carry, neighbours
        if point is left:
            return Update(result, point.result, tuple(revised))
        return Update(result, point.result, left.closing() if left else (), start)

    def _measure(self, name: str, recording: Recording, carry: Carry, steps: int) -> _Seen:
        assert carry.origin is not None
        settings, limits = self._settings, self._settings.limits
        placement, findings = place(recording, self._setup, shot_for(self._setup.shots, name), carry.origin, steps)
        if not placement.spread.in_use.any():
            raise UnreadableError("None of its channels is in use.", "Check ignore under [channels] in survey.toml.")
        if recording.missing_traces:
            message = f"{name} ends {recording.missing_traces} traces short of the number in its header."
            findings.append(Finding(Code.UNREADABLE, Verdict.WARN, message, "Copy the file again if it was cut off."))
        known = known_faults(recording, settings, placement.spacing_from_headers)
        blow, found = inspect(measure(recording.gather, placement.spread, known, limits), limits)
        own = polarity_evidence(blow)
        so_far = accumulate(_evidence(carry), own, limits.polarity_score)
        flipped, _ = wiring(blow, so_far, settings.channels.auto_polarity, limits)
        return _Seen(placement, steps, Member(blow, (*findings, *found), flipped, signature(blow, flipped)), own)

    def _count(self, name: str, seen: _Seen, carry: Carry) -> tuple[Tally, list[Finding]]:
        settings, own = self._settings, seen.member.signature

        def moved() -> bool:
            last = carry.latest.get(carry.tally.side or "")
            if last is None or last.steps != steps_before(carry.tally.taken - 1, settings):
                return False
            return profile_change_db(self._signature(last, carry), own) > settings.limits.moved_db

        sides = {side: self._signature(last, carry) for side, last in carry.latest.items() if side}
        stated = shot_for(self._setup.shots, name).side
        return count_blow(carry.tally, settings, seen.placement.source, stated, leftness(own, sides), moved)

    def _remember(self, carry: Carry, result: RecordResult, reference: Reference, member: Member) -> Carry:
        carry = replace(carry, findings=result.findings)
        if result.verdict == Verdict.NO_GO:
            return replace(carry, tally=replace(carry.tally, owed=True))
        latest = {**carry.latest, member.side or "": reference}
        known = self._signatures | {reference: member.signature}
        self._signatures = {last: known[last] for last in latest.values() if last in known}
        return replace(carry, latest=latest)

    def _signature(self, reference: Reference, carry: Carry) -> Signature:
        if reference not in self._signatures:
            blow = self._measure(*self._load(reference.id), carry, reference.steps).member.blow
            self._signatures[reference] = signature(blow, mask_of(reference.flipped, len(blow.live)))
        return self._signatures[reference]


def _evidence(carry: Carry) -> Evidence:
    return {(first, second): score for first, second, score in carry.evidence}

"""What the pipeline makes of records, shot points and soundings."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from acq.model.placement import Placement
from acq.model.readings import Reading
from qc.advice import Advice, Next
from qc.arrays import Floats
from qc.borehole.levels import Level
from qc.depth_advice import Reach
from qc.dispersion.combining import table_of
from qc.dispersion.curve import Curve
from qc.findings import Finding, Verdict, verdict_of
from qc.numbering import Numbering, on_recorder, renumbered
from qc.signal.cleaning import Treatment

BLOW, PASSIVE = "blow", "passive"  # the kinds of record, and of point
_JUDGED_ALONE = "An earlier shotqc judged this point alone. Watch or check the project again to join a spread."
_NO_GOOD_BLOW = Next(Advice.HIT_AGAIN, "The point has no good blow yet.", 1)


@dataclass(frozen=True)
class FirstBreak:
    """When the first energy reached a channel, in seconds after the blow."""

    channel: int
    time_s: float
    confidence: float


@dataclass(frozen=True)
class RecordResult:
    """What was found in one record. `point` is the id of the shot point that it belongs to."""

    id: int
    file: str
    findings: tuple[Finding, ...]
    point: int | None = None
    treatment: Treatment = field(default_factory=Treatment)
    shift_s: float | None = None
    snr_db: float | None = None
    first_breaks: tuple[FirstBreak, ...] = ()
    levels: tuple[Level, ...] = ()
    readings: tuple[Reading, ...] = ()  # without their paths
    notes: tuple[str, ...] = ()
    kind: str = BLOW
    numbering: Numbering = ()

    @property
    def verdict(self) -> Verdict:
        """That of the gravest finding."""
        return verdict_of(self.findings)

    def with_findings(self, more: Iterable[Finding]) -> "RecordResult":
        """With these as well, the gravest first."""
        findings = sorted((*self.findings, *more), key=lambda finding: -finding.severity.rank)
        return replace(self, findings=tuple(findings))

    def numbered(self, numbering: Numbering) -> "RecordResult":
        """With its messages, which the checks wrote in file order, in the recorder's numbers."""
        if not numbering:
            return self
        findings = tuple(replace(each, message=renumbered(each.message, numbering)) for each in self.findings)
        return replace(self, findings=findings, numbering=numbering)

    def on_recorder(self, channels: Iterable[int]) -> tuple[int, ...]:
        """What the crew calls these channels of its file."""
        return on_recorder(channels, self.numbering)


@dataclass(frozen=True)
class PointResult:
    """What the blows of one shot point give together, and what the crew should do next."""

    id: int
    placement: Placement
    records: tuple[str, ...]  # those in its stack
    next: Next = _NO_GOOD_BLOW
    curve: Curve = ()
    combined: Curve = ()  # with the earlier points of the same spread
    findings: tuple[Finding, ...] = ()
    wave: str = "rayleigh"  # of `curve`
    love: Curve = ()  # where the spread has transverse phones as well
    levels: tuple[Level, ...] = ()  # of the stack, downhole
    missing_depths_m: tuple[float, ...] = ()  # of the run, as it stood at this point
    ruling: int = 0  # the latest decision that accepted one of its records
    sounding: int | None = None
    kind: str = BLOW

    @property
    def is_of_blows(self) -> bool:
        """As against a run of passive records."""
        return self.kind == BLOW

    @property
    def shown_sounding(self) -> int | None:
        """The id of its sounding. A result of shotqc 0.2 is in none, so its point stands as one."""
        stands_alone = self.curve and self.placement.receivers
        return self.sounding or (self.id if stands_alone else None)

    @cached_property
    def trusted_table(self) -> Floats:
        """Its curve, in the form in which every later blow nearby combines it."""
        return table_of(self.curve)

    @cached_property
    def middle_m(self) -> float | None:
        """Where along the line the curve belongs."""
        receivers = self.placement.receivers or ()
        in_use = self.placement.spread.in_use
        along_m = [self.placement.along_m(place) for place, used in zip(receivers, in_use, strict=False) if used]
        if not along_m:
            return None
        return (min(along_m) + max(along_m)) / 2

    @property
    def source_m(self) -> float | None:
        """Where along the line the source stood."""
        return self.placement.source_m


@dataclass(frozen=True)
class SoundingResult:
    """All that one spread recorded. `key` names the spread. `positions` of its points have an image of blows in it."""

    id: int
    key: str
    points: tuple[int, ...]
    curve: Curve
    wave: str
    reason: str
    positions: int
    noise_s: float  # of ambient noise
    state: str = ""  # as much of `reason` as holds whatever the target depth
    reach: Reach | None = None  # of the layout that sees deepest; None once there is noise

    @classmethod
    def of_earlier_result(cls, point: PointResult) -> "SoundingResult":
        """A point that shotqc 0.2 judged, as a sounding of its own. It has no `key`."""
        return cls(point.id, "", (point.id,), point.curve, point.wave, _JUDGED_ALONE, 1, 0.0)

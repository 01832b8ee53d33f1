"""What the pipeline makes of records and shot points, and the JSON that reports it."""

from dataclasses import asdict, dataclass, field
from typing import Any

from acq.geometry import Placement
from qc.advice import Next
from qc.cleaning import Treatment
from qc.dispersion.curve import Curve, depth_reached, usable_band
from qc.findings import Finding, Verdict, verdict_of


@dataclass(frozen=True)
class FirstBreak:
    channel: int
    time_s: float
    confidence: float


@dataclass(frozen=True)
class RecordResult:
    id: int
    file: str
    findings: tuple[Finding, ...]
    point: int | None = None
    treatment: Treatment = field(default_factory=Treatment)
    shift_s: float | None = None
    snr_db: float | None = None
    first_breaks: tuple[FirstBreak, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.findings)


@dataclass(frozen=True)
class PointResult:
    id: int
    placement: Placement
    records: tuple[str, ...]  # those in its stack
    next: Next
    curve: Curve = ()
    combined: Curve = ()  # with the earlier points of the same spread
    findings: tuple[Finding, ...] = ()

    @property
    def source_m(self) -> float | None:
        return self.placement.source[0] if self.placement.source else None


def record_event(record: RecordResult, point: PointResult | None) -> dict[str, Any]:
    return {
        "event": "record",
        "file": record.file,
        "verdict": record.verdict,
        "side": record.treatment.side,
        "source_m": point and point.source_m,
        "shift_s": record.shift_s,
        "snr_db": record.snr_db,
        "findings": [vars(finding) for finding in record.findings],
        "first_breaks": [vars(found) for found in record.first_breaks],
        "point": point and _point(point),
        "levels": None,
    }


def _point(point: PointResult) -> dict[str, Any]:
    return {
        "id": point.id,
        "records": point.records,
        **asdict(point.next),
        "band_hz": usable_band(point.curve),
        "depth_m": depth_reached(point.curve),
        "vs30_mps": None,
        "curve": [vars(pick) for pick in point.curve],
        "combined_curve": [vars(pick) for pick in point.combined],
        "profile": None,
        "findings": [vars(finding) for finding in point.findings],
    }

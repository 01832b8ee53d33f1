"""What the pipeline makes of records and shot points, and the JSON that reports it."""

from dataclasses import asdict, dataclass, field
from typing import Any

from acq.geometry import Placement
from acq.readings import Reading
from qc.advice import Next
from qc.borehole.levels import Level
from qc.cleaning import Treatment
from qc.dispersion.curve import Curve, depth_reached, usable_band
from qc.findings import Finding, Verdict, verdict_of
from qc.vs.inversion import Profile
from qc.vs.quick import quick_profile, vs30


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
    levels: tuple[Level, ...] = ()
    readings: tuple[Reading, ...] = ()  # without their paths
    notes: tuple[str, ...] = ()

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
    wave: str = "rayleigh"  # of `curve`
    love: Curve = ()  # where the spread has transverse phones as well
    levels: tuple[Level, ...] = ()  # of the stack, downhole
    missing_depths_m: tuple[float, ...] = ()  # of the run, as it stood at this point
    ruling: int = 0  # the latest decision that accepted one of its records

    @property
    def middle_m(self) -> float | None:
        """Where along the line the curve belongs."""
        spread, receivers = self.placement.spread, self.placement.receivers or ()
        xs = [x for (x, _, _), used in zip(receivers, spread.in_use, strict=False) if used]
        return (min(xs) + max(xs)) / 2 if xs else None

    @property
    def source_m(self) -> float | None:
        return self.placement.source[0] if self.placement.source else None


def record_event(record: RecordResult, point: PointResult | None, profile: Profile | None = None) -> dict[str, Any]:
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
        "point": point and _point(point, profile),
        "levels": [vars(level) for level in record.levels] or None,
        "readings": [{k: v for k, v in asdict(each).items() if k != "path"} for each in record.readings],
        "notes": record.notes,
    }


def _point(point: PointResult, profile: Profile | None) -> dict[str, Any]:
    site, quick = (
        vs30(point.curve, point.wave),
        zip(*(part.round(2).tolist() for part in quick_profile(point.curve)), strict=True),
    )
    return {
        "id": point.id,
        "records": point.records,
        **asdict(point.next),
        "band_hz": usable_band(point.curve),
        "depth_m": depth_reached(point.curve),
        "vs30_mps": None if isinstance(site, str) else site.vs30_mps,
        "vs30": None if isinstance(site, str) else asdict(site),
        "vs30_missing": site if isinstance(site, str) else None,
        "wave": point.wave,
        "love_curve": [vars(pick) for pick in point.love],
        "quick_profile": [{"depth_m": depth, "vs_mps": vs} for depth, vs in quick],
        "curve": [vars(pick) for pick in point.curve],
        "combined_curve": [vars(pick) for pick in point.combined],
        "profile": [vars(layer) for layer in profile.layers] if profile and profile.converged else None,
        "inversion": profile
        and {
            "label": "field estimate",
            "vs10_mps": profile.vs10_mps,
            **{k: v for k, v in vars(profile).items() if k != "layers"},
        },
        "findings": [vars(finding) for finding in point.findings],
        "map": (mapped := point.placement.mapped)
        and {"crs": mapped.crs, "source_m": mapped.source, "receivers_m": mapped.receivers},
        "levels": [vars(level) for level in point.levels] or None,
        "missing_depths_m": point.missing_depths_m if point.placement.tool else None,
    }

"""Results as lines of text."""

import json
from collections.abc import Mapping
from typing import Any

from acq.results import PointResult, RecordResult, record_event
from qc.advice import Advice
from qc.findings import Verdict
from qc.vs.inversion import Profile
from qc.vs.quick import vs30
from tui.plain import plain

ADVICE = {
    Advice.MOVE_ON: "MOVE ON",
    Advice.HIT_AGAIN: "HIT AGAIN",
    Advice.HIT_OTHER_SIDE: "HIT THE OTHER SIDE",
    Advice.FIX_SPREAD: "FIX THE SPREAD",
}


def advice_line(point: PointResult) -> str:
    more = point.next.more_blows if point.next.advice is Advice.HIT_AGAIN else None
    return f"{ADVICE[point.next.advice]}{f' (about {more} more)' if more and more > 1 else ''}: {point.next.reason}"


def vs30_line(point: PointResult) -> str:
    if isinstance(site := vs30(point.curve, point.wave), str):
        return site
    classes = "; ".join(f"{code} {'/'.join(names)}" for code, names in site.classes.items())
    return f"Vs30 {site.vs30_mps:g} m/s ({site.low_mps:g}-{site.high_mps:g}): {classes}."


def profile_line(profile: Profile | None) -> str:
    if profile is None:
        return "No layered profile yet."
    misfit = "no model fits" if profile.misfit is None else f"misfit {profile.misfit:.1%}"
    if not profile.converged:
        return f"The inversion did not converge ({misfit})."
    top, deep = profile.layers[0].vs_mps, profile.layers[-2].vs_mps
    return (
        f"Field estimate: Vs {top:.0f} to {deep:.0f} m/s, {misfit}, unconstrained below {profile.constrained_to_m:g} m."
    )


def record_lines(record: RecordResult, point: PointResult | None) -> list[str]:
    """A fault that the record before had too is only named."""
    place = []
    if point:
        place += [f"point {point.id}", *([] if point.source_m is None else [f"source {point.source_m:g} m"])]
        place += [f"side {record.treatment.side}"] if record.treatment.side else []
        place += [f"depth {depths[0]:g} m"] if point.placement.tool and (depths := point.placement.tool.depths) else []
    lines = [f"{record.verdict:<5}  {record.file}  {', '.join(place)}".rstrip()]
    for finding in (*record.findings, *(point.findings if point else ())):
        if not finding.standing:
            lines.append(f"       {finding.message}{'' if finding.severity == Verdict.GO else ' ' + finding.action}")
    if standing := dict.fromkeys(finding.code for finding in record.findings if finding.standing):
        lines.append(f"       As before: {', '.join(standing)}.")
    return lines + ([f"       {advice_line(point)}"] if point else [])


def print_json(event: Mapping[str, Any]) -> None:
    print(json.dumps(event, allow_nan=False), flush=True)


def print_record(
    record: RecordResult, point: PointResult | None, as_json: bool, profile: Profile | None = None
) -> None:
    if as_json:
        print_json(record_event(record, point, profile))
    else:
        last = point and profile and point.records[-1:] == (record.file,)
        vs = [f"       {line}" for line in (vs30_line(point), profile_line(profile))] if last and point else []
        print("\n".join(map(plain, record_lines(record, point) + vs)), flush=True)

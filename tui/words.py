"""Results as lines of text."""

import json
from collections.abc import Mapping
from typing import Any

from acq.results import PointResult, RecordResult, record_event
from qc.advice import Advice
from qc.findings import Verdict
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


def record_lines(record: RecordResult, point: PointResult | None) -> list[str]:
    """A fault that the record before had too is only named."""
    place = []
    if point:
        place += [f"point {point.id}", *([] if point.source_m is None else [f"source {point.source_m:g} m"])]
        place += [f"side {record.treatment.side}"] if record.treatment.side else []
    lines = [f"{record.verdict:<5}  {record.file}  {', '.join(place)}".rstrip()]
    for finding in (*record.findings, *(point.findings if point else ())):
        if not finding.standing:
            lines.append(f"       {finding.message}{'' if finding.severity == Verdict.GO else ' ' + finding.action}")
    if standing := dict.fromkeys(finding.code for finding in record.findings if finding.standing):
        lines.append(f"       As before: {', '.join(standing)}.")
    return lines + ([f"       {advice_line(point)}"] if point else [])


def print_json(event: Mapping[str, Any]) -> None:
    print(json.dumps(event, allow_nan=False), flush=True)


def print_record(record: RecordResult, point: PointResult | None, as_json: bool) -> None:
    if as_json:
        print_json(record_event(record, point))
    else:
        print("\n".join(map(plain, record_lines(record, point))), flush=True)

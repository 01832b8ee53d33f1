"""Results as lines of text."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic_core import to_json

from acq.model.results import PointResult, RecordResult, SoundingResult
from acq.views.events import provisional_event, record_event
from acq.views.results import Outcome
from acq.views.words import advice_text, place_words, profile_text, sounding_words, standing_text, vs30_text
from qc.advice import Advice
from qc.dispersion.curve import trusted_fundamental
from qc.findings import Finding, Verdict, ranges
from qc.vs.inversion import Profile
from tui.plain import plain

_INDENT = " " * len("NO-GO  ")  # details line up under the file's name


def _details(record: RecordResult, point: PointResult | None) -> list[str]:
    """The findings, with the point's own and its advice if it is given. A standing fault is only named."""
    point_findings = point.findings if point else ()
    lines = [_spelled_out(finding) for finding in (*record.findings, *point_findings) if not finding.standing]
    lines += filter(None, [standing_text(record)])
    if point:
        lines.append(advice_text(point))
    return lines


def _spelled_out(finding: Finding) -> str:
    if finding.severity == Verdict.GO:
        return finding.message
    return f"{finding.message} {finding.action}"


def _sounding_details(sounding: SoundingResult, profile: Profile | None) -> list[str]:
    lines = [sounding.reason]
    if trusted_fundamental(sounding.curve):
        lines.append(vs30_text(sounding))
    if profile:
        lines.append(profile_text(profile))
    return lines


def _totals(outcomes: Sequence[Outcome]) -> list[str]:
    """Of the records by verdict, and of the points by their advice."""
    verdicts = Counter(outcome.record.verdict for outcome in outcomes)
    counts = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in (Verdict.GO, Verdict.WARN, Verdict.NO_GO))
    lines = [f"Records: {len(outcomes)} ({counts})."]
    points = {outcome.point.id: outcome.point for outcome in outcomes if outcome.point}
    unfinished = [number for number, point in points.items() if point.next.advice is not Advice.MOVE_ON]
    if unfinished:
        noun = "points" if len(unfinished) > 1 else "point"
        lines.append(f"Points: {len(points)}. More was asked for at {noun} {ranges(unfinished)}.")
    elif points:
        lines.append(f"Points: {len(points)}, all finished.")
    return lines


def print_json(event: Mapping[str, Any]) -> None:
    """One line, flushed, so that a script on the pipe has it at once."""
    print(_json_line(event), flush=True)


def _json_line(event: Mapping[str, Any]) -> str:
    """Spaced as `json.dumps` does it, in half the time. Only that escapes what a pipe's encoding may not hold."""
    line = to_json(event, indent=0, inf_nan_mode="null").replace(b",\n", b", ").replace(b"\n", b"")
    return line.decode() if line.isascii() else json.dumps(json.loads(line))


def print_provisional(record: RecordResult, as_json: bool) -> None:
    """Print the verdict on a file that has not yet had its turn."""
    if as_json:
        print_json(provisional_event(record))
    else:
        _print_lines(f"{record.verdict:<5}  {record.file}  provisional", _details(record, None))


def _print_lines(headline: str, details: list[str]) -> None:
    lines = [headline, *(_INDENT + detail for detail in details)]
    print("\n".join(map(plain, lines)), flush=True)


def print_record(outcome: Outcome, as_json: bool, *, advises: bool = True) -> None:
    """Print a record's result as one JSON event, or as a headline with details under it."""
    if as_json:
        print_json(record_event(outcome))
        return
    record, point = outcome.record, outcome.point
    headline = f"{record.verdict:<5}  {record.file}  {place_words(record, point)}".rstrip()
    _print_lines(headline, _details(record, point if advises else None))


def print_results(outcomes: Iterable[Outcome], as_json: bool) -> set[Verdict]:
    """Print each record, with a point's advice under its last. Text ends with the totals and the soundings."""
    printed = []
    for outcome in outcomes:
        print_record(outcome, as_json, advises=outcome.ends_point)
        printed.append(outcome)
    if not as_json:
        print("", *_totals(printed), sep="\n")
        soundings = {each.sounding.id: (each.sounding, each.sounding_profile) for each in printed if each.sounding}
        for sounding, profile in soundings.values():
            _print_lines(sounding_words(sounding), _sounding_details(sounding, profile))
    return {outcome.record.verdict for outcome in printed}

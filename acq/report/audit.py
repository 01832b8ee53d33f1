"""What lets the results be checked: the corrections, the decisions, the settings and the raw copies."""

import hashlib
import json
from collections.abc import Iterable, Iterator

from acq.figures.canvas import MS_PER_S
from acq.model.decisions import Decision
from acq.model.results import RecordResult
from acq.settings.model import Settings
from acq.store.inputs import File
from acq.store.journal import Journal
from acq.views.viewer import Viewer
from qc.findings import Code, has, ranges

_LEAST_SHIFT_S = 5e-5  # a smaller one would read as 0.0 ms


def corrected_records(records: Iterable[RecordResult]) -> Iterator[tuple[str, str]]:
    """The file of each, and what was done to it."""
    for record in records:
        done = "; ".join(_corrections(record))
        if done:
            yield record.file, done


def _corrections(record: RecordResult) -> Iterator[str]:
    done = record.treatment
    if done.flipped:
        yield f"flipped channels {ranges(record.on_recorder(done.flipped))}"
    if done.dead:
        yield f"left out channels {ranges(record.on_recorder(done.dead))}"
    if done.spoiled:
        yield f"kept channels {ranges(record.on_recorder(done.spoiled))} out of the image"
    if done.hum_hz:
        tones = ", ".join(f"{hertz:.1f}" for hertz in sorted(done.hum_hz))
        yield f"subtracted hum at {tones} Hz"
    if has(record.findings, Code.SPIKE):
        yield "bridged spikes"
    if done.used and abs(done.shift_s) >= _LEAST_SHIFT_S:
        way = "earlier" if done.shift_s > 0 else "later"
        yield f"moved {abs(done.shift_s) * MS_PER_S:.1f} ms {way}"


def decisions(journal: Journal) -> Iterator[tuple[Decision, str, bool]]:
    """Each with the record that it is about, and whether it still stands."""
    standing = {decision.id for decision, _ in journal.standing()}
    for decision, record in journal.decisions():
        subject = journal.file_of(record).name if record else "the next record"
        yield decision, subject, decision.id in standing


def settings_tables(settings: Settings) -> Iterator[tuple[str, str]]:
    """The name of each table of survey.toml, and its keys that have a value. A table may be repeated."""
    for name, given in settings.model_dump(mode="json").items():
        tables = given if isinstance(given, list) else [given]
        for table in tables:
            keys = [_key_words(key, value) for key, value in table.items() if value is not None]
            yield name, "; ".join(keys)


def _key_words(key: str, value: object) -> str:
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"


def copy_state(viewer: Viewer, file: File) -> str:
    """What is amiss with the raw copy of a file, if anything."""
    try:
        content = (viewer.project.folder / file.raw).read_bytes()
    except OSError:
        return "NO COPY"
    if hashlib.sha256(content).hexdigest() != file.sha256:
        return "CHANGED SINCE"
    if viewer.project.journal.file_of(file.record) != file:
        return "replaced"
    return ""

"""The verdict, the advice and the reasons: what is read from two metres away."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from acq.results import PointResult, RecordResult
from acq.words import advice_line, place_words
from qc.advice import Advice
from qc.findings import Verdict
from tui.plain import plain
from tui.screens.lettering import large

SIGNS = {Verdict.GO: "●", Verdict.WARN: "▲", Verdict.NO_GO: "✖"}
_SHOUTS = {
    Advice.MOVE_ON: "MOVE ON",
    Advice.HIT_AGAIN: "HIT AGAIN",
    Advice.HIT_OTHER_SIDE: "OTHER SIDE",
    Advice.FIX_SPREAD: "FIX SPREAD",
}


class Banner(Vertical):
    def __init__(self) -> None:
        super().__init__()
        self._verdict, self._advice = Static(id="verdict", markup=False), Static(id="advice", markup=False)
        self._reasons = Static("Waiting for the first record.", id="reasons", markup=False)
        self._shown: tuple[RecordResult, PointResult | None] | None = None

    def compose(self) -> ComposeResult:
        yield Horizontal(self._verdict, self._advice, id="shout")
        yield self._reasons

    def on_resize(self) -> None:
        if self._shown:
            self.show(*self._shown)

    def show(self, record: RecordResult, point: PointResult | None) -> None:
        """New faults are spelled out. Those that the record before had too are only named."""
        self._shown, verdict = (record, point), record.verdict
        room, rows = self._verdict.size.width - 1, self._verdict.size.height - 1
        sign = f"{SIGNS[verdict]} " if room > 56 or verdict == Verdict.GO or room < 42 else ""
        label = f"{SIGNS[verdict]} {verdict}  {plain(record.file)[-max(room - 10, 8) :]}"
        self._paint(self._verdict, f"{large(sign + verdict, room, rows)}\n{label}", verdict.lower())
        shout = large(_SHOUTS[point.next.advice], self._advice.size.width - 1, rows) if point else ""
        self._paint(self._advice, f"{shout}\n{place_words(record, point)}", point.next.advice if point else "")

        findings = (*record.findings, *(point.findings if point else ()))
        fresh = [finding for finding in findings if not finding.standing and finding.severity != Verdict.GO]
        # Every fault comes first, in case the remedies are cut off.
        said = [Text(plain(finding.message), "bold") for finding in fresh]
        said += [Text(plain(action)) for action in dict.fromkeys(finding.action for finding in fresh)]
        said += [Text(plain(f.message)) for f in findings if not f.standing and f.severity == Verdict.GO]
        if standing := dict.fromkeys(f.code for f in findings if f.standing and f.severity != Verdict.GO):
            said.append(Text(f"As before: {', '.join(standing)} (see health)."))
        said += [Text(f"Note: {plain(note)}", "italic") for note in record.notes]
        lines = [Text(" ").join(said)] if said else []
        if point:
            lines.insert(int(verdict == Verdict.NO_GO), Text(plain(advice_line(point)), "bold"))
        self._reasons.update(Text("\n").join(lines), layout=False)

    @staticmethod
    def _paint(panel: Static, words: str, kind: str) -> None:
        panel.update(words, layout=False)
        if panel.classes != {kind} - {""}:
            panel.set_classes(kind)

"""The verdict, the advice and the reasons: what is read from two metres away."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from acq.results import PointResult, RecordResult
from qc.findings import Verdict
from tui.plain import plain
from tui.words import advice_line

SIGNS = {Verdict.GO: "●", Verdict.WARN: "▲", Verdict.NO_GO: "✖"}
_LETTERS = {
    "G": ("▄█▀▀▀ ", "██ ▀██", "▀█▄▄█▀"),
    "O": ("▄█▀▀█▄", "██  ██", "▀█▄▄█▀"),
    "W": ("██   ██", "██ █ ██", "▀█▀ ▀█▀"),
    "A": ("▄█▀▀█▄", "██▄▄██", "██  ██"),
    "R": ("██▀▀█▄", "██▄▄█▀", "██  ██"),
    "N": ("██▄ ██", "██▀███", "██  ██"),
    "-": ("  ", "▀▀", "  "),
}


def _large(word: str) -> str:
    return "\n".join(" ".join(_LETTERS[letter][row] for letter in word) for row in range(3))


class Banner(Horizontal):
    def compose(self) -> ComposeResult:
        yield Static(id="verdict", markup=False)
        yield Static("Waiting for the first record.", id="reasons", markup=False)

    def show(self, record: RecordResult, point: PointResult | None) -> None:
        """New faults are spelled out. Those that the record before had too are only named."""
        verdict = record.verdict
        self.set_classes(verdict.lower())
        self.query_one("#verdict", Static).update(
            f"{_large(verdict)}\n{SIGNS[verdict]} {verdict}  {plain(record.file)[-20:]}"
        )
        findings = (*record.findings, *(point.findings if point else ()))
        fresh = [finding for finding in findings if not finding.standing and finding.severity != Verdict.GO]
        lines = [
            Text(plain(finding.message)) for finding in fresh
        ]  # every fault first, in case the remedies are cut off
        lines += [Text(action, "italic") for action in dict.fromkeys(plain(finding.action) for finding in fresh)]
        lines += [
            Text(plain(finding.message))
            for finding in findings
            if not finding.standing and finding.severity == Verdict.GO
        ]
        if standing := dict.fromkeys(f.code for f in findings if f.standing and f.severity != Verdict.GO):
            lines.append(Text(f"As before: {', '.join(standing)} (see health)."))
        if point:
            lines.insert(int(verdict == Verdict.NO_GO), Text(advice_line(point), "bold"))
        self.query_one("#reasons", Static).update(Text("\n").join(lines))

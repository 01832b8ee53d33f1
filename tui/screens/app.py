"""The field console."""

import asyncio
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, get_args

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Footer, Static

from acq.health import faults
from acq.results import RecordResult
from acq.viewer import Viewer
from qc.dispersion.options import Method, Source
from qc.findings import Verdict
from tui.figures.pages import PAGES, figures
from tui.figures.scene import Choices, Scene
from tui.plain import plain
from tui.screens.banner import Banner
from tui.screens.health import health_table
from tui.screens.plot import Plot
from tui.screens.record_list import RecordList

_POLL_S = 0.03
# What a key steps through, for the setting of the same name.
_OPTIONS: dict[str, tuple[str, tuple[object, ...]]] = {
    "method": ("m", get_args(Method)),
    "weighting": ("w", ("equal", "sqrt_offset")),
    "top_mute": ("t", (True, False)),
    "pmt_lowpass_hz": ("l", (None, 40, 25, 15)),
    "polar_mute": ("p", ("off", "prograde", "retrograde")),
    "polar_weighting": ("a", (False, True)),
    "polar_threshold": ("d", (0, 0.1)),
    "curve_from": ("u", get_args(Source)),
    "walk_away": ("j", (False, True)),
}


class Console(App[None]):
    TITLE = "shotqc"
    CSS_PATH = "console.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (110, "-wide")]  # noqa: RUF012 - Textual's own declaration
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,left", "step(-1)", "back", key_display="↑"),
        Binding("down,right", "step(1)", "next", key_display="↓"),
        Binding("pageup", "step(-10)", "back ten", show=False),
        Binding("pagedown", "step(10)", "on ten", show=False),
        Binding("f,end", "follow", "follow"),
        Binding("c", "component", "V/H/PMT"),
        Binding("s", "stack", "stack"),
        Binding("h", "health", "health"),
        *(Binding(str(n), f"page({n - 1})", name, show=False) for n, name in enumerate(PAGES, 1)),
        Binding("n", "page(-1)", "page"),
        *(Binding(key, f"option('{name}')", name.replace("_", " "), show=False) for name, (key, _) in _OPTIONS.items()),
        Binding("comma", "cursor(-1)", "lower frequency or station", show=False),
        Binding("full_stop", "cursor(1)", "higher frequency or station", show=False),
        Binding("question_mark", "keys", "keys"),
        Binding("q", "quit", "quit"),
    ]

    def __init__(self, project: Path) -> None:
        super().__init__()
        self.viewer = Viewer(project)
        self.choices = Choices()
        self._chosen: int | None = None  # a record's id; None follows the latest
        self._announced: int | None = None
        self._redraw = asyncio.Event()

    def compose(self) -> ComposeResult:
        yield Static(id="pulse", markup=False)
        yield Banner()
        with Horizontal(id="body"):
            yield from (RecordList(), Plot(), Plot(), Static(id="health", markup=False))
        yield Footer()

    def on_mount(self) -> None:
        self.run_worker(self._draw())
        self._poll()
        self._show_pulse()
        self.set_interval(_POLL_S, self._poll)
        self.set_interval(0.5, self._show_pulse)
        self.set_interval(2, self._await_profiles)

    def on_unmount(self) -> None:
        self.viewer.close()

    @property
    def index(self) -> int:
        records = self.viewer.records
        return (
            next((n for n, record in enumerate(records) if record.id == self._chosen), len(records) - 1)
            if self._chosen
            else len(records) - 1
        )

    def _poll(self) -> None:
        if self.viewer.refresh() and self.viewer.records:
            self._announce(self.viewer.records[-1])
            self._show()

    def _announce(self, latest: RecordResult) -> None:
        """The bell is for a new fault, not for one that stands."""
        if self._announced not in (None, latest.id) and any(
            f.severity != Verdict.GO and not f.standing for f in latest.findings
        ):
            self.bell()
        self._announced = latest.id

    def _show_pulse(self) -> None:
        pulse, line = self.viewer.pulse(), self.query_one("#pulse", Static)
        live = pulse if pulse and pulse.running else None
        parts = [
            f"● watching {Path(live.folder).name}" if live else "○ not watching",
            f"{len(self.viewer.records)} records",
        ]
        parts += [f"{live.backlog} waiting"] if live and live.backlog else []
        parts += ["BROWSING: f follows"] if self._chosen else []
        line.update(plain("   ".join([*parts, *(live.problems if live else ())]).replace("\n", " ")))
        line.set_class(bool(live and live.problems), "trouble")

    def _show(self) -> None:
        """Words at once; pictures as soon as they are made."""
        if not (records := self.viewer.records):
            return
        self.query_one(Banner).show(records[self.index], self.viewer.point(records[self.index]))
        self.query_one(RecordList).show(records, self.index)
        if (health := self.query_one("#health", Static)).display:
            health.update(health_table(faults(self.viewer.records)))
        self._show_pulse()
        self._redraw.set()

    async def _draw(self) -> None:
        """Draws only the latest wish, so that a burst of records or keys builds no queue."""
        while await self._redraw.wait():
            self._redraw.clear()
            made = await asyncio.to_thread(figures, Scene(self.viewer, self.viewer.records[self.index], self.choices))
            for plot, figure in zip(self.query(Plot), made, strict=False):
                plot.show(figure)

    def _choose(self, index: int) -> None:
        records = self.viewer.records
        self._chosen = records[max(index, 0)].id if max(index, 0) < len(records) - 1 else None
        self._show()

    def on_record_list_chosen(self, message: RecordList.Chosen) -> None:
        self._choose(message.index)

    def action_step(self, by: int) -> None:
        self._choose(self.index + by)

    def action_follow(self) -> None:
        self._choose(len(self.viewer.records))

    def action_component(self) -> None:
        self.choices = replace(self.choices, view=self.choices.view + 1)
        self._show()

    def action_stack(self) -> None:
        self.choices = replace(self.choices, stacked=not self.choices.stacked)
        self._show()

    def action_health(self) -> None:
        for widget in self.query("#health, Plot"):
            widget.display = not widget.display
        self._show()

    def action_page(self, page: int) -> None:
        """The next, if `page` is negative."""
        self.choices = replace(self.choices, page=page if page >= 0 else (self.choices.page + 1) % len(PAGES), cursor=0)
        self._show()

    def action_cursor(self, by: int) -> None:
        self.choices = replace(self.choices, cursor=self.choices.cursor + by)
        self._show()

    def action_option(self, name: str) -> None:
        values, now = (
            _OPTIONS[name][1],
            self.choices.imaging.get(name, getattr(self.viewer.setup.settings.dispersion, name)),
        )
        value = values[(values.index(now) + 1) % len(values) if now in values else 0]
        self.choices = replace(self.choices, imaging=self.choices.imaging | {name: value})
        self.notify(f"{name}: {value}", timeout=1.5, markup=False)
        self._show()

    def action_keys(self) -> None:
        (self.action_hide_help_panel if self.screen.query("HelpPanel") else self.action_show_help_panel)()

    def _await_profiles(self) -> None:
        """They arrive in their own time, with no new record."""
        if list(PAGES)[self.choices.page] in ("Vs", "line"):
            self._show()

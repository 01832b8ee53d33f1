"""A gather as a picture."""

import numpy as np

from acq.results import RecordResult
from qc.dispersion.views import View
from qc.filters import unit_peak
from qc.findings import Verdict
from qc.levels import Levels
from tui.figures.canvas import Axis, Canvas, Figure
from tui.figures.colours import AMBER, SIGNED

_SATURATION = 0.7  # of each trace's peak


def gather_figure(title: str, view: View, record: RecordResult) -> Figure:
    """Each trace at its own scale, in channel order. Channels with a finding are flagged along the top."""
    order = np.argsort(view.channels)
    channels, gather = view.channels[order] + 1.0, view.gather
    traces, times = unit_peak(gather.data[order]), gather.times * 1000
    flagged = {n for finding in record.findings if finding.severity != Verdict.GO for n in finding.channels}
    half = float(np.median(np.diff(channels))) / 2 if len(channels) > 1 else 0.5

    def paint(canvas: Canvas) -> None:
        canvas.field(traces, channels, times, SIGNED, -_SATURATION, _SATURATION)
        for channel in flagged & set(channels):
            for top in canvas.y.edges(canvas.height)[:2] + (canvas.y.end - canvas.y.start) / canvas.height / 2:
                canvas.line([channel - 0.8 * half, channel + 0.8 * half], top, AMBER)

    return Figure(title, Axis("ch", channels[0] - half, channels[-1] + half), Axis("ms", *_span_ms(view)), paint)


def _span_ms(view: View) -> tuple[float, float]:
    """From just before the trigger until the strongest waves have passed."""
    gather = view.gather
    arrivals = Levels(gather).arrival_s[view.sound] if len(view.sound) else gather.times[-1:]
    end = min(max(1.25 * float(np.quantile(arrivals, 0.9)) + 0.1, 0.15), float(gather.times[-1]))
    start = max(gather.t0, -0.05 * end) if end > 0 else gather.t0
    return 1000 * start, 1000 * max(end, start + gather.dt)

"""The figures for one record, as the operator has chosen to see it."""

from dataclasses import dataclass

from acq.results import PointResult, RecordResult
from acq.viewer import Viewer
from tui.figures.canvas import Blank, Figure
from tui.figures.dispersion import dispersion_figure
from tui.figures.gather import gather_figure

VIEW_NAMES = {"vertical": "V", "radial": "H", "transverse": "T", "vertical_pmt": "V-PMT", "horizontal_pmt": "H-PMT"}


@dataclass(frozen=True)
class Choices:
    view: int = 0  # steps through the point's components and transforms
    stacked: bool = False  # the gather shown is the point's stack, not the record


def shot_figures(
    viewer: Viewer, record: RecordResult, point: PointResult | None, choices: Choices
) -> list[Figure | Blank]:
    """The record's gather, and the dispersion image of its point's stack."""
    if point is None:
        return [Blank(record.file, "Nothing to show: the record could not be processed."), Blank("Dispersion", "")]
    blow, stacked = viewer.imager(viewer.blow(record, point)), viewer.stack(point)
    name = blow.names[choices.view % len(blow.names)]
    label = VIEW_NAMES.get(name, name.upper())
    if stacked is None:
        return [
            gather_figure(f"{label}  {record.file}", blow.view(name), record),
            Blank("Dispersion", "The point has no good blow yet."),
        ]
    imager, title = viewer.imager(stacked), f"{label}  {'L-R ' if stacked.left else ''}stack of {len(point.records)}"
    image = imager.image(name)
    return [
        gather_figure(title, imager.view(name), record)
        if choices.stacked
        else gather_figure(f"{label}  {record.file}", blow.view(name), record),
        dispersion_figure(title, image, point.curve)
        if image
        else Blank("Dispersion", "No image: it needs geometry, and four sound channels on one side of the source."),
    ]

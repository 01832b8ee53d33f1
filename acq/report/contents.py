"""What the report says and shows, by the names that its templates use."""

from typing import Any

from acq.figures import health
from acq.figures.pages import POINT_FIGURES
from acq.figures.scene import Scene
from acq.model.results import PointResult
from acq.progress import Progress
from acq.report import audit, opening
from acq.report.layout import good_depths_m
from acq.report.particulars import acquisition, headers_of_points, particulars
from acq.report.pictures import HALF_PAGE, WHOLE_DAY, pictures
from acq.report.reshoot import to_reshoot
from acq.report.soundings import entry, site_classes, vs30_along_line
from acq.store.daemon_status import UNDERSTOOD_NOTE
from acq.store.inputs import now
from acq.surveys.vsp.well import wells
from acq.version import shotqc_version
from acq.views.health import faults
from acq.views.sections import make_section
from acq.views.viewer import Viewer
from qc.sections.panel import Section, TooFewError
from qc.vs.quick import Vs30

_MOST_PICTURED = 2  # soundings and stacks on the first page, which has no room for more
_MOST_SOUNDINGS_LISTED = 5  # likewise, as rows of a table under the section
_POINT_FIGURE = HALF_PAGE._replace(sharpness=1)  # a day may have hundreds, and the report must go by e-mail


def contents(viewer: Viewer, progress: Progress) -> dict[str, Any]:
    """The project must have a record."""
    settings = viewer.setup.settings
    soundings = [entry(viewer, each) for each in progress(viewer.soundings())]  # inverts, for the sections
    runs = wells(viewer.points(), settings)
    section = _section(viewer)
    headers = headers_of_points(viewer)
    layout, plan = ([], None) if runs else opening.layout_pictures(viewer)
    stack, other_panels = opening.section_pictures(viewer, section, runs)
    vs_section, velocity_section = opening.line_pictures(viewer)
    pictured = len(soundings) + len(stack) <= _MOST_PICTURED
    listed = len(soundings) <= _MOST_SOUNDINGS_LISTED
    leading_section = stack or ([] if pictured else vs_section)
    return {
        "name": settings.survey.site or viewer.project.folder.resolve().name.removesuffix(".shotqc"),
        "written": now(),
        "version": shotqc_version(),
        "results_version": viewer.project.journal.note("version", str),
        "survey": settings.survey,
        "particulars": particulars(viewer, headers),
        "acquisition": acquisition(viewer, headers, runs),
        "downhole": any(point.placement.tool for point in viewer.points()),
        "layout": layout,
        "plan": plan,
        "runs": [(run, good_depths_m(run), opening.run_pictures(viewer, run)) for run in runs],
        "leading_section": leading_section,
        "line": [each for each in (*vs_section, *velocity_section) if each not in leading_section],
        "soundings": soundings,
        "pictured": pictured,
        "brief": len(soundings) + len(stack) > 1,
        "listed": listed,
        "vs30s": [each.vs30 for each in soundings if isinstance(each.vs30, Vs30)],
        "classes": site_classes(soundings),
        "vs30_along_line": [] if listed else vs30_along_line(soundings),
        "reshoot": to_reshoot(viewer) + section.gaps,
        "section": section,
        "other_panels": other_panels,
        "points": [_point(viewer, point) for point in progress(viewer.points())],
        **_history(viewer),
    }


def _history(viewer: Viewer) -> dict[str, Any]:
    journal = viewer.project.journal
    records = viewer.records[:]
    return {
        "health": pictures(Scene(viewer, records[-1], WHOLE_DAY), [health.health_map]),
        "faults": faults(records),
        "unplaced": [record for record in records if record.point is None],
        "understood": journal.note(UNDERSTOOD_NOTE, tuple[str, ...]) or (),
        "corrections": list(audit.corrected_records(records)),
        "decisions": list(audit.decisions(journal)),
        "notices": journal.notices(),
        "settings": list(audit.settings_tables(viewer.setup.settings)),
        "tables": viewer.setup,
        "files": [(file, audit.copy_state(viewer, file)) for file in journal.files()],
    }


def _section(viewer: Viewer) -> Section:
    """Empty where the survey makes none."""
    if viewer.survey.section is None:
        return Section([])
    try:
        return make_section(viewer, viewer.points(), viewer.setup)
    except TooFewError as reason:
        return Section([], [f"There is no section. {reason}"])


def _point(viewer: Viewer, point: PointResult) -> dict[str, Any]:
    records = viewer.records_of(point)
    stacked = [record for record in records if record.treatment.used]
    makers = [POINT_FIGURES[name] for name in viewer.survey.shown.point_figures]
    return {
        "result": point,
        "records": records,
        "pictures": pictures(Scene(viewer, stacked[-1], WHOLE_DAY), makers, _POINT_FIGURE) if stacked else [],
    }

"""First breaks for pyGIMLi."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from acq.handover import Files, Progress
from acq.viewer import Viewer
from acq.well import wells

Spot = tuple[float, float]  # along the line, and elevation


def sgt(viewer: Viewer, progress: Progress) -> Files:
    """One time for each source and receiver: the median over the stacked blows, less their trigger shifts."""
    times: dict[tuple[Spot, Spot], list[float]] = defaultdict(list)
    for source, receiver, time in (*_surface(viewer, progress), *_downhole(viewer)):
        if time > 0 and source != receiver:
            times[source, receiver].append(time)
    spots = {spot: number for number, spot in enumerate(sorted({spot for pair in times for spot in pair}), 1)}
    lines = [str(len(spots)), "#x y", *(f"{x:.10g} {y:.10g}" for x, y in spots), str(len(times)), "#s g t"]
    lines += [f"{spots[source]} {spots[receiver]} {median(found):.6f}" for (source, receiver), found in times.items()]
    return [("first_breaks.sgt", "\n".join([*lines, ""]).encode())] if times else []


def _surface(viewer: Viewer, progress: Progress) -> Iterator[tuple[Spot, Spot, float]]:
    for point in progress(viewer.points()):
        source, receivers = point.placement.source, point.placement.receivers
        if not (source and receivers and point.placement.spread.offsets):
            continue
        # A line that runs more north than east is measured along y.
        used = [place for place, in_use in zip(receivers, point.placement.spread.in_use, strict=True) if in_use]
        reach = [max(place[n] for place in used) - min(place[n] for place in used) for n in (0, 1)]
        axis = int(reach[1] > reach[0])
        stretch = (
            (reach[0] ** 2 + reach[1] ** 2) ** 0.5 / (reach[axis] or 1) if reach[1 - axis] > 0.1 * reach[axis] else 1
        )
        for record in viewer.records_of(point):
            for each in record.first_breaks if record.treatment.used else ():
                if each.confidence >= 0.5:
                    spots = [(round(at[axis] * stretch, 3), at[2]) for at in (source, receivers[each.channel - 1])]
                    yield spots[0], spots[1], each.time_s - record.treatment.shift_s


def _downhole(viewer: Viewer) -> Iterator[tuple[Spot, Spot, float]]:
    for well in wells(viewer.points(), viewer.setup.settings):
        for visit in well.good:
            if visit.level.onset_s is not None:
                receiver = 0.0, round(well.tool.wellhead[2] - visit.depth_m, 3)
                yield (round(well.tool.offset_m, 3), well.tool.source[2]), receiver, visit.level.onset_s

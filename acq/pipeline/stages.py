"""The one pipeline: records go in, in acquisition order, and results come out."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from acq.model.archive import Archive, Part
from acq.model.circumstances import Circumstances
from acq.model.faults import FaultHistory
from acq.model.placement import Placement
from acq.model.results import PointResult, RecordResult
from acq.model.state import Acquisition, LastFile, PointHistory, State, WiringHistory
from acq.model.update import Update
from acq.pipeline import admitting, counting, examining, joining, listening, uncleared
from acq.pipeline.comparing import EarlierBlows, Load
from acq.pipeline.incoming import Incoming, bare_result
from acq.pipeline.listening import NoiseRun
from acq.pipeline.point import Point
from acq.pipeline.sounding import Sounding, entered, spread_key
from acq.pipeline.standing import at_new_point
from acq.settings.model import Setup
from acq.surveys import survey_of
from drivers.formats.errors import ForeignError, UnreadableError
from drivers.formats.recording import Recording
from qc.checks.inspection import failure
from qc.findings import Code, Finding, Verdict

log = logging.getLogger(__name__)


class Pipeline:
    """It can begin at any point's start, given the `state` there and the `neighbours` before it.

    With no `archive`, a crew that comes back to an earlier point or spread begins a new one.
    """

    def __init__(
        self,
        setup: Setup,
        load: Load,
        state: State | None = None,
        neighbours: Sequence[PointResult] = (),
        archive: Archive | None = None,
    ) -> None:
        self.state = state or State()
        self._setup = setup
        self._survey = survey_of(setup.settings)
        self._load = load
        self._archive = archive
        self._earlier = EarlierBlows(load, self._survey, setup)
        self._recent = {point.id: point for point in neighbours}
        self._open: Point | NoiseRun | None = None
        self._sounding: Sounding | None = None
        self._last_saved: tuple[int, Recording | None] = 0, None  # by its id, so that it is not decoded again

    def add(self, number: int, name: str, known: Circumstances | None = None) -> Update:
        """Whatever is wrong with a record, it gets a result."""
        known = known or Circumstances()
        start = self.state
        state = self._under_orders(start, known)
        try:
            saved = self._load(number)
            copy = admitting.stray_copy(name, known, self._names_in_open_point())
            if copy:
                self.state = state
                return Update(replace(bare_result(number, name, known), findings=(copy,)))
            record = Incoming(number, name, saved, known, self._survey, self._setup)
            stages = self._stages_of_noise if listening.is_passive(record) else self._stages_of_blow
            update, self.state = stages(record, afresh_if_rewired(state, record))
            self._remember(update.point)
            self._last_saved = number, saved
            return replace(update, opened=start) if self.state.points.count > start.points.count else update
        except UnreadableError as error:
            finding = unreadable(name, error)
            if not isinstance(error, ForeignError):
                state = replace(state, strikes=counting.count_unread(state.strikes, self._survey, self._setup.settings))
        except Exception as error:
            log.debug("%s could not be processed", name, exc_info=True)
            finding = failure(f"The processing of {name}", error, Verdict.NO_GO)
        self.state = replace(state, files=replace(state.files, name=name))
        return Update(replace(bare_result(number, name, known), findings=(finding,)))

    def _stages_of_blow(self, record: Incoming, state: State) -> tuple[Update, State]:
        """Examine, admit, count, join a point, join a sounding. A false trigger takes no place in the pattern."""
        record = self._without_overlap(record, state.files.in_memory)
        examined = examining.examine(record, state, counting.steps_due(record, state.strikes))
        admission = admitting.admit(record, examined.has_shot, state.files)
        count = counting.Count(state.strikes)
        if admission.struck:
            count = counting.count(record, examined, state, self._earlier)
            examined = examining.again_if_miscounted(record, state, examined, count.steps)
        wiring = examining.wiring_after(examined, admission.struck)

        arrival = joining.Arrival(record, examined, admission, count)
        open_point = self._open if isinstance(self._open, Point) else None
        where = joining.destination(arrival, state, open_point, self._archive, self._earlier)
        point, sounding = where.point, self._sounding
        if not where.stays:
            earlier_part = where.returned_to.part if where.returned_to else None
            sounding = self._enter(point.result.id, point.key.placement, earlier_part, state)
        entry, receipt = joining.entry_for(arrival, where, state)
        sounding = point.add(entry, wiring.evidence, self._neighbours_of(point.result.id), sounding)

        *revised, result = point.records
        strikes = count.after
        if admission.struck:
            strikes = counting.settle(count, examined, result, admission.ruling, self._earlier)
        update = Update(
            result,
            point.result,
            revised=(*revised, *(() if where.stays else self._closing())),
            sounding=sounding.result() if sounding else None,
            key=point.key_digest,
            part=point.part,
            receipt=replace(receipt, grounds=point.grounds),
        )
        after = State(
            orders=state.orders,
            place=examining.place_after(examined, admission.struck),
            files=admission.after,
            strikes=strikes,
            wiring=wiring,
            points=joining.history_after(where, state.points),
            soundings=sounding.history(state.soundings) if sounding else state.soundings,
        )
        self._open, self._sounding = point, sounding
        return update, after

    def _stages_of_noise(self, record: Incoming, state: State) -> tuple[Update, State]:
        """Listen, admit, join the run, join its sounding. The spread is taken to stand where it was last shot."""
        found = listening.listen(record, state, counting.steps_of_last(record, state.strikes.tally))
        admission = admitting.admit(record, True, state.files, stacks=False)
        run, sounding, faults, closed = self._open, self._sounding, state.points.faults, self._closing()
        if not (isinstance(run, NoiseRun) and run.result.placement.receivers == found.placement.receivers):
            sounding = self._enter(state.points.count + 1, found.placement, None, state)
            run = listening.begun(state.points.count + 1, found.placement, sounding)
            faults = at_new_point(faults, phones_moved=False)

        result, faults = listening.judged(record, found, admission, run.result.id, faults)
        if sounding and found.heard.sums and result.treatment.used:
            run, sounding = listening.extended(run, record.name, found.heard.sums, sounding)
        update = Update(result, run.result, closed, sounding=sounding.result() if sounding else None, part=run.sums)
        after = replace(
            state,
            files=admission.after,
            points=PointHistory(run.result.id, faults),
            soundings=sounding.history(state.soundings) if sounding else state.soundings,
        )
        self._open, self._sounding = run, sounding
        return update, after

    def _without_overlap(self, record: Incoming, last: LastFile | None) -> Incoming:
        """Only its new blows, if the recorder's memory still held the last file."""
        if last is None:
            return record
        number, earlier = self._last_saved
        try:
            earlier = earlier if earlier and number == last.id else self._load(last.id)
        except UnreadableError:  # its raw copy has gone, which is no fault of this record
            return record
        overlap = uncleared.overlap_with(last, earlier, record.recording)
        if overlap is None:
            return record
        new_blows = uncleared.new_part(record.recording, earlier, overlap)
        return replace(record, recording=new_blows, overlap=overlap, as_saved=record.recording)

    def _names_in_open_point(self) -> list[str]:
        return [record.file for record in self._open.records] if isinstance(self._open, Point) else []

    def _enter(self, point: int, placement: Placement, earlier_part: Part | None, state: State) -> Sounding | None:
        """A point whose receivers have no positions is part of no sounding."""
        key = spread_key(placement)
        if key is None:
            return None
        points, settings = state.points.count, self._setup.settings
        return entered(point, key, earlier_part, self._sounding, state.soundings, self._archive, points, settings)

    def _closing(self) -> tuple[RecordResult, ...]:
        return self._open.closing() if isinstance(self._open, Point) else ()

    def _neighbours_of(self, number: int) -> tuple[PointResult, ...]:
        return tuple(point for point in self._recent.values() if point.id != number and point.is_of_blows)

    def _remember(self, point: PointResult | None) -> None:
        """The latest points by their ids, which is how a restart finds them too."""
        assert point is not None
        self._recent[point.id] = point
        if self._survey.neighbours is not None:
            oldest = self.state.points.count - self._survey.neighbours
            self._recent = {number: each for number, each in self._recent.items() if number > oldest}

    def _under_orders(self, state: State, known: Circumstances) -> State:
        orders = state.orders.after(known.decisions)
        if orders != state.orders:
            self._earlier.forget()
        return state.under(orders)


def unreadable(name: str, error: UnreadableError) -> Finding:
    """All that is said of a file that cannot be decoded."""
    return Finding(Code.UNREADABLE, Verdict.NO_GO, f"{name} cannot be read. {error.cause}", error.remedy)


def afresh_if_rewired(state: State, record: Incoming) -> State:
    """With another number of channels, nothing that was learnt of the channels holds."""
    before = state.files.acquisition
    if before is None or len(before.gains) == len(Acquisition.of(record.recording).gains):
        return state
    return replace(
        state,
        wiring=WiringHistory(),
        strikes=replace(state.strikes, latest={}),
        place=replace(state.place, tool=None),
        points=replace(state.points, faults=FaultHistory()),
    )

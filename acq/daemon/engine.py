"""Keeps a project's results true to its records and settings. `watch`, `check` and every rebuild run through it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from acq.daemon import intake
from acq.model.placement import Stop
from acq.model.state import State, WiringHistory
from acq.model.update import Update
from acq.pipeline.advising import advised_again, with_reason
from acq.pipeline.stages import Pipeline
from acq.settings.model import Settings, Setup
from acq.settings.tables import shot_for
from acq.store.inputs import File
from acq.store.project import Project
from acq.surveys import survey_of
from acq.version import shotqc_version
from drivers.folder.files import Arrival
from drivers.formats.recording import Recording

_ADVICE_DUE = "advice due"  # a note in the journal: the points up to this id were advised for another target depth


class Engine:
    """Takes files into a project, and runs its stale records through the pipeline."""

    def __init__(self, project: Project, setup: Setup | None = None) -> None:
        """With no `setup`, the project's own stays, and so do the results of an earlier version."""
        self._project = project
        self._journal = project.journal
        self.setup = project.setup
        self._pipeline: Pipeline | None = None
        self._next = 1  # the position that the pipeline takes next
        self._fresh: tuple[File, Recording | None] | None = None
        self._alike = 0  # points in a row that began as they had before
        self._furthest: tuple[int, State] | None = None  # the latest position that has been done, and the state there
        if setup:
            self.configure(setup)

    @property
    def stop(self) -> Stop | None:
        """Where a streamer last shot."""
        return self._pipeline.state.place.last.stop if self._pipeline else None

    @property
    def behind(self) -> int:
        """How many records, at most, are to be done before a new one could be."""
        first = self._journal.first_stale()
        return 0 if first is None else self._journal.count() - first + 1

    def furthest(self) -> tuple[int, State]:
        """The most that is known of the day, even during a rebuild: a state, and how many records came before it."""
        if self._furthest is None:
            self._furthest = self._journal.last_state()
        return self._furthest

    def configure(self, setup: Setup) -> None:
        """Another version of shotqc makes every result stale; other settings, those that they bear on."""
        journal = self._journal
        old = self.setup
        upgraded = journal.note("version", str) != shotqc_version()
        if setup == old and not upgraded:
            return
        with journal.transaction():
            self._project.keep_setup(setup)
            journal.set_note("version", shotqc_version())
            if upgraded or (setup.settings.per_record, setup.receivers) != (old.settings.per_record, old.receivers):
                journal.invalidate()
            else:
                journal.invalidate_each(self._with_other_shot(old, setup))
                self._redo_later_steps(old.settings, setup.settings)
        if setup.settings.channels != old.settings.channels:
            position, state = self.furthest()
            self._furthest = position, replace(state, wiring=WiringHistory())
        self.setup = setup
        self._pipeline = None
        self._fresh = None

    def _redo_later_steps(self, old: Settings, new: Settings) -> None:
        """The advice and the inversions are made from what is kept, with no blow examined again."""
        journal = self._journal
        if new.survey.target_depth_m != old.survey.target_depth_m:
            journal.invalidate_without_grounds()
            journal.set_note(_ADVICE_DUE, journal.last_point())
        if new.inversion != old.inversion or new.survey != old.survey:
            journal.touch()

    def reopen_point(self) -> None:
        """Have the open point taken up now, if it is not in hand, and not when the next blow is waiting."""
        if self._pipeline is None:
            self._journal.invalidate(self._journal.count())

    def _with_other_shot(self, old: Setup, new: Setup) -> list[int]:
        """The positions of the records whose row in the shots table differs."""
        names = self._journal.names()
        return [position for position, name in names if shot_for(new.shots, name) != shot_for(old.shots, name)]

    def take(
        self, arrival: Arrival, exists: Callable[[str], bool], readings: intake.Readings = intake.no_readings
    ) -> None:
        """`exists` says whether a name is still in the folder that the file came from."""
        self._fresh = intake.take(self._project, self.setup, arrival, exists, readings)

    def work(self) -> Iterator[tuple[Update, bool]]:
        """Bring all results up to date, a record at a time. Each comes with whether it is its file's first."""
        return filter(None, self.steps())

    def steps(self) -> Iterator[tuple[Update, bool] | None]:
        """The same, with None after each point that is only advised again. That waits while any record does.

        A change is followed only until it has died out. In a well, every point bears on the later ones.
        """
        journal = self._journal
        while True:
            journal.heed_decisions()
            position = journal.first_stale()
            if position is None:
                if not self._advise_again():
                    return
                yield None
                continue
            reach = survey_of(self.setup.settings).neighbours or journal.count()
            pipeline = self._pipeline
            self._pipeline = None  # lost, should the commit fail
            if pipeline is None or position != self._next:
                position, state, neighbours = journal.rewind(position, reach)
                pipeline = Pipeline(self.setup, self._load, state, neighbours, journal)
                self._alike = 0
            file = journal.at(position)
            assert file is not None
            update = pipeline.add(file.record, file.name, journal.circumstances(file.record))
            self._count_alike(update, position)
            if self._alike > reach and self._has_died_out(update, position):
                journal.settle(update, position)
                continue
            first = journal.commit(update, position, pipeline.state.points.count)
            self._pipeline = pipeline
            self._next = position + 1
            self._note_furthest(position, pipeline.state)
            yield update, first

    def _note_furthest(self, position: int, state: State) -> None:
        """A rebuild has the survey's origin at once, and the rest of the state only when it has caught up."""
        furthest, known = self.furthest()
        if position >= furthest:
            self._furthest = position, state
        else:
            self._furthest = furthest, replace(known, place=replace(known.place, origin=state.place.origin))

    def _advise_again(self) -> bool:
        """One point, the latest first, since that is on screen. Returns whether any was due."""
        journal, settings = self._journal, self.setup.settings
        number = journal.note(_ADVICE_DUE, int)
        if not number:
            return False
        with journal.transaction():
            point = journal.point(number)
            if point:
                sounding = journal.sounding(point.sounding)
                point = advised_again(point, journal.grounds_of(number), settings)
                journal.revise(point, sounding and with_reason(sounding, settings))
            journal.set_note(_ADVICE_DUE, number - 1)
        return True

    def _has_died_out(self, update: Update, position: int) -> bool:
        """Points that begin alike are not enough, if a later record goes back to a point or a sounding before them."""
        state = update.opened
        return state is not None and not self._journal.reaches_back(position, state.points.count, state.soundings.count)

    def _count_alike(self, update: Update, position: int) -> None:
        if not self._journal.only_follows(position):
            self._alike = 0
        elif update.opened:
            alike = self._journal.opened_alike(update, position)
            self._alike = self._alike + 1 if alike else 0

    def _load(self, record: int) -> Recording:
        """The file that has just come in is not decoded twice."""
        file = self._journal.file_of(record)
        fresh_file, recording = self._fresh or (None, None)
        if fresh_file == file and recording:
            self._fresh = None
            return recording
        return self._project.recording(file, self.setup)

"""Keeps a project's results true to its records and settings. `watch`, `check` and every rebuild run through it."""

from collections.abc import Callable, Iterator
from importlib.metadata import PackageNotFoundError, version

from acq import intake
from acq.journal import File
from acq.pipeline import Pipeline, Update
from acq.project import Project
from acq.settings.model import Setup
from drivers.folder.files import Arrival
from drivers.formats.recording import Recording


def shotqc_version() -> str:
    try:
        return version("shotqc")
    except PackageNotFoundError:
        return "unknown"


class Engine:
    def __init__(self, project: Project, setup: Setup | None = None) -> None:
        """With no `setup`, the project's own stays."""
        self._project, self._journal = project, project.journal
        self.setup = project.setup
        self._pipeline: Pipeline | None = None
        self._next = 1  # the position that the pipeline takes next
        self._fresh: tuple[File, Recording | None] | None = None
        self.configure(setup or self.setup)

    def configure(self, setup: Setup) -> None:
        """Other settings, or another version of shotqc, make every result stale."""
        if setup != self.setup or self._journal.note("version", str) != shotqc_version():
            with self._journal.transaction():
                self._journal.set_note("setup", setup)
                self._journal.set_note("version", shotqc_version())
                self._journal.invalidate()
            self.setup, self._pipeline = setup, None

    def take(self, arrival: Arrival, exists: Callable[[str], bool]) -> None:
        """`exists` says whether a name is still in the folder that the file came from."""
        self._fresh = intake.take(self._project, self.setup, arrival, exists)

    def work(self) -> Iterator[tuple[Update, bool]]:
        """Bring stale results up to date, a record at a time. Each comes with whether it is its file's first."""
        while (position := self._journal.first_stale()) is not None:
            pipeline, self._pipeline = self._pipeline, None  # lost, should the commit fail
            if pipeline is None or position != self._next:
                position, carry, neighbours = self._journal.rewind(position)
                pipeline = Pipeline(self.setup, self._load, carry, neighbours)
            file = self._journal.at(position)
            assert file is not None
            update = pipeline.add(file.record, file.name)
            first = self._journal.commit(update, position)
            self._pipeline, self._next = pipeline, position + 1
            yield update, first

    def _load(self, record: int) -> tuple[str, Recording]:
        file = self._journal.file_of(record)
        if self._fresh and self._fresh[0] == file and (recording := self._fresh[1]):
            self._fresh = None
            return file.name, recording
        return file.name, self._project.recording(file, self.setup)

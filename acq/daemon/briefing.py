"""Tell the user what was understood of the settings and the records, and what was not used."""

import logging
from collections.abc import Sequence
from pathlib import PureWindowsPath

from acq.daemon.notices import Notices
from acq.daemon.shots_table import TableCheck
from acq.model.decisions import Kind, typed
from acq.model.results import BLOW, RecordResult
from acq.settings.account import Account, some_of
from acq.settings.changes import changes
from acq.settings.model import Setup
from acq.settings.understood import Placed, understood_lines
from acq.store.daemon_status import UNDERSTOOD_NOTE
from acq.store.journal import Journal
from acq.store.project import Project
from drivers.folder.names import file_name, numbered_like_text_record

_RECORDS_TRIED = 20  # for a blow that has been placed: a day may open with noise and false triggers

log = logging.getLogger(__name__)


class Briefing:
    """Says each line once, and again only if it changes."""

    def __init__(self, project: Project, notices: Notices) -> None:
        self._project = project
        self._notices = notices
        self._account = Account()
        self._table = TableCheck(notices)
        self._setup = Setup()
        self._lines: list[str] = []
        self._revision: int | None = None
        self._spread_told = False

    def of_settings(self, account: Account, setup: Setup) -> None:
        """Whenever they have been read."""
        self._account = account
        self._table.begin(account)
        self._setup = setup
        self._revision = None
        self._show()
        for remark in account.remarks:
            self._notices.once(remark)
        self._notices.doubts(account.doubts)

    def of_change(self, old: Setup, new: Setup) -> None:
        """Whenever settings take the place of others."""
        changed = changes(old, new)
        if changed:
            self._notices.event(f"Settings changed: {'. Also '.join(changed)}.")  # sentences, so that some fit

    def of_other_files(self, names: Sequence[str]) -> None:
        """These hold no record. One that is numbered like one, and is no table of ours, was likely meant as one."""
        settings = self._setup.settings
        geometry = settings.geometry
        tables = (geometry.shots, geometry.receivers, settings.section.velocities, settings.corridor.well_log)
        known = {PureWindowsPath(table.partition("#")[0]).name for table in tables if table}
        meant = [name for name in names if numbered_like_text_record(name) and PureWindowsPath(name).name not in known]
        if meant:
            remedy = "A record needs plain numbers, in six channels or more of 100 samples."
            self._notices.once(f"No record was found in {some_of(meant)}. {remedy}")

    def of_first_record(self) -> None:
        """After each result, so that the spread is told before a backlog is worked off."""
        if not self._spread_told:
            placed = _first_placed(self._project.journal)
            self._show(placed)
            self._spread_told = placed is not None

    def of_records(self, *, more_to_come: bool) -> None:
        """Whenever the results are up to date. It costs little unless they have changed."""
        journal = self._project.journal
        revision = journal.revision()
        if revision == self._revision:
            return
        self._show(_first_placed(journal))
        table = self._setup.settings.geometry.shots
        if self._account.file_rows or (table and not self._setup.shots):
            self._table.follow(journal, str(table), more_to_come=more_to_come)
        self._revision = revision

    def _show(self, placed: Placed | None = None) -> None:
        lines = understood_lines(self._account, self._setup, placed)
        for line in lines:
            said = line.replace(placed.name, file_name(placed.name)) if placed else line  # line.sgy becomes line.sgy#1
            if said not in self._lines:
                log.info("%s", line)
                self._lines.append(said)
        if tuple(lines) != self._project.journal.note(UNDERSTOOD_NOTE, tuple[str, ...]):
            self._project.journal.set_note(UNDERSTOOD_NOTE, tuple(lines))


def _first_placed(journal: Journal) -> Placed | None:
    """The first blow that has positions; failing that, the first record that could be read."""
    first = None
    for position in range(1, min(journal.count(), _RECORDS_TRIED) + 1):
        file = journal.at(position)
        result = journal.result(file.record) if file else None
        placed = _placed(journal, result) if result else None
        if result and placed and result.kind == BLOW and (placed.receivers or placed.depths_m):
            return placed
        first = first or placed
    return first


def _placed(journal: Journal, result: RecordResult) -> Placed | None:
    point = journal.point(result.point)
    if point is None:
        return None
    placement = point.placement
    in_use = zip(placement.receivers or (), placement.spread.in_use, strict=False)
    receivers = [position for position, used in in_use if used]
    moved_by = "the serial devices" if result.readings else None
    if placement.mapped:
        moved_by = "GNSS"
    if typed(journal.circumstances(result.id).decisions, Kind.SOURCE, Kind.SPREAD, Kind.DEPTH) is not None:
        moved_by = "the operator"
    source = placement.source if result.kind == BLOW else None
    depths_m = [level.depth_m for level in result.levels if level.depth_m is not None]
    return Placed(result.file, receivers, source, moved_by, depths_m, point.source_m)

"""Tell the user where the shots table and the records do not match."""

from itertools import pairwise

from acq.daemon.notices import Notices
from acq.settings.account import Account
from acq.settings.matching import Matching, no_record, no_row
from acq.store.journal import Journal

_MOST_AMBIGUITIES = 3  # more have the same cause
_LOOKED_AT_AGAIN = 2  # records: the last, whose row may have been waited for, and the one before it


class TableCheck:
    """Says each mismatch once, however often the table is saved."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._told: set[str] = set()  # records with no row, and rows with no record
        self.begin(Account())

    def begin(self, account: Account) -> None:
        """With the table as it has just been read."""
        self._account = account
        self._matching = Matching(account.file_rows)
        self._names: list[str] = []
        self._last_file = 0

    def follow(self, journal: Journal, table: str, *, more_to_come: bool) -> None:
        """Match the records that have come since. `table` is its name in the settings."""
        new = self._new_names(journal)
        self._names += new
        matching = self._matching
        matching.add(new)
        ambiguities = [f"{table}: {text}" for text in matching.ambiguities()[:_MOST_AMBIGUITIES]]
        self._notices.doubts([*self._account.doubts, *ambiguities])

        missing = [each for each in matching.without_record(more_to_come=more_to_come) if each not in self._told]
        if missing:
            self._notices.once(no_record(table, missing))
        recent = self._names[-(len(new) + _LOOKED_AT_AGAIN) :]
        unlisted = matching.unlisted(recent)
        if more_to_come and matching.lists_any:  # the observer may still be typing the last record's row
            unlisted = [name for name in unlisted if name != recent[-1]]
        news = self._untold(unlisted, recent)
        if news:
            self._notices.once(no_row(table, news))
        self._told.update(missing, unlisted)

    def _new_names(self, journal: Journal) -> list[str]:
        """All of them, if an earlier record has been renamed or moved."""
        changed = journal.names(after_file=self._last_file)
        known = len(self._names)
        new = [name for position, name in changed if position > known]
        same_names = all(self._names[position - 1] == name for position, name in changed if position <= known)
        if not same_names or known + len(new) != journal.count():
            self.begin(self._account)
            new = [name for _, name in journal.names()]
        self._last_file = journal.last_file()
        return new

    def _untold(self, unlisted: list[str], names: list[str]) -> list[str]:
        """A run of records with no row is told once, and not again as each one lengthens it."""
        without_row = set(unlisted)
        told = without_row & self._told
        for before, name in pairwise(names):
            if before in told and name in without_row:
                told.add(name)
        return [name for name in unlisted if name not in told]

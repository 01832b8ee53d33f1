"""Compare the shots table with the records: what matched nothing, and what matched twice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from acq.settings.account import some_of
from acq.settings.file_rows import FileRow, exact_spellings, key_for, spellings_of


class Matching:
    """Of a table's rows with the records so far. One more record costs the same however many there are."""

    def __init__(self, rows: Sequence[FileRow]) -> None:
        self._rows = rows
        self._rows_by_key: dict[str, list[int]] = defaultdict(list)  # by their indices
        for index, row in sorted(enumerate(rows), key=lambda each: bool(each[1].members)):  # one file beats a range
            for key in (row.key, *row.members):
                self._rows_by_key[key].append(index)
        self._names_by_key: dict[str, list[str]] = defaultdict(list)
        self._present: set[str] = set()  # the table's keys that stand for a record
        self._ambiguities: dict[str, list[str]] = {}  # by key
        self._reached = slice(0, 0)  # the rows that the latest records bear on, up to the last that has any

    @property
    def lists_any(self) -> bool:
        """Whether some record has a row."""
        return bool(self._present)

    def unlisted(self, names: Sequence[str]) -> list[str]:
        """Those that have no row."""
        return [name for name in names if key_for(self._rows_by_key, name) is None]

    def add(self, names: Sequence[str]) -> None:
        """The next records, in acquisition order."""
        keys = {key for name in names for key in spellings_of(name) if key in self._rows_by_key}
        self._present |= keys
        rows = [max(self._reached.stop - 1, 0), *(index for key in keys for index in self._rows_by_key[key])]
        self._reached = slice(min(rows), max(rows) + 1)

        used_keys = [key_for(self._rows_by_key, name) for name in names]
        for name, key in zip(names, used_keys, strict=True):
            if key is not None:
                self._names_by_key[key].append(name)
        for key in dict.fromkeys(filter(None, used_keys)):
            doubts = list(self._ambiguities_of(key))
            if doubts:
                self._ambiguities[key] = doubts

    def without_record(self, *, more_to_come: bool) -> list[str]:
        """The names in the table that are no record's. With `more_to_come`, those that the latest records passed by."""
        missing: list[str] = []
        passed = 0
        for row in self._rows[self._reached] if more_to_come else self._rows:
            keys = (row.key,) if row.key in self._present or not row.members else row.members
            if self._present.isdisjoint(keys):
                missing.append(f"{row.cell} ({row.place})")
                continue
            for key in keys:
                if key in self._present:
                    passed = len(missing)
                else:
                    missing.append(f"{key} ({row.place})")
        return missing[:passed] if more_to_come else missing

    def ambiguities(self) -> list[str]:
        """Records that two rows claim, and rows whose bare number several records share."""
        return [text for texts in self._ambiguities.values() for text in texts]

    def _ambiguities_of(self, key: str) -> Iterator[str]:
        names = self._names_by_key[key]
        used, *others = (self._rows[index] for index in self._rows_by_key[key])
        differing = next((row for row in others if row.values != used.values), None)
        if differing:
            yield (
                f"{names[0]} is listed twice with different values, on {used.place} and {differing.place}. "
                f"That on {used.place} is used: remove the wrong one."
            )
        is_shared_number = key.isdecimal() and len(names) > 1
        if is_shared_number and any(key not in exact_spellings(name) for name in names):
            yield f"{key} ({used.place}) is taken for both {names[0]} and {names[1]}. Write their names in full."


def no_record(table: str, missing: Sequence[str]) -> str:
    """What to say of names in the table that are no record's."""
    return f"{table}: no record matches {some_of(missing)}. Check the names, if those records should be here."


def no_row(table: str, names: Sequence[str]) -> str:
    """What to say of records that the table does not name."""
    return f"{table} has no row for {some_of(names)}, so the settings and headers apply. Add any that is missing."

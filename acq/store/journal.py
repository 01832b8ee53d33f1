"""The journal: which records came in what order, and what was made of them."""

from collections.abc import Iterable

from acq.model.archive import EarlierPoint, EarlierRecord, Part, Receipt
from acq.model.grounds import Grounds
from acq.model.results import PointResult, RecordResult, SoundingResult
from acq.model.state import State
from acq.model.update import Update
from acq.store import parts
from acq.store.database import dump, parse, parse_if_any
from acq.store.inputs import INPUTS_CHANGED, MARK_CHANGED
from acq.store.results import Results

_ONLY_FOLLOWS = 2  # why a record is stale, if only the record before it was done again
_MARK_FOLLOWING = (
    f"UPDATE records SET stale = CASE WHEN stale THEN {INPUTS_CHANGED} ELSE {_ONLY_FOLLOWS} END WHERE position = ?"
)
_NO_STATE = "null"  # of a point that an earlier format stored


class Journal(Results):
    """With what the engine needs: which results are stale, where to take up again, and how to store new ones."""

    def _read_essentials(self) -> None:
        super()._read_essentials()
        self.last_file()
        self.last_decision()
        self.first_stale()

    # Which results are stale, and storing new ones

    def invalidate(self, position: int = 1) -> None:
        """Mark every record from `position` on as stale."""
        self._run(f"{MARK_CHANGED} WHERE position >= ?", (position,))

    def invalidate_each(self, positions: Iterable[int]) -> None:
        """Mark just these records as stale."""
        self._db.executemany(f"{MARK_CHANGED} WHERE position = ?", [(each,) for each in positions])

    def invalidate_without_grounds(self) -> None:
        """Mark the records whose advice only the pipeline can give again: ambient noise, and an earlier version's."""
        kept = "SELECT record FROM receipts WHERE json_extract(value, '$.grounds') IS NOT NULL"
        self._run(f"{MARK_CHANGED} WHERE point IS NOT NULL AND id NOT IN ({kept})")

    def touch(self) -> None:
        """Have every result count as changed, so that what is made from it is made again."""
        self._run("UPDATE records SET revision = ?", (self.revision() + 1,))

    def first_stale(self) -> int | None:
        """The position of the first stale record."""
        return self._value("SELECT min(position) FROM records WHERE stale")  # type: ignore[no-any-return]

    def stale_count(self) -> int:
        """How many records wait for the pipeline."""
        return int(self._value("SELECT count(*) FROM records WHERE stale"))

    def only_follows(self, position: int) -> bool:
        """Whether a record is stale only because the one before it was done again."""
        return bool(self._value(f"SELECT stale = {_ONLY_FOLLOWS} FROM records WHERE position = ?", position))

    def opened_alike(self, update: Update, position: int) -> bool:
        """Whether the stored point began at the same record, with the same state."""
        number = update.point and update.point.id
        text = self._value("SELECT state FROM points WHERE id = ? AND position = ?", number, position)
        return text not in (None, _NO_STATE) and parse(State, text) == update.opened

    def rewind(self, position: int, neighbours: int) -> tuple[int, State | None, list[PointResult]]:
        """Make ready to take up the pipeline at the last point that began before `position`.

        Returns where that is, the state there, and up to `neighbours` of the points before it.
        """
        query = "SELECT max(position) FROM points WHERE position < ? AND state != ?"
        start = self._before_returns(self._value(query, position, _NO_STATE) or 1)
        rows = self._run(
            "SELECT id, state FROM points WHERE position = ? AND state != ? ORDER BY id DESC", (start, _NO_STATE)
        )
        point, state = rows[0] if rows else (0, None)
        self._run(_MARK_FOLLOWING, (start,))
        query = "SELECT result FROM points WHERE id BETWEEN ? AND ? ORDER BY id"
        rows = self._run(query, (point - neighbours, point - 1))
        before = [parse(PointResult, text) for (text,) in rows]
        return start, parse_if_any(State, state), before

    def _before_returns(self, start: int) -> int:
        """The start of the earliest point that the crew came back to from here on: what is stored of it is too late."""
        query = (
            "SELECT min(points.position) FROM records JOIN points ON points.id = records.point "
            "WHERE records.position >= ?"
        )
        while True:
            earliest = self._value(query, start)
            if earliest is None or earliest >= start:
                return start
            start = earliest

    def reaches_back(self, position: int, points: int, soundings: int) -> bool:
        """Whether a record from `position` on belongs to one of the first so many points or soundings."""
        query = (
            "SELECT 1 FROM records JOIN points ON points.id = records.point "
            "WHERE records.position >= ? AND (points.id <= ? OR points.sounding <= ?) LIMIT 1"
        )
        return bool(self._value(query, position, points, soundings))

    def settle(self, update: Update, position: int) -> None:
        """What is stored from `position` on still stands."""
        with self.transaction():
            self._store(update.revised)
            self._run("UPDATE records SET stale = 0 WHERE position = ?", (position,))

    def _store(self, records: Iterable[RecordResult]) -> None:
        revision = self.revision() + 1
        self._db.executemany(
            "UPDATE records SET result = ?, point = ?, stale = 0, revision = ? WHERE id = ?",
            [(dump(record), record.point, revision, record.id) for record in records],
        )

    def commit(self, update: Update, position: int, points: int) -> bool:
        """`points` is how many there are up to here. Returns whether the file had no result before."""
        with self.transaction():
            first = self._value("SELECT result IS NULL FROM records WHERE id = ?", update.record.id)
            self._store((*update.revised, update.record))
            self._run(_MARK_FOLLOWING, (position + 1,))
            # The unary plus keeps SQLite off the index of positions: that of ids is the narrower.
            self._run("DELETE FROM points WHERE id > ? AND +position <= ?", (points, position))
            self._store_point(update, position)
        return bool(first)

    def _store_point(self, update: Update, position: int) -> None:
        point, sounding = update.point, update.sounding
        if point is None:
            return
        if update.receipt:
            self._run("INSERT OR REPLACE INTO receipts VALUES (?, ?)", (update.record.id, dump(update.receipt)))
        else:
            self._run("DELETE FROM receipts WHERE record = ?", (update.record.id,))
        if sounding:
            self._run("INSERT OR REPLACE INTO soundings VALUES (?, ?, ?)", (sounding.id, sounding.key, dump(sounding)))
        self._run("INSERT OR REPLACE INTO parts VALUES (?, ?)", (point.id, parts.encode(update.part)))
        if update.opened:
            row = (point.id, position, dump(update.opened), dump(point), update.key, point.sounding)
            self._run("INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?)", row)
        else:
            self._run("UPDATE points SET result = ? WHERE id = ?", (dump(point), point.id))

    def revise(self, point: PointResult, sounding: SoundingResult | None) -> None:
        """Store other words for a point and its sounding, whose records stand."""
        self._run("UPDATE points SET result = ? WHERE id = ?", (dump(point), point.id))
        if sounding:
            self._run("UPDATE soundings SET result = ? WHERE id = ?", (dump(sounding), sounding.id))
        self._run("UPDATE records SET revision = ? WHERE point = ?", (self.revision() + 1, point.id))

    # The pipeline's archive

    def last_point(self) -> int:
        """The id of the last point, or 0."""
        return int(self._value("SELECT max(id) FROM points") or 0)

    def last_state(self) -> tuple[int, State]:
        """The state at the start of the last point, and how many records came before that."""
        rows = self._run("SELECT position, state FROM points WHERE state != ? ORDER BY id DESC LIMIT 1", (_NO_STATE,))
        return (rows[0][0] - 1, parse(State, rows[0][1])) if rows else (0, State())

    def grounds_of(self, point: int) -> dict[int, Grounds]:
        """What the advice rested on after each blow of a point, by the record's id and in acquisition order."""
        query = "SELECT id, value FROM records JOIN receipts ON receipts.record = id WHERE point = ? ORDER BY +position"
        receipts = {record: parse(Receipt, text) for record, text in self._run(query, (point,))}
        return {record: receipt.grounds for record, receipt in receipts.items() if receipt.grounds}

    def point_with(self, key: str, points: int, record: int) -> EarlierPoint | None:
        """The latest of the first so many points with this key, with those of its records that came before `record`."""
        point = self.point(self._value("SELECT max(id) FROM points WHERE key = ? AND id <= ?", key, points))
        if point is None:
            return None
        query = (
            "SELECT id, result, value FROM records JOIN receipts ON receipts.record = id "
            "WHERE point = ? AND +position < (SELECT position FROM records WHERE id = ?) ORDER BY +position"
        )
        records = tuple(
            EarlierRecord(parse(RecordResult, result), self.circumstances(number), parse(Receipt, receipt))
            for number, result, receipt in self._run(query, (point.id, record))
        )
        return EarlierPoint(point, records, self.part(point))

    def sounding_with(self, key: str, points: int) -> tuple[int, dict[int, Part | None]] | None:
        """The id of the sounding with this key among the first so many points, and what each of them adds to it."""
        query = (
            "SELECT points.result FROM soundings JOIN points ON points.sounding = soundings.id "
            "WHERE soundings.key = ? AND points.id <= ? ORDER BY points.id"
        )
        members = (parse(PointResult, text) for (text,) in self._run(query, (key, points)))
        found = [(point.sounding, point.id, self.part(point)) for point in members]
        return (found[0][0] or 0, {number: part for _, number, part in found}) if found else None

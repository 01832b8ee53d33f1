"""Read results out of the journal."""

from acq.model.archive import Part
from acq.model.results import PointResult, RecordResult, SoundingResult
from acq.store import parts
from acq.store.database import dump, parse, parse_if_any
from acq.store.inputs import Inputs
from qc.vs.inversion import Profile


class Results(Inputs):
    """Of records, points and soundings as they stand, and the Vs profiles that have been made from them."""

    def results(self) -> list[RecordResult]:
        """In acquisition order."""
        rows = self._run("SELECT result FROM records WHERE result IS NOT NULL ORDER BY position")
        return [parse(RecordResult, text) for (text,) in rows]

    def changes(self, since: int) -> list[tuple[int, int, int | None]]:
        """The id, position and point of each record whose result changed after revision `since`."""
        query = "SELECT id, position, point FROM records WHERE revision > ? AND result IS NOT NULL"
        return self._run(query, (since,))

    def result(self, record: int) -> RecordResult | None:
        """None while the record's file has not been through the pipeline."""
        text = self._value("SELECT result FROM records WHERE id = ?", record)
        return parse_if_any(RecordResult, text)

    def point(self, number: int | None) -> PointResult | None:
        """The result of the point with this id."""
        text = self._value("SELECT result FROM points WHERE id = ?", number)
        return parse_if_any(PointResult, text)

    def sounding(self, number: int | None) -> SoundingResult | None:
        """The result of the sounding with this id."""
        text = self._value("SELECT result FROM soundings WHERE id = ?", number)
        return parse_if_any(SoundingResult, text)

    def sounding_of(self, point: PointResult) -> SoundingResult | None:
        """The sounding under which a point is shown."""
        if point.sounding is None and point.shown_sounding:
            return SoundingResult.of_earlier_result(point)
        return self.sounding(point.sounding)

    def records_of(self, point: int) -> list[int]:
        """The ids of a point's records, in acquisition order."""
        query = "SELECT id FROM records WHERE point = ? AND result IS NOT NULL ORDER BY +position"
        return [record for (record,) in self._run(query, (point,))]

    def points_changed(self, since: int) -> set[int]:
        """The ids of the points with a record that changed after revision `since`."""
        return {point for (point,) in self._run("SELECT point FROM records WHERE revision > ? AND point", (since,))}

    def part(self, point: PointResult) -> Part | None:
        """What a point adds to its sounding."""
        return parts.decode(self._value("SELECT content FROM parts WHERE point = ?", point.id), point)

    def profile(self, point: int, inputs: str) -> Profile | None:
        """A point's Vs profile, or with a negative id a sounding's, if it was made from what hashes to `inputs`."""
        text = self._value("SELECT result FROM profiles WHERE point = ? AND inputs = ?", point, inputs)
        return parse_if_any(Profile, text)

    def keep_profile(self, point: int, inputs: str, profile: Profile) -> None:
        """Store a point's Vs profile, with the hash of what it was made from."""
        self._run("INSERT OR REPLACE INTO profiles VALUES (?, ?, ?)", (point, inputs, dump(profile)))

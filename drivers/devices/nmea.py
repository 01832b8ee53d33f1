"""NMEA 0183 positions: GGA, RMC and GST, from any talker."""

import math
import re
from dataclasses import dataclass, replace

import pynmea2

SENTENCE = re.compile(r"\$[A-Z]{2}[A-Z0-9]{2,6},[^$*\r\n]{0,200}\*[0-9A-Fa-f]{2}")
RTK_FIXED = 4
_MEASURED = (1, 2, 3, RTK_FIXED, 5)  # the others are no fix, dead reckoning, a typed position and a simulation


@dataclass(frozen=True)
class Fix:
    """Degrees on WGS 84, or None where the receiver says that it has no fix. `quality` is GGA's."""

    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None
    quality: int | None = None
    satellites: int | None = None
    hdop: float | None = None
    error_m: float | None = None  # one standard deviation, from GST


class Receiver:
    """A receiver's sentences, in turn. RMC is used only while no GGA comes, since it says less."""

    def __init__(self) -> None:
        self._error_m: float | None = None
        self._since_gga = self._since_gst = math.inf

    def read(self, sentence: str) -> Fix | None:
        """None for a sound sentence that gives no position. Raises `ValueError` for one that is not sound."""
        try:
            parsed = pynmea2.parse(sentence, check=True)
        except pynmea2.SentenceTypeError:
            return None
        except IndexError:  # pynmea2, on a maker's own sentence with too few fields
            return None
        fields = [*parsed.data, *[""] * 12]
        match getattr(parsed, "sentence_type", ""):
            case "GST":
                north, east = _number(fields[5]), _number(fields[6])
                self._error_m = None if north is None or east is None else round(math.hypot(north, east), 3)
                self._since_gst = 0
            case "GGA":
                self._since_gga, self._since_gst = 0, self._since_gst + 1
                quality, satellites = (None if (n := _number(text)) is None else int(n) for text in fields[5:7])
                error = self._error_m if self._since_gst <= 20 else None
                fix = Fix(None, None, _number(fields[8]), quality, satellites, _number(fields[7]), error)
                return _placed(fix, fields[1:5]) if quality in _MEASURED else fix
            case "RMC":
                self._since_gga += 1
                if self._since_gga > 3:
                    return _placed(Fix(), fields[2:6]) if fields[1] == "A" and fields[11] not in {*"EMSN"} else Fix()
        return None


def _number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"[-+]?\d{1,9}(\.\d*)?", text) else None


def _placed(fix: Fix, fields: list[str]) -> Fix:
    """pynmea2 reads an empty position as zero, so the fields are checked here."""
    latitude, north, longitude, east = fields
    degrees = []
    for text, side, sides, most in ((latitude, north, "NS", 90), (longitude, east, "EW", 180)):
        if (value := _number(text)) is None or side not in {*sides} or value < 0 or value % 100 >= 60:
            return fix
        if (angle := value // 100 + value % 100 / 60) > most:
            return fix
        degrees.append(round(angle if side == sides[0] else -angle, 10))
    return replace(fix, latitude=degrees[0], longitude=degrees[1])


def fix_in(text: str) -> Fix | None:
    """The last position among the sentences in a header's text."""
    receiver, found = Receiver(), None
    for sentence in sorted(SENTENCE.findall(text), key=lambda sentence: sentence[3:6] != "GST"):
        try:
            found = receiver.read(sentence) or found
        except ValueError:
            continue
    return found

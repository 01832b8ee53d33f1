"""From bytes to readings. A protocol takes them in pieces of any size, and passes over what is not its own."""

import math
import re
from typing import ClassVar

from drivers.devices.nmea import SENTENCE, Fix, Receiver
from drivers.devices.options import Device, Kind
from drivers.formats.recording import FOOT_M

Value = Fix | float  # a float is in metres

_DECIMAL = r"[-+]?(?:\d{1,12}(?:\.\d*)?|\.\d+)"
_LONGEST = 512  # of a frame


class Protocol:
    baud: ClassVar[int] = 9600
    framing: ClassVar[str] = "8N1"
    ends: ClassVar[str] = "[\r\n]"

    def __init__(self, device: Device) -> None:
        self.device = device
        self.request = b""  # sent twice a second, to a device that has to be asked
        self._rest = ""

    def feed(self, chunk: bytes) -> list[Value]:
        *frames, rest = re.split(self.ends, self._rest + chunk.decode("latin-1"))
        self._rest = rest[-_LONGEST:]
        return [value for frame in frames if frame and (value := self._read(frame[-_LONGEST:])) is not None]

    def _read(self, frame: str) -> Value | None:
        raise NotImplementedError

    def _metres(self, number: str, unit: str | None = None) -> float | None:
        device = self.device
        value = float(number) * device.scale * (FOOT_M if (unit or device.unit) == "ft" else 1) + device.offset_m
        return round(value, 6) if math.isfinite(value) else None


class Nmea(Protocol):
    baud = 4800

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._receiver = Receiver()

    def _read(self, frame: str) -> Fix | None:
        try:
            return self._receiver.read(found[-1]) if (found := SENTENCE.findall(frame)) else None
        except ValueError:
            return None


class Kerr(Protocol):
    """The AM5KP060 depth display: `{10DF33252.286}` is 33252.2 ft, with the check digits 86."""

    ends = "}"

    def _read(self, frame: str) -> float | None:
        found = re.search(rf"\{{(1[01]D([FM]) *({_DECIMAL}))(\d\d)\Z", frame, re.ASCII)
        if not found or sum(found[1].encode()) % 100 != int(found[4]):
            return None
        return self._metres(found[3], "ft" if found[2] == "F" else "m")


class Cub5(Protocol):
    """Red Lion's CUB5 counter. Only T is ever sent: R and V would change the count.

    Its replies have no checksum, so their widths are held to, and one that has overflowed is dropped.
    """

    framing = "7O1"

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self.request = f"N{device.node}TA*".encode() if device.node else b"TA*"

    def _read(self, frame: str) -> float | None:
        full = re.search(r"([ \d]{2}) CTA(.{12})\Z", frame, re.ASCII)
        if full and int(full[1].strip() or 0) != self.device.node:
            return None
        field = full[2] if full else frame
        found = re.fullmatch(rf"  +({_DECIMAL})", field, re.ASCII) if len(field) == 12 else None
        return self._metres(found[1]) if found else None


class Wits(Protocol):
    """WITS level 0. An item counts once the `!!` that closes its set has come."""

    _NULLS = (-9999.0, -8888.0, -999.25)

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._open = False
        self._held: float | None = None

    def _read(self, frame: str) -> float | None:
        line, held = frame.strip(), self._held
        if line.endswith("&&") or line == "!!":
            self._open, self._held = line != "!!", None
            return held if line == "!!" else None
        if self._open and (found := re.fullmatch(rf"{self.device.item} *({_DECIMAL})", line, re.ASCII)):
            self._held = None if float(found[1]) in self._NULLS else self._metres(found[1])
        return None


class Line(Protocol):
    """A number on each line: alone on it, or where the user's pattern finds it."""

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._pattern = re.compile(device.pattern or r"\A\s*(\S+)\s*\Z")

    def _read(self, frame: str) -> float | None:
        found = self._pattern.search(frame)
        number = ((found[min(self._pattern.groups, 1)] if found else None) or "").strip().replace(",", ".")
        return self._metres(number) if re.fullmatch(_DECIMAL, number, re.ASCII) else None


PROTOCOLS: dict[Kind, type[Protocol]] = {"nmea": Nmea, "kerr": Kerr, "cub5": Cub5, "wits": Wits, "line": Line}

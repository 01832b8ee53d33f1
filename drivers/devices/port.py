"""A serial port, read in a thread of its own so that nothing it does can hold up a record."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from drivers.devices.options import Device
from drivers.devices.protocols import PROTOCOLS, Protocol, Value

_RETRY_S = 0.5
_ASK_S = 0.5
_KEPT = 12_000  # readings: twenty minutes at 10 Hz
_PAUSE_S = 0.1


@dataclass(frozen=True)
class Heard:
    at: float  # by the monotonic clock
    value: Value


def ports() -> list[tuple[str, str]]:
    """This computer's, each with its description."""
    return sorted((port.device, port.description) for port in list_ports.comports())


class Port:
    """Opens, and opens again, until it is closed. `on_bytes` sees all that comes."""

    def __init__(self, device: Device, on_bytes: Callable[[bytes], None] | None = None) -> None:
        self.device, self._on_bytes = device, on_bytes
        self.problem: str | None = None
        self._heard = deque[Heard](maxlen=_KEPT)
        self._closed, self.tried = threading.Event(), threading.Event()  # it is listening, or has failed to open
        self._thread = threading.Thread(target=self._run, name=f"port {device.port}", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(1)

    @property
    def heard(self) -> list[Heard]:
        return list(self._heard.copy())

    @property
    def current(self) -> Value | None:
        """The latest reading, unless it is stale."""
        last = self._heard[-1] if self._heard else None
        return last.value if last and time.monotonic() - last.at <= self.device.stale_s else None

    def _say(self, cause: str) -> None:
        self.problem = f"The {self.device.device} device on {self.device.port} {cause}"

    def _run(self) -> None:
        lost = None
        while not self._closed.is_set():
            protocol = PROTOCOLS[self.device.device](self.device)
            try:
                with closing(self._open(protocol)) as line:
                    self._listen(line, protocol)
            except Exception as error:  # pyserial's handlers raise errors of many kinds
                if self.problem is None or self.problem != lost:
                    number = getattr(error, "errno", None)
                    reason = os.strerror(number) if isinstance(number, int) and number > 0 else str(error)
                    self._say(f"cannot be read ({reason}). Check its cable and port; it is tried again by itself.")
                lost = self.problem
                self.tried.set()
                self._closed.wait(_RETRY_S)

    def _open(self, protocol: Protocol) -> serial.Serial:
        bits, parity, stop = list(self.device.framing or protocol.framing)
        return serial.serial_for_url(
            self.device.port,
            baudrate=self.device.baud or protocol.baud,
            bytesize=int(bits),
            parity=parity,
            stopbits=int(stop),
            timeout=_PAUSE_S,
            write_timeout=1,
        )

    def _listen(self, line: serial.Serial, protocol: Protocol) -> None:
        opened = understood = time.monotonic()
        asked, unread = 0.0, 0
        # A port opened in the middle of a line would give the end of a number, and `line` has no check to show it.
        joined = self.device.device != "line"
        while not self._closed.is_set():
            if protocol.request and time.monotonic() - asked >= _ASK_S:
                asked = time.monotonic()
                line.write(protocol.request)
            chunk, now = line.read(max(line.in_waiting, 1)), time.monotonic()
            values = protocol.feed(chunk)
            self.tried.set()
            if not joined:
                quiet = now - opened >= _PAUSE_S / 2 and not unread
                joined, values = quiet or b"\r" in chunk or b"\n" in chunk, values if quiet else values[1:]
            self._heard.extend(Heard(now, value) for value in values)
            if self._on_bytes and chunk:
                self._on_bytes(chunk)
            unread += len(chunk)
            if values:
                understood, unread, self.problem = now, 0, None
            elif now - understood > self.device.stale_s:
                self._say(
                    f"sends nothing that reads as {self.device.device}. Check device, baud and framing in survey.toml."
                    if unread > 8
                    else "is silent. Check its power and its cable."
                )

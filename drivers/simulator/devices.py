"""Serial devices in software: the real bytes, served on this computer's loopback for a pyserial URL."""

import math
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from operator import xor

_METRES_PER_DEGREE = 111_200.0
_EVERY_S = 0.05


def sentence(body: str) -> bytes:
    return f"${body}*{reduce(xor, body.encode(), 0):02X}\r\n".encode()


def gga(latitude: float, longitude: float, quality: int = 4, hdop: float = 0.8) -> bytes:
    def field(angle: float, digits: int, sides: str) -> str:
        degrees, minutes = divmod(round(abs(angle) * 60, 7), 60)
        return f"{degrees:0{digits}.0f}{minutes:010.7f},{sides[angle < 0]}"

    place = f"{field(latitude, 2, 'NS')},{field(longitude, 3, 'EW')}" if quality else ",,,"
    return sentence(f"GNGGA,{time.strftime('%H%M%S', time.gmtime())}.00,{place},{quality},14,{hdop},820.0,M,-18.0,M,,")


def driving_north_east(metres: float) -> bytes:
    """A fix that far along a straight road."""
    step = metres / math.sqrt(2) / _METRES_PER_DEGREE
    return gga(43.6 + step, -116.2 + step / math.cos(math.radians(43.6)))


def kerr(metres: float) -> bytes:
    body = f"10DM{metres:.1f}"
    return f"{{{body}{sum(body.encode()) % 100:02d}}}".encode()


class SimulatedDevice:
    """Sends `frame(value)` over and over to whoever has connected."""

    def __init__(self, frame: Callable[[float], bytes]) -> None:
        self._frame, self._value = frame, 0.0
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(_EVERY_S)
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._sent, self._closed = threading.Semaphore(0), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="simulated device", daemon=True)
        self._thread.start()

    def show(self, value: float, give_up: threading.Event) -> None:
        """Returns once the value has gone out a few times."""
        self._value, self._sent = value, threading.Semaphore(0)
        for _ in range(3):
            while not (self._sent.acquire(timeout=_EVERY_S) or give_up.is_set()):
                pass

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._server.close()

    def _serve(self) -> None:
        while not self._closed.is_set():
            with suppress(OSError), self._server.accept()[0] as line:
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                line.settimeout(1)
                while not self._closed.wait(_EVERY_S):
                    sent = self._sent
                    line.sendall(self._frame(self._value))
                    sent.release()

"""Text files as people save them."""

import codecs
import unicodedata
from pathlib import Path

from acq.errors import UserError

_MOST_BYTES = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Unicode in any of its encodings, or else the Western Windows code page. Lines end in a line feed."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if len(raw) > _MOST_BYTES or raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UserError(f"{path} is not a text file. Save it as plain text or CSV.")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    text = text.replace("\ufeff", "").replace("\u00a0", " ").replace("\u2212", "-").rstrip("\x1a\0")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))

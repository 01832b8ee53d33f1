"""Text as people and their programs save it."""

import codecs
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(raw: bytes) -> str:
    """Unicode in any of its encodings, or else the Western Windows code page. Lines end in a line feed."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    text = text.replace("\ufeff", "").replace("\u00a0", " ").replace("\u2212", "-").rstrip("\x1a\0")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))

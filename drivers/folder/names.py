"""What a file's name says: its place in the order, and whether it can be a record at all."""

import re
from pathlib import PurePath

_PASSING = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".bak", "~", ".log", ".shotqc")


def natural_key(name: str) -> tuple[tuple[str | int, ...], ...]:
    """Folder by folder, with numbers by value: 2.dat comes before 10.dat."""
    parts = (re.split(r"([0-9]{1,30})", part) for part in name.casefold().split("/"))
    return tuple(tuple(int(piece) if n % 2 else piece for n, piece in enumerate(part)) for part in parts)


def passed_over(name: str) -> bool:
    """Hidden and temporary files and folders, logs, and projects."""
    return name.startswith((".", "~", "$")) or name.casefold().endswith(_PASSING)


def name_of(path: PurePath) -> str:
    """With forward slashes. Bytes that are no text are written as %xx, so that the name can be stored and shown."""
    return re.sub("[\ud800-\udfff]", lambda odd: f"%{ord(odd[0]) & 0xFF:02X}", path.as_posix())

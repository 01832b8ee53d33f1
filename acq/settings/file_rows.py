"""Which records a cell of the shots table names."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePosixPath

_LONGEST_RANGE = 10_000  # files: further apart, two numbers are parts of one name
_LONGEST_PART = 300  # characters: more than two file names
_NAMES_REMEMBERED = 2_000  # a long day's records, each of which is looked up after every edit of the table
_WHOLE_NUMBER = re.compile(r"(\d{1,18})([.,]0+)?")
_NUMBERED = re.compile(r"(?P<before>(?:.*\D)?)(?P<number>\d{1,18})(?P<suffix>(?:\.[a-z]\w*)?)")
_LAST_NUMBER = re.compile(r"(?<!\d)(\d{1,18})(?=\D*$)")
_SHOT_OF_FILE = re.compile(r"(.+)#(\d{1,18})")
_THROUGH = re.compile(r"\s*(?:--?>?|[\u2010-\u2015\u2212\u2026\u2192~\u301c\uff5e:]|\.{2,3})\s*")
_THROUGH_WORD = re.compile(r"\s+(?:to|thru|through|till?|bis|tot|al?|\u00e0)\s+|(?<=\d)to(?=\d)")
_AND = re.compile(r"[,;&+]|\s(?:and|und|et|y)\s")
_NUMBERS_APART = re.compile(r"(?:\d+(?:-\d+)?(?:\.[a-z]\w*)?(?:\s+|$))+")


@dataclass(frozen=True)
class FileRow:
    """A row of the shots table. Its cell is one name, `key`; or else the range or list whose names are `members`."""

    place: str
    cell: str
    key: str
    members: tuple[str, ...]
    values: object


def key_of(name: str) -> str:
    """A name as the table is searched for it. A spreadsheet turns 0012 into 12 or 12.0."""
    name = name.replace("\\", "/").casefold()
    number = _WHOLE_NUMBER.fullmatch(name)
    return str(int(number[1])) if number else name


def members_of(key: str, most: int) -> tuple[str, ...]:
    """The names in `6-10`, `6.dat to 10.dat` or `6, 7, 9-12`. None, if it is one name or they are over `most`."""
    text = _THROUGH.sub("-", _THROUGH_WORD.sub("-", " ".join(key.split())))
    names: list[str] = []
    for listed in filter(None, map(str.strip, _AND.split(text))):
        for part in listed.split() if _NUMBERS_APART.fullmatch(listed) else [listed]:
            names += _range_in(part, most - len(names)) or [part]
    is_one_name = names == [text]
    return () if is_one_name or len(names) > most else tuple(map(key_of, names))


def _range_in(text: str, most: int = _LONGEST_RANGE) -> list[str]:
    """A name may hold dashes of its own, so each is tried."""
    if len(text) > _LONGEST_PART:
        return []
    for dash in re.finditer("-", text):
        first = _NUMBERED.fullmatch(text[: dash.start()])
        last = _NUMBERED.fullmatch(text[dash.end() :])
        if not first or not last or last["before"] not in ("", first["before"]):
            continue
        numbers = _numbers_between(first["number"], last["number"])
        if 0 < len(numbers) <= min(most, _LONGEST_RANGE):
            digits = len(first["number"]) if first["number"].startswith("0") else 1
            suffix = first["suffix"] or last["suffix"]
            return [f"{first['before']}{number:0{digits}}{suffix}" for number in numbers]
    return []


def _numbers_between(first: str, last: str) -> range:
    """`1001-05` is short for 1001-1005."""
    is_short = len(first) > len(last) > 1 and int(last) < int(first)
    if is_short:
        last = first[: -len(last)] + last
    return range(int(first), int(last) + 1)


def key_for(keys: Container[str], name: str) -> str | None:
    """The key under which a record is listed, if it is."""
    return next((key for key in spellings_of(name) if key in keys), None)


@lru_cache(_NAMES_REMEMBERED)
def spellings_of(name: str) -> tuple[str, ...]:
    """The keys that stand for a record, the most exact first. `line.sgy#12` is shot 12 of a file that holds several."""
    shot = _SHOT_OF_FILE.fullmatch(name)
    if shot:
        whole_file = exact_spellings(shot[1])
        number = key_of(shot[2])
        return *(f"{spelling}#{number}" for spelling in whole_file), key_of(name), number, *whole_file
    path = PurePosixPath(name.casefold())
    number_found = _LAST_NUMBER.search(path.stem)
    if not number_found or _range_in(path.stem):  # the 3 of 1-3.dat is not to match the row of 1-4.dat
        return exact_spellings(name)
    number = key_of(number_found[1])
    unpadded = _LAST_NUMBER.sub(number, path.stem)
    return *exact_spellings(name), unpadded + path.suffix, unpadded, number + path.suffix, number


def exact_spellings(name: str) -> tuple[str, ...]:
    """With and without the folder and the suffix."""
    path = PurePosixPath(name.casefold())
    return tuple(map(key_of, (str(path), str(path.parent / path.stem), path.name, path.stem)))

"""Parsers for single fields. Each raises ValueError for what is malformed or out of range."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from typing import Any, NamedTuple

from varioport.toolkit.coordinates import unpack_one


class FieldParser(NamedTuple):
    """`width` is how many of a sentence's fields it takes; 0 takes all that are left."""

    parse: Callable[[str], Any]
    width: int = 1


def whole(low: int, high: int, base: int = 10) -> FieldParser:
    def parse(text: str) -> int:
        if not low <= (value := int(text, base)) <= high:
            raise ValueError(f"{text} is out of range")
        return value

    return FieldParser(parse)


def real(low: float, high: float, scale: float = 1, width: int = 1) -> FieldParser:
    """The limits are on the wire's number, which `scale` turns into metres and seconds."""

    def parse(text: str) -> float:
        if not low <= (value := float(text.partition(",")[0])) <= high:
            raise ValueError(f"{text} is out of range")
        return round(value * scale, 7)

    return FieldParser(parse, width)


def _angle(hemispheres: str, most: int) -> FieldParser:
    def parse(text: str) -> float:
        if abs(degrees := unpack_one(text.replace(",", ""), hemispheres)) > most:
            raise ValueError(f"{text} is not on Earth")
        return degrees

    return FieldParser(parse, 2)


def _clock(text: str) -> time:
    if not re.fullmatch(r"\d{6}(\.\d+)?", text):
        raise ValueError(f"{text} is no time")
    return time.fromisoformat(text)


def _day(text: str) -> date:
    if len(text) != 6:
        raise ValueError(f"{text} is no date")
    year = int(text[4:])
    return date(year + (1900 if year >= 80 else 2000), int(text[2:4]), int(text[:2]))


def _long_day(text: str) -> date:
    day, month, year = text.split(",")
    if len(year) == 2:
        return _day(f"{day:0>2}{month:0>2}{year}")
    return date(int(year), int(month), int(day))


def _identifier(text: str) -> str:
    """Some devices add a callsign after an exclamation mark."""
    if not re.fullmatch(r"[0-9A-F]{1,8}", digits := text.partition("!")[0].upper()):
        raise ValueError(f"{text} is no ID")
    return digits


def _epoch(text: str) -> datetime | None:
    seconds = whole(0, 2**32 - 1).parse(text)
    return datetime.fromtimestamp(seconds, UTC) if seconds else None


TEXT = FieldParser(str)
REST = FieldParser(str, 0)
FLAG = FieldParser(lambda text: bool(whole(0, 1).parse(text)))
VALID = FieldParser(lambda text: text.upper() == "A")
CLOCK, DAY, EPOCH, ID = (
    FieldParser(_clock),
    FieldParser(_day),
    FieldParser(_epoch),
    FieldParser(_identifier),
)
LONG_DAY = FieldParser(_long_day, 3)
LATITUDE, LONGITUDE = _angle("NS", 90), _angle("EW", 180)
NUMBERS = FieldParser(
    lambda text: tuple(int(each) if each else None for each in text.split(",")), 0
)

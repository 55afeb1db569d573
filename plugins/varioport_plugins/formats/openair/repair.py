"""Rewrites geometry records into the canonical spelling, which `openair` is sure to read right."""

import math
import re
from collections.abc import Sequence

from varioport import Report
from varioport.findings import FindingType, Message
from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit import coordinates
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import NAUTICAL_MILE, length, number
from varioport_plugins.formats.openair import vocabulary

_HUNDREDTHS = 360_000  # of a second, in a degree; a thousandth of a minute is exactly six
_DEGREES = [f"{degrees:03}" for degrees in range(181)]
_DIGITS = [f"{number:02}" for number in range(100)]
_CLOCK = [f"{minutes}:{seconds}" for minutes in _DIGITS[:60] for seconds in _DIGITS[:60]]
_FRACTIONS = tuple(f".{digits}" for digits in _DIGITS)

_SIXTY = r"[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?|:60|\.\d{1,6})"  # `openair` carries :60 over
CANONICAL_POINT = rf"[0-8]?\d:{_SIXTY} *[NS] +(?:0?\d?\d|1[0-7]\d):{_SIXTY} *[EW]"
_NUMBER = r"\d{1,3}(?:\.\d{1,9})?"
_ANGLE = r"(?:[0-2]?\d?\d|3[0-5]\d)(?:\.\d{1,9})?"
_CANONICAL_RECORD = re.compile(
    rf"DP +{CANONICAL_POINT}|V X={CANONICAL_POINT}|V D=[-+]|"
    rf"DB +{CANONICAL_POINT} *, *{CANONICAL_POINT}|DC {_NUMBER}"
    rf"|DA {_NUMBER}, ?{_ANGLE}, ?{_ANGLE}",
    re.ASCII,
)
_WORD = re.compile(r"\b\w")
_MAYBE_THOUSANDTHS = re.compile(r":\d\d:(?!000)\d{3}(?![\d.])")  # of a minute, and not seconds


def boundary_records(boundary: Circle | Ring) -> list[str]:
    if isinstance(boundary, Circle):
        miles = max(math.ceil(round(boundary.radius / NAUTICAL_MILE * 1e5, 2)), 1) / 1e5
        return [f"V X={_point(boundary.centre)}", f"DC {miles:.5f}".rstrip("0").rstrip(".")]
    lines = [
        f"V D={'+' if part.clockwise else '-'}\r\nV X={_point(part.centre)}\r\n"
        f"DB {_point(part.start)}, {_point(part.end)}"
        if isinstance(part, Arc)
        else f"DP {_point(part)}"
        for part in boundary.parts
    ]
    first, last = boundary.parts[0], boundary.parts[-1]
    start = _point(first.start if isinstance(first, Arc) else first)
    if not isinstance(last, Arc) or _point(last.end) != start:
        lines.append(f"DP {start}")
    return lines


def _point(position: Position) -> str:
    """Format a position from lookup tables, as a national file has 100,000 points."""
    north, east = round(position[0] * _HUNDREDTHS), round(position[1] * _HUNDREDTHS)
    lat, lon = abs(north), abs(east)
    # The Strato drops a point with one fraction only.
    fractions = _FRACTIONS if lat % 100 or lon % 100 else ("",)
    return (
        f"{_DIGITS[lat // _HUNDREDTHS]}:{_CLOCK[lat // 100 % 3600]}{fractions[lat % 100]} "
        f"{'NS'[north < 0]} "
        f"{_DEGREES[lon // _HUNDREDTHS]}:{_CLOCK[lon // 100 % 3600]}{fractions[lon % 100]} "
        f"{'EW'[east < 0]}"
    )


class _RecordRepair:
    """Respells the parts of one record. Each method raises ValueError if that is impossible."""

    def __init__(self, record: str, line: int, report: Report) -> None:
        self._record, self._line, self._report = record, line, report

    def _tell(self, finding_type: FindingType, text: str | None = None) -> None:
        self._report.add(finding_type(record=excerpt(text or self._record), line=self._line))

    def points(self, text: str, count: int) -> str:
        points = []
        for _ in range(count):
            if not (found := coordinates.leading_position(text.lstrip(" ,:"))):
                raise ValueError(Message("the coordinates are not understood"))
            self._judge(found.sixtieths)
            (lat, lon), text = found.position, found.rest
            points.append(f"{_canonical(lat, 'NS')} {_canonical(lon, 'EW')}")
        if any(coordinates.leading_position(text[at.start() :]) for at in _WORD.finditer(text)):
            raise ValueError(Message("there are more coordinates than the record takes"))
        if text.strip(" ,:."):
            self._tell(vocabulary.TEXT_AFTER_POINT, text.strip())
        return ", ".join(points)

    def _judge(self, sixtieths: Sequence[str]) -> None:
        largest = max(map(float, sixtieths), default=0)
        if largest > 60:
            self._tell(vocabulary.OVER_SIXTY)
        elif largest == 60:
            self._tell(vocabulary.SIXTY)
        elif _MAYBE_THOUSANDTHS.search(self._record):
            self._tell(vocabulary.THREE_DIGITS)

    def miles(self, text: str) -> str:
        if "," in text:
            self._tell(vocabulary.DECIMAL_COMMA)
        text = text.replace(",", ".").strip()
        miles = length(text if text[-1:].isalpha() else f"{text}nm") / NAUTICAL_MILE
        if not 0 < miles < 1000:
            raise ValueError(Message("the radius or width is out of range"))
        return f"{miles:.7f}"

    def arc(self, text: str) -> str:
        radius, *angles = re.split(r" ?, ?| ", text)
        if len(angles) != 2 or not all(abs(number(angle)) <= 720 for angle in angles):
            raise ValueError(Message("it takes a radius and two angles"))
        first, last = (number(angle) % 360 for angle in angles)
        if first == last and number(angles[0]) != number(angles[1]):  # a full turn
            return f"{self.miles(radius)},{first:.6f},{(first + 180) % 360:.6f}\n" + (
                f"DA {self.miles(radius)},{(first + 180) % 360:.6f},{first:.6f}"
            )
        return f"{self.miles(radius)},{first:.6f},{last:.6f}"

    def variable(self, text: str) -> str | None:
        name, _, value = (part.strip() for part in text.partition("="))
        if name == "X":
            return f"V X={self.points(value, 1)}"
        if name == "W":
            return f"V W={self.miles(value)}"
        if name == "D" and value[:1] in ("+", "-"):
            if len(value) > 1:
                self._tell(vocabulary.TEXT_AFTER_DIRECTION)
            return f"V D={value[0]}"
        if name not in ("Z", "T"):
            raise ValueError(Message("the variable is not understood"))
        self._tell(vocabulary.DISPLAY_SETTING)
        return None


def _canonical(degrees: float, hemispheres: str) -> str:
    whole, rest, hemisphere = coordinates.split(degrees, hemispheres, 36_000_000)
    seconds, fraction = divmod(rest, 10_000)
    return f"{whole}:{seconds // 60:02}:{seconds % 60:02}.{fraction:04} {hemisphere}"


def repair(record: str, line: int, report: Report, *, every_line: bool = False) -> str | None:
    """The record in canonical spelling; None if it shapes nothing, or is beyond repair.

    A run of points has hundreds of `:60` in some files. Only the first is reported, unless
    `every_line` is set.
    """
    if record.endswith("\n") or _CANONICAL_RECORD.fullmatch(record):
        at = record.find(":60")
        while at >= 0:
            start, end = record.rfind("\n", 0, at) + 1, record.find("\n", at) % (len(record) + 1)
            lines_before = record.count("\n", 0, start)
            report.add(vocabulary.SIXTY(record=record[start:end], line=line + lines_before))
            at = record.find(":60", end) if every_line else -1
        return record
    key, _, value = " ".join(re.split(r"[*;]", record)[0].upper().split()).partition(" ")
    parts = _RecordRepair(record, line, report)
    try:
        if key == "V":
            return parts.variable(value)
        if key in ("DA", "DC"):
            return f"{key} {parts.arc(value) if key == 'DA' else parts.miles(value)}"
        return f"{key} {parts.points(value, 2 if key == 'DB' else 1)}"
    except ValueError as error:
        report.add(vocabulary.RECORD_UNREADABLE(record=excerpt(record), cause=error, line=line))
        # An arc around an older centre would be a wrong shape, not merely an incomplete one.
        return "V X=" if value.startswith("X") else None

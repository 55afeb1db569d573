"""Rewrites geometry records into the one spelling that `openair` is sure to read right."""

import re

from varioport import Report
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import NAUTICAL_MILE, length

_SIXTY = r"[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?|:60|\.\d{1,6})"  # `openair` carries :60 over
SOUND_POINT = rf"[0-8]?\d:{_SIXTY} *[NS] +(?:0?\d?\d|1[0-7]\d):{_SIXTY} *[EW]"
_NUMBER = r"\d{1,3}(?:\.\d{1,9})?"
_ANGLE = r"(?:[0-2]?\d?\d|3[0-5]\d)(?:\.\d{1,9})?"
_SOUND_RECORD = re.compile(
    rf"DP +{SOUND_POINT}|V X={SOUND_POINT}|V D=[-+]|"
    rf"DB +{SOUND_POINT} *, *{SOUND_POINT}|DC {_NUMBER}"
    rf"|DA {_NUMBER}, ?{_ANGLE}, ?{_ANGLE}",
    re.ASCII,
)

_SIXTY_CARRIED = "60 minutes or seconds, carried over"
_PART = r"(\d{1,3}(?:[.,]\d{1,12})?)"
_SEXAGESIMAL = rf"""{_PART}(?: ?[:°º ] ?{_PART}(?: ?[:' ] ?{_PART})?)?[°º'"]{{0,2}}"""
_RUN_TOGETHER = re.compile(
    r"\b(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)(?= ?[NSEW])", re.ASCII
)  # as in an AIP
_LOOSE_POINTS = (
    re.compile(rf"{_SEXAGESIMAL} ?([NS])[ ,]*{_SEXAGESIMAL} ?([EW])", re.ASCII),
    re.compile(rf"(?=([NS])).\s?{_SEXAGESIMAL}[ ,]*([EW]) ?{_SEXAGESIMAL}", re.ASCII),
)


class _Mender:
    def __init__(self, record: str, line: int, report: Report) -> None:
        self._record, self._line, self._report = record, line, report

    def warn(self, problem: str) -> None:
        self._report.warn(problem, excerpt(self._record), self._line)

    def adjust(self, problem: str) -> None:
        self._report.adjust(problem, excerpt(self._record), self._line)

    def points(self, text: str, count: int) -> str:
        points = []
        text = _RUN_TOGETHER.sub(r"\1:\2:\3", text) if ":" not in text else text
        for _ in range(count):
            text = text.lstrip(" ,")
            if match := _LOOSE_POINTS[0].match(text):
                lat, north, lon, east = match.groups()[:3], match[4], match.groups()[4:7], match[8]
            elif match := _LOOSE_POINTS[1].match(text):
                north, lat, east, lon = match[1], match.groups()[1:4], match[5], match.groups()[5:]
            else:
                raise ValueError("the coordinates are not understood")
            points.append(f"{self._angle(lat, 90)} {north} {self._angle(lon, 180)} {east}")
            text = text[match.end() :]
        if any(pattern.search(text) for pattern in _LOOSE_POINTS):
            raise ValueError("there are more coordinates than the record takes")
        if text.strip(" ,"):
            self._report.note("text after coordinates is ignored", text.strip(), self._line)
        return ", ".join(points)

    def _angle(self, parts: tuple[str | None, ...], most: int) -> str:
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        if max(minutes, seconds) > 60:
            self.warn("over 60 minutes or seconds; carried over, but the point may be wrong")
        elif max(minutes, seconds) == 60:
            self.adjust(_SIXTY_CARRIED)
        elif any(re.match(r"\d{3}", part or "") for part in parts[1:]):
            self.warn("three digits of minutes or seconds, read as a number")
        units = round((degrees * 3600 + minutes * 60 + seconds) * 10_000)
        if units > most * 36_000_000:
            raise ValueError("the point is not on Earth")
        whole, fraction = divmod(units, 10_000)
        return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}.{fraction:04}"

    def miles(self, text: str) -> str:
        if "," in text:
            self.adjust("a comma is read as a decimal point")
        text = text.replace(",", ".").strip()
        miles = length(text if text[-1:].isalpha() else f"{text}nm") / NAUTICAL_MILE
        if not 0 < miles < 1000:
            raise ValueError("the radius or width is out of range")
        return f"{miles:.7f}"

    def arc(self, text: str) -> str:
        radius, *angles = re.split(r" ?, ?| ", text)
        if len(angles) != 2 or not all(abs(float(angle)) <= 720 for angle in angles):
            raise ValueError("it takes a radius and two angles")
        first, last = (float(angle) % 360 for angle in angles)
        if first == last and float(angles[0]) != float(angles[1]):  # a full turn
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
                self.adjust("text after the direction is ignored")
            return f"V D={value[0]}"
        if name not in ("Z", "T"):
            raise ValueError("the variable is not understood")
        self._report.note("display settings are ignored", self._record, self._line)
        return None


def repair(record: str, line: int, report: Report) -> str | None:
    """The record in sound spelling; None if it shapes nothing, or is beyond repair."""
    if record.endswith("\n") or _SOUND_RECORD.fullmatch(record):
        for number, text in enumerate(record.split("\n"), line) if ":60" in record else ():
            if ":60" in text:
                report.adjust(_SIXTY_CARRIED, text, number)
        return record
    key, _, value = " ".join(re.split(r"[*;]", record)[0].upper().split()).partition(" ")
    mender = _Mender(record, line, report)
    try:
        if key == "V":
            return mender.variable(value)
        if key in ("DA", "DC"):
            return f"{key} {mender.arc(value) if key == 'DA' else mender.miles(value)}"
        return f"{key} {mender.points(value, 2 if key == 'DB' else 1)}"
    except ValueError as error:
        problem = "record skipped; a piece of the boundary is missing"
        report.error(problem, f"{excerpt(record)} ({error})", line)
        # An arc around an older centre would be a wrong shape, not merely an incomplete one.
        return "V X=" if value.startswith("X") else None

"""The lines in a file's header that say how old its airspace is, and what it was cut from.

They are plain text, which a format puts into comments of its own:

    DATE: 2026-04-16
    EXTRACT: 50 km around Annecy (45.9000, 6.1167)
    EXTRACT_FROM: france.txt (2026-04-16)
    EXTRACT_COVERS: FR within 50000 m of 45.90000,6.11667
"""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from varioport._streams import Source
from varioport.model import Box, Dataset, Extract, Focus, Origin, Position

__all__ = ["header_lines", "origin_of"]

_LINE = re.compile(r'\b(DATE|EXTRACT|EXTRACT_FROM|EXTRACT_COVERS): ([^\r\n"]*)')
_AREA = re.compile(r"([A-Z,]+) (?:within (\d{1,8}) m of|in the box) ([-\d., ]+)")
_UNSAFE = re.compile(r"[^\w .,()+-]|(?<=-)-")  # so that no comment or string can end early
_LONGEST = 100  # bytes; old instruments read the rest of a long line as a new one
_COUNTRIES_IN_A_LINE = 8


def header_lines(dataset: Dataset) -> list[str]:
    """The lines for a file of these items. Its date is that of the oldest source."""
    if not dataset.airspaces:
        return []
    dates = [each.date for each in dataset.origins if each.date]
    lines = [f"DATE: {min(dates)}"] if dates else []
    if extract := dataset.selection.extract:
        lines.append(f"EXTRACT: {_safe(extract.description)}")
        lines += [f"EXTRACT_FROM: {_safe(each)}" for each in extract.files]
        lines += [f"EXTRACT_COVERS: {text}" for each in extract.areas for text in _texts(*each)]
    return lines


def _safe(text: str) -> str:
    return _UNSAFE.sub("_", text).encode()[:_LONGEST].decode(errors="ignore")


def _texts(area: Focus | Box, countries: tuple[str, ...]) -> Iterator[str]:
    """A corridor takes a line for each leg."""
    if isinstance(area, Focus):
        points = [f"{lat:.5f},{lon:.5f}" for lat, lon in area.course]
        legs = [" ".join(leg) for leg in pairwise(points)] or points
        places = [f"within {area.radius or 0:.0f} m of {leg}" for leg in legs]
    else:
        places = ["in the box " + ",".join(f"{each:.5f}" for each in area)]
    for start in range(0, len(countries), _COUNTRIES_IN_A_LINE):
        codes = ",".join(countries[start : start + _COUNTRIES_IN_A_LINE])
        yield from (f"{codes} {place}" for place in places)


def origin_of(source: Source, header: str, date: datetime.date | None = None) -> Origin:
    """The Origin that these lines in `header` describe. An area that is damaged covers nothing."""
    lines = _LINE.findall(header)
    areas = []
    for key, text in lines:
        with suppress(ValueError):
            if key == "DATE":
                date = date or datetime.date.fromisoformat(text.strip())
            elif key == "EXTRACT_COVERS" and (match := _AREA.fullmatch(text.strip())):
                areas.append((_area(match[2], match[3]), tuple(match[1].split(","))))
    files = tuple(text.strip() for key, text in lines if key == "EXTRACT_FROM")
    description = dict(lines).get("EXTRACT", "").strip()
    extract = Extract(description, files, tuple(areas)) if description and files else None
    return Origin(source.name, date, extract=extract)


def _area(radius: str | None, text: str) -> Focus | Box:
    numbers = list(map(float, re.split("[, ]", text)))
    points = [Position.checked(*pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]
    if radius:
        return Focus(points[0], float(radius), tuple(points) if points[1:] else ())
    south, west, north, east = numbers
    return south, west, north, east

"""The pages after a PDF's map: a table of its airspace, for a notice board."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from varioport.model import Airspace, Dataset
from varioport.toolkit.classes import Effect, effect_of, type_in_name
from varioport.toolkit.geometry import distance_to_course
from varioport.toolkit.schedule import times_text
from varioport.toolkit.units import distance_text
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture.sheet import A4, FAINT, INK, LEFT, WIDTH

# The heading, the left edge in inches, and the characters of a line.
_COLUMNS = (
    ("No.", LEFT + 0.05, 5),
    ("Name", 1.2, 32),
    ("Class", 3.9, 7),
    ("Floor", 4.5, 13),
    ("Ceiling", 5.55, 13),
    ("Times (UTC)", 6.6, 19),
    ("Frequency", 8.15, 9),
    ("Distance", 9.0, 9),
)
_LINE, _PADDING, _BOTTOM, _RIGHT = 0.165, 0.07, 0.7, 9.7  # inches
_MOST_LINES = 6
_CAUTION = "Not for navigation. Check the official charts and NOTAMs before you fly."


def in_order(airspaces: Sequence[Airspace], dataset: Dataset) -> list[Airspace]:
    """The restricting ones first, and each group with the nearest first."""
    return sorted(
        dict.fromkeys(airspaces),
        key=lambda each: (
            effect_of(each) > Effect.RESTRICTING,
            _distance(each, dataset) or 0,
            each.name,
        ),
    )


def files_of(dataset: Dataset) -> list[str]:
    """The name and the date of each source."""
    return [
        f"{PurePath(each.name).name} ({each.date or 'no date'})"
        + (f", cut from {', '.join(each.extract.files)}" if each.extract else "")
        for each in dataset.origins
    ]


def _distance(airspace: Airspace, dataset: Dataset) -> float | None:
    return distance_to_course(airspace.boundary, dataset.focus.course) if dataset.focus else None


def _wrapped(text: str, width: int) -> list[str]:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(
        printable, width, max_lines=_MOST_LINES, placeholder="…", break_on_hyphens=False
    )


def _cells(number: int, airspace: Airspace, dataset: Dataset) -> list[list[str]]:
    away = _distance(airspace, dataset)
    texts = (
        str(number),
        airspace.name,
        type_in_name(airspace) or airspace.category or "",
        str(airspace.floor),
        str(airspace.ceiling),
        times_text(airspace).replace("Z", ""),
        airspace.frequency or "",
        "" if away is None else distance_text(round(away, -2) or away) if away else "overhead",
    )
    return [_wrapped(text, width) for text, (_, _, width) in zip(texts, _COLUMNS, strict=True)]


class _Page:
    """`top` is the next free place, in inches from the bottom."""

    def __init__(self, title: str, files: Sequence[str], number: int) -> None:
        self.figure = Figure((WIDTH, A4))
        self.top = A4 - 0.5
        self._text(LEFT, title, fontsize=14, fontweight="bold")
        self.top -= 0.35
        for line in _wrapped(f"From {'; '.join(files)}" if files else "", 125):
            self._text(LEFT, line, color="#55616c")
            self.top -= _LINE
        self.top -= 0.15
        self.row([[heading] for heading, _, _ in _COLUMNS], fontweight="bold")
        self.figure.text(LEFT / WIDTH, 0.4 / A4, _CAUTION, color=FAINT)
        self.figure.text(_RIGHT / WIDTH, 0.4 / A4, f"Page {number}", color=FAINT, ha="right")

    def _text(self, left: float, text: str, drop: float = 0, **style: Any) -> None:
        self.figure.text(left / WIDTH, (self.top - drop) / A4, text, **style)

    def heading(self, text: str) -> None:
        self._text(LEFT, text, 0.25, fontweight="bold", color=FAINT)
        self.top -= 0.35

    def row(self, cells: Sequence[Sequence[str]], tint: str | None = None, **style: Any) -> None:
        height = _height(cells)
        if tint:
            corner = LEFT / WIDTH, (self.top - height + 0.01) / A4
            size = (_RIGHT - LEFT) / WIDTH, (height - 0.02) / A4
            self.figure.add_artist(Rectangle(corner, *size, facecolor=tint, alpha=0.1))
        for (_, left, _), lines in zip(_COLUMNS, cells, strict=True):
            for number, line in enumerate(lines, 1):
                self._text(left, line, number * _LINE, color=INK, **style)
        self.top -= height


def _height(cells: Sequence[Sequence[str]]) -> float:
    return max(map(len, cells)) * _LINE + _PADDING


def pages(airspaces: Sequence[Airspace], dataset: Dataset, title: str) -> Iterator[Figure]:
    """`airspaces` are in the order of their numbers on the map."""
    files, count = files_of(dataset), 2
    page, restricts = _Page(title, files, count), True
    for number, airspace in enumerate(airspaces, 1):
        cells = _cells(number, airspace, dataset)
        if page.top - _height(cells) - 0.35 < _BOTTOM:
            yield page.figure
            page = _Page(title, files, count := count + 1)
        if restricts and not (restricts := effect_of(airspace) <= Effect.RESTRICTING):
            page.heading("Airspace that does not restrict")
        page.row(cells, colours.airspace_colour(airspace))
    yield page.figure

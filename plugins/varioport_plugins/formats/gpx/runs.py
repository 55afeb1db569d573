"""Folds each run of track points that differ only in their values into one element.

A program writes nearly all its points alike, and an element for each of their fields is most of the
cost of reading. The folded element has `#0`, `#1` and so on for values, which name the columns kept
here. A property test holds that folding changes no result.
"""

import re
from itertools import count
from typing import NamedTuple

from lxml import etree

from varioport.toolkit.reading.xml import Element

_MARK = "varioport-run"
_SHORTEST = 8
_VALUE = r"[-+.:\w]++"
_VALUES = re.compile(rf"""(?<=\sl(?:at|on)=["']){_VALUE}(?=["'])|(?<=>){_VALUE}(?=<)""", re.ASCII)
_POINT = re.compile(rb"<trkpt\s(?:(?!trkpt)[\n\r\t -%'-~]){1,2000}?</trkpt>[\n\r\t ]{0,99}")
_CDATA = re.compile(rb"<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)


class PointRun(NamedTuple):
    """The values of the points that one folded element stands for."""

    length: int
    lines_each: int
    columns: dict[str, list[str]]

    def values(self, text: str | None) -> list[str | None]:
        """What a text of the folded element is on each of the points."""
        return [*self.columns[text]] if text in self.columns else [text] * self.length


class RunFolder:
    """Folds the runs in each chunk of one file, and gives their values back."""

    def __init__(self, data: bytes) -> None:
        self._runs: dict[str, PointRun] = {}
        self._numbers = map(str, count())
        self._literals = _literals(data)

    def fold(self, chunk: bytes) -> bytes:
        if len(self._literals) < 2:
            return chunk
        pattern = f"({_VALUE})".join(map(re.escape, self._literals))
        parts = re.split(pattern, chunk.decode("latin-1"), flags=re.ASCII)
        stride = len(self._literals)
        gaps = parts[::stride]
        starts = [at for at, gap in enumerate(gaps[:-1]) if gap or not at]
        pieces = []
        for start, stop in zip(starts, [*starts[1:], len(gaps) - 1], strict=False):
            # The first stays as it is, since damage before it can make it part of another element.
            folded = start + 1 if stop - start >= _SHORTEST else stop
            pieces.append(gaps[start])
            for at in range(start * stride, folded * stride, stride):
                pieces.append(self._filled(parts[at + 1 : at + stride]))
            if folded < stop:
                places = range(folded * stride + 1, (folded + 1) * stride)
                pieces.append(self._folded([parts[at : stop * stride : stride] for at in places]))
        return "".join([*pieces, gaps[-1]]).encode("latin-1")

    def unfold(self, point: Element) -> PointRun | None:
        """The run that a point stands for, which is then forgotten."""
        return self._runs.pop(point.get(_MARK), None) if self._runs else None

    def _filled(self, values: list[str]) -> str:
        return "".join(map(str.__add__, self._literals, [*values, ""]))

    def _folded(self, columns: list[list[str]]) -> str:
        named = {f"#{number}": column for number, column in enumerate(columns)}
        point, key = self._filled(list(named)), next(self._numbers)
        run = self._runs[key] = PointRun(len(columns[0]), point.count("\n"), named)
        blank_lines = "\n" * run.lines_each * (run.length - 1)  # so that later lines keep numbers
        return point.replace("<trkpt", f'<trkpt {_MARK}="{key}"', 1) + blank_lines


def _literals(data: bytes) -> list[str]:
    """The text around the values of a point from the middle, if such points are safe to fold."""
    found = _POINT.search(data, len(data) // 2)
    if not found or _MARK.encode() in data:
        return []
    point = found[0].decode()
    is_quoted = any(b"<trkpt" in section for section in _CDATA.findall(data))
    if is_quoted or re.search(r"#|<[!?]", point) or not _is_well_formed(point):
        return []
    return _VALUES.split(point)


def _is_well_formed(point: str) -> bool:
    try:
        etree.fromstring(point.replace(":", "_"))  # its prefixes are declared elsewhere
    except etree.XMLSyntaxError:
        return False
    return True

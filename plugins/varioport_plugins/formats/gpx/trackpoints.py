"""Reads track points as columns, taking them out of the tree while it is being parsed.

A program writes nearly all its points alike, and an element for each of their fields is most of the
cost of reading. The folded element has `#0`, `#1` and so on for values, which name the columns kept
here. A property test holds that folding changes no result.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate, count
from typing import Any, NamedTuple

import numpy as np
from lxml import etree

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading.findings import FIX_FIELD_UNREADABLE, FIX_WITHOUT_POSITION
from varioport.toolkit.reading.xml import Element, local_name
from varioport_plugins.formats.gpx.markup import ESTIMATED

_MARK = "varioport-run"
_SHORTEST = 8
_VALUE = r"[-+.:\w]++"
_VALUES = re.compile(rf"""(?<=\sl(?:at|on)=["']){_VALUE}(?=["'])|(?<=>){_VALUE}(?=<)""", re.ASCII)
_POINT = re.compile(rb"<trkpt\s(?:(?!trkpt)[\n\r\t -%'-~]){1,2000}?</trkpt>[\n\r\t ]{0,99}")
_CDATA = re.compile(rb"<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)

_RENAMED = {"ele": "gnss_altitude"}
_MOST_CHANNELS = 100
_TOO_MANY_FIELDS = FindingType(
    "gpx-too-many-fields", Impact.MINOR, "fields beyond the first {limit} are left out"
)
_TEXT_NOT_KEPT = FindingType(
    "gpx-fix-text-not-kept", Impact.NOTE, "text on track points is not kept", "{field}"
)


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


class TrackPointCollector:
    """The `harvest` for `xml.parse`: it decodes the finished points of each open segment."""

    def __init__(self, runs: RunFolder, report: Report) -> None:
        self._runs, self._report = runs, report
        self._parts: dict[Element, list[Columns]] = defaultdict(list)
        self._open: list[Element] = []

    def __call__(self, begun: list[Element]) -> None:
        segments = self._open + begun
        for segment in segments:
            unfinished = segment is segments[-1]  # its last point may not be whole yet
            self._take(segment, len(segment) - unfinished)
        self._open = segments[-1:]

    def columns(self, segment: Element) -> Columns:
        self._take(segment, len(segment))
        parts = self._parts.pop(segment, None)
        return fixes.concatenate(parts) if parts else {"lat": np.empty(0), "lon": np.empty(0)}

    def _take(self, segment: Element, count: int) -> None:
        if count > 0:
            points = [point for child in segment[:count] for point in child.iter("{*}trkpt")]
            if points:
                self._parts[segment].append(self._decode(points))
            del points  # lxml frees elements at once only if nothing refers to them
            del segment[:count]

    def _decode(self, points: list[Element]) -> Columns:
        runs = [self._runs.unfold(point) for point in points]
        *starts, total = accumulate((run.length if run else 1 for run in runs), initial=0)
        texts: dict[Any, list[str | None]] = {}
        places: dict[str, list[str | None]] = {"lat": [], "lon": []}
        for index, point, run in zip(starts, points, runs, strict=True):
            for key, column in places.items():
                column += run.values(point.get(key)) if run else [point.get(key)]
            for field in point.iterdescendants():
                if (text := field.text) is None:
                    continue
                if (tag := field.tag) not in texts:
                    if len(texts) == _MOST_CHANNELS:
                        self._report.add(_TOO_MANY_FIELDS(limit=_MOST_CHANNELS))
                        continue
                    texts[tag] = [None] * total
                if texts[tag][index] is not None:
                    continue
                if run:
                    texts[tag][index : index + run.length] = run.values(text)
                else:
                    texts[tag][index] = text

        def line(index: int) -> int:
            at = bisect(starts, index) - 1
            run = runs[at]
            return int(
                points[at].sourceline + ((index - starts[at]) * run.lines_each if run else 0)
            )

        columns: Columns = {}
        for tag, column in texts.items():
            name = local_name(tag)
            columns.setdefault(_RENAMED.get(name, name), self._column(name, column, line))
        columns |= {key: fixes.numbers(column) for key, column in places.items()}
        if (estimated := columns.pop(ESTIMATED, None)) is not None and "gnss_altitude" in columns:
            columns["gnss_altitude"][estimated == 1] = np.nan
        if "fix" in columns:
            columns["valid"] = columns.pop("fix")
        return fixes.on_earth(
            columns, lambda i: self._report.add(FIX_WITHOUT_POSITION(text="", line=line(i)))
        )

    def _column(self, name: str, texts: list[str | None], line: Callable[[int], int]) -> Any:
        def complain(index: int) -> None:
            self._report.add(FIX_FIELD_UNREADABLE(field=name, text=texts[index], line=line(index)))

        if name == "time":
            return fixes.times(texts, self._report, complain)
        if name == "fix":
            return np.array([(text or "").strip() not in ("none", "2d") for text in texts], float)
        if name == "ele":
            return fixes.heights(texts, complain)
        is_text = name in ("name", "cmt", "desc", "src", "sym", "type", "text", "url", "urlname")
        values = np.full(len(texts), np.nan) if is_text else fixes.numbers(texts)
        if name == "magvar":  # the schema has no negative ones
            values %= 360
        if name == "sat":
            values[values < 0] = np.nan
        if (unknown := np.isnan(values).sum()) and unknown > texts.count(None):
            self._report.add(_TEXT_NOT_KEPT(field=name))
        return values

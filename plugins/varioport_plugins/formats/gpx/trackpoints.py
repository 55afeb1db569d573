"""Reads track points as columns, taking them out of the tree while it is being parsed."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading.findings import FIX_FIELD_UNREADABLE, FIX_WITHOUT_POSITION
from varioport.toolkit.reading.xml import Element, local_name
from varioport_plugins.formats.gpx.runs import RunFolder

_RENAMED = {"ele": "gnss_altitude"}
_MOST_CHANNELS = 100
_TOO_MANY_FIELDS = FindingType(
    "gpx-too-many-fields", Impact.MINOR, "fields beyond the first {limit} are left out"
)
_TEXT_NOT_KEPT = FindingType(
    "gpx-fix-text-not-kept", Impact.NOTE, "text on track points is not kept", "{field}"
)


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
            return fixes.numbers(texts, complain)
        is_text = name in ("name", "cmt", "desc", "src", "sym", "type", "text", "url", "urlname")
        values = np.full(len(texts), np.nan) if is_text else fixes.numbers(texts)
        if name == "magvar":  # the schema has no negative ones
            values %= 360
        if name == "sat":
            values[values < 0] = np.nan
        if (unknown := np.isnan(values).sum()) and unknown > texts.count(None):
            self._report.add(_TEXT_NOT_KEPT(field=name))
        return values

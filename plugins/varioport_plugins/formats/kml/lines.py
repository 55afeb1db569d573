"""Reads the coordinates of KML's points, lines and tracks as columns."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

import numpy as np

from varioport import Report
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element

_BAD_POSITION = "point skipped: no usable position"
_BAD_TIME = "a fix's time is not understood, and is left out"


def line_columns(geometry: Element, placemark: Element, report: Report) -> Columns:
    """Of any element with `coordinates`."""
    tuples = _tuples(geometry)
    columns = _columns(tuples, ",")
    columns |= _gpsdump_times(placemark, len(tuples), report)
    return _sound(columns, tuples, geometry, report)


def point_columns(
    placemarks: Sequence[Element], whens: Sequence[str | None], report: Report
) -> Columns:
    """A fix for each placemark."""
    tuples = ["".join(_tuples(placemark)[:1]) for placemark in placemarks]
    lines = [placemark.sourceline for placemark in placemarks]
    times = fixes.times(whens, report, lambda i: report.warn(_BAD_TIME, whens[i] or "", lines[i]))
    return fixes.on_earth(
        _columns(tuples, ",") | {"time": times},
        lambda i: report.error(_BAD_POSITION, tuples[i][:60], lines[i]),
    )


def track_columns(track: Element, report: Report) -> Columns:
    """Of a gx:Track, which has parallel lists."""
    whens, coords = (
        # A prefix that was never declared stays in the tag.
        [
            each.text or ""
            for each in track.iterchildren(f"{{*}}{name}", f"gx:{name}", f"kml:{name}")
        ]
        for name in ("when", "coord")
    )
    line = track.sourceline
    columns = _columns([coord.replace(",", " ") for coord in coords], None)
    if whens and len(whens) != len(coords):
        problem = "a track has unequal numbers of times and positions; they are paired in order"
        report.warn(problem, f"{len(whens)} and {len(coords)}", line)
    if whens:
        whens = (whens + [""] * len(coords))[: len(coords)]
        columns["time"] = fixes.times(
            whens, report, lambda i: report.warn(_BAD_TIME, whens[i], line)
        )
    for array in track.iter("{*}SimpleArrayData"):
        name, values = array.get("name") or "data", [value.text for value in array]
        if len(values) == len(coords) and name not in ("lat", "lon", "time"):
            columns[name] = fixes.numbers(values)
        else:
            report.warn(
                "a channel that does not match its track is left out", name, array.sourceline
            )
    return _sound(columns, coords, track, report)


def _tuples(element: Element) -> list[str]:
    text = " ".join((element.findtext(".//{*}coordinates") or "").split())
    return text.replace(" ,", ",").replace(", ", ",").split()


def _regular(tuples: list[str], separator: str | None) -> list[Any] | None:
    """Longitudes, latitudes and heights, quickly, if every tuple is three numbers."""
    with suppress(ValueError):
        if tuples and tuples[0].strip():
            table = np.loadtxt(tuples, delimiter=separator, comments=None, ndmin=2)
            return list(table.T) if table.shape == (len(tuples), 3) else None
    return None


def _ragged(tuples: list[str], separator: str | None) -> list[Any]:
    rows = (row if len(row := each.split(separator)) < 5 else () for each in tuples)
    # The first row makes sure of three columns.
    return [column[1:] for column in zip_longest([None] * 3, *rows)][:3]


def _columns(tuples: list[str], separator: str | None) -> Columns:
    lon, lat, heights = map(
        fixes.numbers, _regular(tuples, separator) or _ragged(tuples, separator)
    )
    if not np.nan_to_num(heights).any():  # on the ground, KML writes zeros
        heights = np.full(len(tuples), np.nan)
    return {"lon": lon, "lat": lat, "gnss_altitude": heights}


def _sound(columns: Columns, texts: list[str], element: Element, report: Report) -> Columns:
    def complain(index: int) -> None:
        if texts[index].strip():
            report.error(_BAD_POSITION, texts[index][:60], element.sourceline)
        else:
            report.note("times without a position are passed over", "", element.sourceline)

    return fixes.on_earth(columns, complain)


def _gpsdump_times(placemark: Element, count: int, report: Report) -> Columns:
    """GpsDump keeps the times of a line in metadata of its own."""
    info = placemark.find("{*}Metadata/{*}FsInfo[@time_of_first_point]")
    if info is None:
        return {}
    first = fixes.times([info.get("time_of_first_point")], report, lambda _: None)[0]
    seconds = fixes.numbers((xml.text_of(info, "SecondsFromTimeOfFirstPoint") or "").split())
    if len(seconds) != count or not (np.abs(seconds) < 1e7).all():
        report.warn("GpsDump's times do not match the line, and are left out", "", info.sourceline)
        return {}
    return {"time": first + (seconds * 1000).astype("timedelta64[ms]")}

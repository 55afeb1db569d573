"""Reads the coordinates of KML's points, lines and tracks as columns."""

import re
from typing import Any

import numpy as np

from varioport import Report
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element


def line_columns(geometry: Element, placemark: Element, report: Report) -> Columns:
    """Of any element with `coordinates`."""
    text = re.sub(r" ?, ?", ",", " ".join((geometry.findtext(".//{*}coordinates") or "").split()))
    tuples = text.split()
    columns = _columns([each.split(",") for each in tuples])
    columns |= _gpsdump_times(placemark, len(tuples), report)
    return _sound(columns, tuples, geometry, report)


def track_columns(track: Element, report: Report) -> Columns:
    """Of a gx:Track, which has parallel lists."""
    lists: dict[str, list[str]] = {"when": [], "coord": []}
    for child in track:
        lists.get(xml.name_of(child), []).append(child.text or "")
    whens, coords, line = lists["when"], lists["coord"], track.sourceline
    columns = _columns([coord.replace(",", " ").split() for coord in coords])
    if whens and len(whens) != len(coords):
        problem = "a track has unequal numbers of times and positions; they are paired in order"
        report.warn(problem, f"{len(whens)} and {len(coords)}", line)
    if whens:
        whens = (whens + [""] * len(coords))[: len(coords)]
        problem = "a fix's time is not understood, and is left out"
        columns["time"] = fixes.times(whens, report, lambda i: report.warn(problem, whens[i], line))
    for array in track.iter("{*}SimpleArrayData"):
        name, values = array.get("name") or "data", [value.text for value in array]
        if len(values) == len(coords) and name not in ("lat", "lon", "time"):
            columns[name] = fixes.numbers(values)
        else:
            report.warn(
                "a channel that does not match its track is left out", name, array.sourceline
            )
    return _sound(columns, coords, track, report)


def _columns(rows: list[list[str]]) -> Columns:
    def column(place: int) -> Any:
        return fixes.numbers([row[place] if place < len(row) < 5 else None for row in rows])

    heights = column(2)
    if not np.nan_to_num(heights).any():  # on the ground, KML writes zeros
        heights = np.full(len(rows), np.nan)
    return {"lon": column(0), "lat": column(1), "gnss_altitude": heights}


def _sound(columns: Columns, texts: list[str], element: Element, report: Report) -> Columns:
    def complain(index: int) -> None:
        if texts[index].strip():
            report.error("point skipped: no usable position", texts[index][:60], element.sourceline)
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

"""The ways in which JSON files hold features: in a collection, a list, a page, or one a line."""

import re
from collections.abc import Iterator
from typing import Any

from varioport import FormatError, Report
from varioport.plugin import Source
from varioport.toolkit.reading.json import load_all


def features_in(source: Source) -> Iterator[Any]:
    for document in load_all(source.text):
        yield from map(_as_feature, _entries(document, source.report))


def _entries(document: Any, report: Report) -> list[Any]:
    if isinstance(document, list):
        return document
    if not isinstance(document, dict) or document.keys().isdisjoint({"type", "items", "geometry"}):
        raise FormatError("this JSON is not GeoJSON")
    if "crs" in document and not re.search(r"CRS84|4326|None", str(document["crs"])):
        raise FormatError("its coordinates are not WGS 84 degrees; export it as EPSG:4326")
    entries = document.get("features", document.get("items", document))
    entries = entries if isinstance(entries, list) else [entries]
    if isinstance(total := document.get("totalCount"), int) and total > len(entries):
        detail = f"{len(entries):,} of {total:,} items"
        report.warn("this is one page of a longer answer; give all its pages as sources", detail)
    return entries


def _as_feature(entry: Any) -> Any:
    """openAIP's plain objects have their properties beside the geometry."""
    is_flat = isinstance(entry, dict) and "geometry" in entry and "properties" not in entry
    if not is_flat or entry.get("type") == "Feature":
        return entry
    return {"geometry": entry.pop("geometry"), "properties": entry}

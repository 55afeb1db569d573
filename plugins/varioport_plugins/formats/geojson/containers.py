"""Finds the features of a JSON file: in a collection, a list, a page of an API, or one a line."""

import re
from collections.abc import Iterator
from typing import Any

from varioport import FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.plugin import Source
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.json import load_all

_COLLECTION_KEYS = {
    *("type", "features", "bbox", "crs", "name", "$schema"),
    *("items", "limit", "page", "nextPage", "totalCount", "totalPages"),  # openAIP's pages
}
_ONE_PAGE = FindingType(
    "geojson-one-page",
    Impact.ALTERED,
    "this is one page of a longer answer",
    "{count} of {total} items",
    hints=[Hint("Give all its pages as sources.")],
)


def features_in(source: Source, ledger: Ledger) -> Iterator[Any]:
    for document in load_all(source.text):
        yield from map(_as_feature, _entries(document, source.report, ledger))


def _entries(document: Any, report: Report, ledger: Ledger) -> list[Any]:
    if isinstance(document, list):
        return document
    if not isinstance(document, dict) or document.keys().isdisjoint({"type", "items", "geometry"}):
        raise FormatError(Message("this JSON is not GeoJSON"))
    if "crs" in document and not re.search(r"CRS84|4326|None", str(document["crs"])):
        raise FormatError(Message("its coordinates are not WGS 84 degrees; export it as EPSG:4326"))
    entries = document.get("features", document.get("items", document))
    if entries is not document:
        ledger.fields(document, harmless=_COLLECTION_KEYS)
    entries = entries if isinstance(entries, list) else [entries]
    if isinstance(total := document.get("totalCount"), int) and total > len(entries):
        report.add(_ONE_PAGE(count=len(entries), total=total))
    return entries


def _as_feature(entry: Any) -> Any:
    """openAIP's plain objects have their properties beside the geometry."""
    is_flat = isinstance(entry, dict) and "geometry" in entry and "properties" not in entry
    if not is_flat or entry.get("type") == "Feature":
        return entry
    return {"geometry": entry.pop("geometry"), "properties": entry}

"""What the columns of a header mean."""

import re
from collections.abc import Iterable

from varioport.toolkit import tables

Layout = dict[str, str]  # the fields in the order of the columns, each with its unit

_FIELDS = {
    heading: field
    for field, headings in {
        "name": "name title waypoint waypointname label",
        "lat": "lat latitude y ypos",
        "lon": "lon long lng longitude x xpos",
        "position": "position coordinates coords latlon latlong latlng",
        "north": "ns lathemisphere latdir latituderef latref",
        "east": "ew lonhemisphere londir longituderef lonref",
        "elevation": "elevation elev ele altitude alt height",
        "code": "code id shortname trigraph",
        "kind": "kind type",
        "description": "description desc comment notes remarks",
        "radius": "radius proximity prox",
        "country": "country",
        "runway_direction": "runwaydirection rwdir",
        "runway_length": "runwaylength rwlen",
        "runway_width": "runwaywidth rwwidth",
        "frequency": "frequency freq",
    }.items()
    for heading in headings.split()
}
_LENGTH = r"(?:in)?(ft|feet|foot|km|nm|miles?|mi|met(?:er|re)s?|m)??(?:a?msl|asl)?"
_ANGLE = r"()(?:decimal|dec)?(?:degrees|deg|dd|dms)?(?:wgs84)?"
_ENDINGS = {
    **dict.fromkeys(("elevation", "radius", "runway_length", "runway_width"), _LENGTH),
    **dict.fromkeys(("lat", "lon", "runway_direction"), _ANGLE),
}
_DATUM = re.compile(r"(?i)^in | ?(a\.?m?\.?s\.?l\.?|msl|s\.?l\.?m\.?|ü\.? ?(m|nn)\.?)$")
_BRACKETED = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")


def layout_of(headings: Iterable[str]) -> Layout:
    """Columns that mean nothing to us, or what an earlier one does, become extras."""
    headings = list(headings)
    meanings = list(map(_meaning, headings))
    has_both = {"lat", "lon"} <= {field for field, _ in meanings}
    layout: Layout = {}
    for number, (heading, (field, unit)) in enumerate(zip(headings, meanings, strict=True), 1):
        is_spare = not field or field in layout or (field == "position" and has_both)
        key = f"csv.{tables.unguard(heading) or number}" if is_spare else field
        layout[f"{key} {number}" if key in layout else key] = unit
    return layout


def has_position(layout: Layout) -> bool:
    return "position" in layout or {"lat", "lon"} <= layout.keys()


def _meaning(heading: str) -> tuple[str, str]:
    """The field and its unit, which may be in brackets, apart, or run on as in `altft`."""
    bracketed = _BRACKETED.fullmatch(heading[:100])
    key = tables.heading_key(bracketed[1] if bracketed else heading[:100])
    for size in range(len(key), 0, -1):
        field = _FIELDS.get(key[:size])
        if field and (ending := re.fullmatch(_ENDINGS.get(field, "()"), key[size:])):
            return field, ending[1] or (_DATUM.sub("", bracketed[2]) if bracketed else "")
    return "", ""

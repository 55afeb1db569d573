"""Tells which field each column of a header holds, and in which unit, hemisphere or order."""

import re
from collections.abc import Iterable, Sequence

from varioport.toolkit import tables

# The fields in the order of the columns, each with what its heading adds: the unit of a length,
# the hemisphere of an angle, or LON_FIRST for a position. Both may have UNKNOWN_REMARK.
Layout = dict[str, str]
LON_FIRST, UNKNOWN_REMARK = "lon first", "?"

_FIELDS = {
    heading: field
    for field, headings in {
        "name": "name title waypoint waypointname label nom nome nombre naam nazwa nzev nazev nzov",
        "lat": "lat latitude y ypos latitud latitudine breite breitengrad "
        "szeroko szerokosc szerokogeograficzna",
        "lon": "lon long lng longitude x xpos longitud longitudine lnge lngengrad laenge "
        "dugo dlugosc dugogeograficzna",
        "position": "position coordinates coordinate coords coordonnes koordinaten wkt",
        "north": "ns lathemisphere latdir latituderef latref",
        "east": "ew lonhemisphere londir longituderef lonref",
        "zone": "utmzone utmzona zone zona fuseau",
        "band": "band utmband utmch",
        "easting": "easting utmeast utmeasting utmx",
        "northing": "northing utmnorth utmnorthing utmy",
        "elevation": "elevation elev ele altitude alt height z altitud altitudine quota hhe hoehe "
        "wysoko wysokosc",
        "code": "code id shortname trigraph",
        "kind": "kind type",
        "description": "description desc comment notes remarks commentaire beschreibung",
        "radius": "radius proximity prox",
        "country": "country",
        "runway_direction": "runwaydirection rwdir",
        "runway_length": "runwaylength rwlen",
        "runway_width": "runwaywidth rwwidth",
        "frequency": "frequency freq",
    }.items()
    for heading in headings.split()
}
# These may mean something else, so they give way to another heading for the same field.
_WEAK = re.compile(
    r"[xyz](pos|m)?|lnge|laenge|breite|"
    r"dugo|szeroko|nom|nome|nombre|naam|quota|hhe|hoehe|zon[ea]"
)
_UTM = {"zone", "easting", "northing"}
_GRID_AXES = {"x": "easting", "xm": "easting", "y": "northing", "ym": "northing"}
_LENGTH = r"(?:in)?(ft|feet|foot|km|nm|miles?|mi|met(?:er|re)s?|m)??(?:a?msl|asl)?"
_NOTATION = r"(?:in|decimals?|dec|degrees?|deg|grad|d+m*s*|wgs(?:19)?84|epsg4326|4326|gps|[xy])*+"
_SIDES = {
    "lat": "ns|northsouth|north|south|nord|sud|n|s",
    "lon": "ew|we|eastwest|east|west|ouest|est|e|w",
}
_ENDINGS = {
    **dict.fromkeys(("elevation", "radius", "runway_length", "runway_width"), _LENGTH),
    **dict.fromkeys(("easting", "northing"), "(m?)"),
    "runway_direction": f"(){_NOTATION}",
    **{field: f"{_NOTATION}({sides})?{_NOTATION}" for field, sides in _SIDES.items()},
}
_HEMISPHERES = {"s": "S", "south": "S", "sud": "S", "w": "W", "west": "W", "ouest": "W"}
# "West negative" and "-W" describe ordinary signs, and "west positive" the opposite.
_USUAL_SIGNS = re.compile(
    r"(?i)(negative|(?<![a-z])-)\W*(for |is )?(s|w|south|west)\b"
    r"|\b(s|w|south|west)( is)?[ =]*(-|neg)"
)
_POSITIVE = re.compile(r"(?i)positive|pos\b")
_LAT, _LON = "(?:latitude|lat|y)", "(?:longitude|long|lng|lon|x)"
_PAIR = re.compile(
    rf"(?:position|coordinates?|coords|gps)?(?:{_LAT}{_LON}|({_LON}{_LAT})){_NOTATION}"
)
_EAST_WORDS = {"longitude", "long", "lng", "lon", "x", "e", "east", "ost", "länge", "laenge"}
_NORTH_WORDS = {"latitude", "lat", "y", "n", "north", "nord", "breite"}
_DATUM = re.compile(r"(?i)^in | ?(a\.?m?\.?s\.?l\.?|msl|s\.?l\.?m\.?|ü\.? ?(m|nn)\.?)$")
_BRACKETED = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_FIX_FIELDS = (
    ("time", r"(utc|gps)?(time(stamp)?|datetime|zeit|uhrzeit|heure)(utc|iso|m?s)?|utc"),
    ("date", r"(utc|gps)?(date|datum)(utc)?"),
    ("gnss_altitude", r"(gnss|gps)(alt|altitude|height)(m|ft|feet)?"),
    ("pressure_altitude", r"(pressure|baro(metric)?)(alt|altitude|height)(m|ft|feet)?"),
    *((name, name) for name in ("track", "segment", "valid")),
)
_NAMES_OF_FIXES = {"", "TP", "TRKPT", "Point"}  # without their numbers


def layout_of(headings: Iterable[str], *, may_be_grid: bool = True) -> Layout:
    """A column that means nothing to us, or the same as a better one, becomes an extra.

    With `may_be_grid`, X and Y beside a zone are UTM coordinates.
    """
    headings = list(headings)
    meanings, keys = list(map(_meaning, headings)), list(map(tables.heading_key, headings))
    if may_be_grid and any(field == "zone" for field, _ in meanings):
        meanings = [
            (_GRID_AXES.get(key, f), unit) for key, (f, unit) in zip(keys, meanings, strict=True)
        ]
    pairs = [
        (meaning, bool(_WEAK.fullmatch(key))) for meaning, key in zip(meanings, keys, strict=True)
    ]
    decimal = {field for (field, _), key in zip(meanings, keys, strict=True) if "dec" in key}
    pairs = [  # whole degrees give way to the decimal ones beside them
        (meaning, is_weak or (meaning[0] in decimal & _SIDES.keys() and "dec" not in key))
        for (meaning, is_weak), key in zip(pairs, keys, strict=True)
    ]
    strong = {field for (field, _), is_weak in pairs if not is_weak}
    meanings = [("", "") if is_weak and each[0] in strong else each for each, is_weak in pairs]
    fields = {field for field, _ in meanings}
    spare = {"position"} if {"lat", "lon"} <= fields else set()
    if spare or "position" in fields or not fields >= _UTM:
        spare |= {*_UTM, "band"}
    layout: Layout = {}
    for number, (heading, (field, unit)) in enumerate(zip(headings, meanings, strict=True), 1):
        is_spare = not field or field in layout or field in spare
        key = f"csv.{tables.unguard(heading) or number}" if is_spare else field
        layout[f"{key} {number}" if key in layout else key] = unit
    return layout


def has_coordinates(layout: Layout) -> bool:
    """Whether it has columns for a latitude and a longitude, or for UTM."""
    return {"lat", "lon"} <= layout.keys() or layout.keys() >= _UTM


def as_fixes(layout: Layout, rows: Sequence[tables.Row]) -> Layout | None:
    """The layout with the columns of fixes named, if the rows are fixes.

    Waypoints may have times too, but they have names of their own.
    """
    renamed: Layout = {}
    for key, unit in layout.items():
        heading = tables.heading_key(key.removeprefix("csv."))
        field = next((name for name, forms in _FIX_FIELDS if re.fullmatch(forms, heading)), key)
        if field.endswith("_altitude") and heading.endswith(("ft", "feet")):
            unit = "ft"
        renamed[key if field in renamed else field] = unit
    cells = [dict(zip(renamed, row.cells, strict=False)) for row in rows]
    names = {re.sub(r"[\W\d]", "", each.get("name") or each.get("code", "")) for each in cells}
    times = [f"{each.get('date', '')} {each.get('time', '')}" for each in cells]
    timed = [time for time in times if re.search(r"\d:\d\d|\d{9}", time)]
    is_timed = len(set(timed)) > 1 and 2 * len(timed) > len(times)
    is_ours = {"track", "segment"} <= renamed.keys()
    return renamed if is_ours or (is_timed and names <= _NAMES_OF_FIXES) else None


def _meaning(heading: str) -> tuple[str, str]:
    """The field and what the heading adds, which may be in brackets, apart, or as in `altft`."""
    heading = heading[:100]
    if pair := _PAIR.fullmatch(tables.heading_key(heading)):
        return "position", LON_FIRST if pair[1] else ""
    bracketed = _BRACKETED.fullmatch(heading)
    key = tables.heading_key(bracketed[1] if bracketed else heading)
    remark = bracketed[2] if bracketed else ""
    for size in range(len(key), 0, -1):
        field = _FIELDS.get(key[:size])
        if size == 1 and key[1:] and not re.fullmatch(rf"m|{_NOTATION}", key[1:]):
            continue  # a word that merely starts with x, y or z
        if field and (ending := re.fullmatch(_ENDINGS.get(field, "()"), key[size:])):
            if field in _SIDES:
                return field, _hemisphere(field, heading, ending[1], remark)
            if field == "position":
                return field, _order(remark)
            return field, ending[1] or _DATUM.sub("", remark)
    return "", ""


def _order(remark: str) -> str:
    """LON_FIRST if the remark on a position's heading names the longitude first."""
    words = re.findall(r"[^\W\d_]+", remark.lower())
    axes = [word for word in words if word in _EAST_WORDS | _NORTH_WORDS]
    others = (word for word in words if word not in axes)
    if not all(re.fullmatch(rf"and|und|et|first|then|epsg|wgs|wkt|{_NOTATION}", w) for w in others):
        return UNKNOWN_REMARK
    return LON_FIRST if axes and axes[0] in _EAST_WORDS else ""


def _hemisphere(field: str, heading: str, side: str | None, remark: str) -> str:
    """S or W if the heading says that plain numbers lie there."""
    if _USUAL_SIGNS.search(heading):
        return ""
    if re.search(r"(?i)d\.m", remark):  # minutes after the point look like decimals
        return UNKNOWN_REMARK
    if not (said := re.fullmatch(_ENDINGS[field], tables.heading_key(_POSITIVE.sub("", remark)))):
        return UNKNOWN_REMARK
    return _HEMISPHERES.get(side or said[1] or "", "")

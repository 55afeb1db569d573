"""Writes points and the headings of lines: GPX's own fields, and the rest in our extension."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import starmap
from operator import attrgetter
from typing import Any

from varioport.model import Route, Track, Waypoint
from varioport.toolkit.records import field_types, to_json
from varioport.toolkit.writing.xml import attribute, decimal, element, escape
from varioport_plugins.protocols.properties import as_text

# The schema fixes the order of fields.
BEFORE_NAME = ("magvar", "geoidheight")
AFTER_FIX = ("sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid")
LAST_LONGITUDE = 179.9999999  # the schema stops short of 180
ESTIMATED = "ele_estimated"  # marks a fix whose height fills a gap
POINT_FIELDS = (
    *("ele", "time", *BEFORE_NAME, "name", "cmt", "desc", "src", "link", "sym", "type", "fix"),
    *AFTER_FIX,
)
_LINE_FIELDS = ("name", "cmt", "desc", "src", "link", "number", "type")
_NATIVE = ("name", "position", "elevation", "description", "kind", "extras")
# The other fields have few distinct values in a file, so their text is cached.
_RECURRING = [name for name in field_types(Waypoint) if name not in (*_NATIVE, "code")]
_recurring = attrgetter(*_RECURRING)


def heading(line: Route | Track, ours: dict[str, Any]) -> str:
    """The fields of a rte or trk element, with `ours` in our extension."""
    values = {"name": line.name, "desc": line.description}
    return _fields(_LINE_FIELDS, values, "".join(starmap(_extension, ours.items())), line.extras)


def point(tag: str, waypoint: Waypoint, more: Mapping[str, Any]) -> str:
    """A wpt or rtept element. `more` has further fields for our extension."""
    lat, lon = waypoint.position
    ours = _extension("code", waypoint.code) + _recurring_extensions(*_recurring(waypoint))
    height = None if waypoint.elevation is None else _height(waypoint.elevation)
    if more:
        ours += "".join(starmap(_extension, more.items()))
    if waypoint.extras:
        values = {
            "ele": height,
            "name": waypoint.name,
            "desc": waypoint.description,
            "type": waypoint.kind,
        }
        inner = _fields(POINT_FIELDS, values, ours, waypoint.extras)
    else:  # as nearly always, and twice as quick without a dictionary
        inner = (
            f"{f'<ele>{height}</ele>' if height else ''}<name>{escape(waypoint.name)}</name>"
            f"{element('desc', waypoint.description)}{element('type', waypoint.kind)}"
            f"{ours and f'<extensions>{ours}</extensions>'}"
        )
    east = decimal(lon if lon < LAST_LONGITUDE else LAST_LONGITUDE)
    return f'<{tag} lat="{decimal(lat)}" lon="{east}">{inner}</{tag}>\n'


@lru_cache(maxsize=8192)
def _height(metres: float) -> str:
    return decimal(metres, 4)


@lru_cache(maxsize=1024)
def _recurring_extensions(*values: object) -> str:
    return "".join(map(_extension, _RECURRING, values))


def _extension(key: str, value: object) -> str:
    if value is None:
        return ""
    text = value if type(value) is str else as_text(to_json(value))
    return f"<vp:{key}>{escape(text)}</vp:{key}>"


def _fields(
    order: tuple[str, ...], values: Mapping[str, str | None], ours: str, extras: Mapping[str, str]
) -> str:
    """GPX's own fields in the schema's order, from `values` or the extras, and our extension."""
    xml = ""
    for tag in order:
        text = values.get(tag, extras.get(f"gpx.{tag}"))
        if tag == "link" and text:
            label = element("text", extras.get("gpx.linktext"))
            xml += f"<link href={attribute(text)}>{label}</link>"
        else:
            xml += element(tag, text)
    foreign = {key: text for key, text in extras.items() if not key.startswith("gpx.")}
    ours += _extension("extras", foreign or None)
    return f"{xml}<extensions>{ours}</extensions>" if ours else xml

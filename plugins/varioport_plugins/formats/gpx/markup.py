"""Writes points and the headings of lines: GPX's own fields, and the rest in our extension."""

from collections.abc import Mapping
from typing import Any

from varioport.model import Route, Track, Waypoint
from varioport.toolkit.records import field_types, to_json
from varioport.toolkit.writing.xml import attribute, decimal, element, escape
from varioport_plugins.formats.geojson.properties import as_text

# The schema fixes the order of fields.
BEFORE_NAME = ("magvar", "geoidheight")
AFTER_FIX = ("sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid")
LAST_LONGITUDE = 179.9999999  # the schema stops short of 180
_POINT_FIELDS = (
    *("ele", "time", *BEFORE_NAME, "name", "cmt", "desc", "src", "link", "sym", "type", "fix"),
    *AFTER_FIX,
)
_LINE_FIELDS = ("name", "cmt", "desc", "src", "link", "number", "type")
_NATIVE = ("name", "position", "elevation", "description", "kind", "extras")
_SPARE = [name for name in field_types(Waypoint) if name not in _NATIVE]


def heading(line: Route | Track, ours: dict[str, Any]) -> str:
    return _fields(_LINE_FIELDS, {"name": line.name, "desc": line.description}, ours, line.extras)


def point(tag: str, waypoint: Waypoint, more: Mapping[str, Any]) -> str:
    lat, lon = waypoint.position
    values = {  # in the schema's order
        "ele": None if waypoint.elevation is None else decimal(waypoint.elevation, 4),
        "name": waypoint.name,
        "desc": waypoint.description,
        "type": waypoint.kind,
    }
    ours = {name: value for name in _SPARE if (value := getattr(waypoint, name)) is not None}
    ours.update(more)
    return (
        f'<{tag} lat="{decimal(lat)}" lon="{decimal(min(lon, LAST_LONGITUDE))}">'
        f"{_fields(_POINT_FIELDS, values, ours, waypoint.extras)}</{tag}>\n"
    )


def _fields(
    order: tuple[str, ...],
    values: Mapping[str, str | None],
    ours: dict[str, Any],
    extras: Mapping[str, str],
) -> str:
    if extras:
        values = {tag: values.get(tag, extras.get(f"gpx.{tag}")) for tag in order}
        if foreign := {key: text for key, text in extras.items() if not key.startswith("gpx.")}:
            ours = ours | {"extras": foreign}
    xml = ""
    for tag, text in values.items():
        if tag == "link" and text:
            label = element("text", extras.get("gpx.linktext"))
            xml += f"<link href={attribute(text)}>{label}</link>"
        elif text is not None:
            xml += f"<{tag}>{escape(text)}</{tag}>"
    if not ours:
        return xml
    xml += "<extensions>"
    for key, value in ours.items():
        text = value if isinstance(value, str) else as_text(to_json(value))
        xml += f"<vp:{key}>{escape(text)}</vp:{key}>"
    return xml + "</extensions>"

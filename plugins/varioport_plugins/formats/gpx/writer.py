from collections.abc import Mapping
from typing import Any

import numpy as np

from varioport import __version__
from varioport.model import Dataset, Route, Track, Waypoint
from varioport.plugin import Target
from varioport.toolkit import fixes
from varioport.toolkit.writing import columns
from varioport.toolkit.writing.xml import DECLARATION, attribute, decimal, element, encode
from varioport_plugins.families.maps.properties import TrackFacts, as_text, spare
from varioport_plugins.formats.gpx import NAMESPACE

# The schema fixes the order of fields.
_BEFORE_NAME = ("magvar", "geoidheight")
_AFTER_FIX = ("sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid")
_POINT_FIELDS = (
    *("ele", "time", *_BEFORE_NAME, "name", "cmt", "desc", "src", "link", "sym", "type", "fix"),
    *_AFTER_FIX,
)
_LINE_FIELDS = ("name", "cmt", "desc", "src", "link", "number", "type")
_LAST_LONGITUDE = 179.9999999  # the schema stops short of 180


def write(dataset: Dataset, target: Target) -> None:
    def put(xml: str) -> None:
        target.stream.write(encode(xml, target.report))

    put(
        f'{DECLARATION}<gpx version="1.1" creator="Varioport {__version__}" '
        f'xmlns="http://www.topografix.com/GPX/1/1" xmlns:vp="{NAMESPACE}">\n'
    )
    put("".join(_point("wpt", waypoint, {}) for waypoint in dataset.waypoints))
    put("".join(_route(route, {}) for route in dataset.routes))
    for number, track in enumerate(dataset.tracks, 1):
        put(_route(track.task, {"declared_for": number}) if track.task else "")
    for whole in dataset.tracks:
        track = fixes.for_map(whole, target.report)
        ours = spare(TrackFacts.of(track), "task")
        if track.gnss_altitude is None and track.altitude is not None:
            ours["ele"] = "pressure"
        put(f"<trk>{_fields(_LINE_FIELDS, _titled(track), ours)}\n")
        for segment in track.segments:
            put("<trkseg>\n")
            columns.write_rows(target.stream, segment, lambda rows, t=track: _fixes(t, rows))  # type: ignore[misc]
            put("</trkseg>\n")
        put("</trk>\n")
    put("</gpx>\n")


def _titled(item: Waypoint | Route | Track) -> dict[str, object]:
    own = {key[4:]: text for key, text in item.extras.items() if key.startswith("gpx.")}
    return {**own, "name": item.name, "desc": item.description}


def _fields(order: tuple[str, ...], values: Mapping[str, object], ours: dict[str, Any]) -> str:
    """GPX's own fields, and the rest in our extension."""
    xml = ""
    for tag in order:
        if tag == "link" and values.get(tag):
            text = element("text", values.get("linktext"))
            xml += f"<link href={attribute(values[tag])}>{text}</link>"
        else:
            xml += element(tag, values.get(tag))
    foreign = {k: v for k, v in ours.pop("extras", {}).items() if not k.startswith("gpx.")}
    ours |= {"extras": foreign} if foreign else {}
    inner = "".join(element(f"vp:{key}", as_text(value)) for key, value in ours.items())
    return f"{xml}<extensions>{inner}</extensions>" if inner else xml


def _point(tag: str, waypoint: Waypoint, more: Mapping[str, Any]) -> str:
    lat, lon = waypoint.position
    height = None if waypoint.elevation is None else decimal(waypoint.elevation, 4)
    values = _titled(waypoint) | {"ele": height, "type": waypoint.kind}
    ours = spare(waypoint, "name", "position", "elevation", "description", "kind") | dict(more)
    return (
        f'<{tag} lat="{decimal(lat)}" lon="{decimal(min(lon, _LAST_LONGITUDE))}">'
        f"{_fields(_POINT_FIELDS, values, ours)}</{tag}>\n"
    )


def _route(route: Route, more: Mapping[str, Any]) -> str:
    ours = spare(route, "name", "description", "points") | dict(more)
    xml = f"<rte>{_fields(_LINE_FIELDS, _titled(route), ours)}\n"
    for point in route.points:
        extras = {"point_extras": dict(point.extras)} if point.extras else {}
        xml += _point("rtept", point.waypoint, spare(point, "waypoint", "extras") | extras)
    return xml + "</rte>\n"


def _fixes(track: Track, rows: slice) -> list[columns.Piece]:
    def tagged(tag: str, values: fixes.Column | None) -> list[columns.Piece]:
        if values is None:
            return []
        number = columns.decimal(values[rows], 4)
        return columns.where(
            ~np.isnan(values[rows]), f"<{tag}>".encode(), number, f"</{tag}>".encode()
        )

    side = dict(fixes.side_columns(track))
    lon = np.minimum(track.lon[rows], _LAST_LONGITUDE)
    pieces: list[columns.Piece] = [b'<trkpt lat="', columns.decimal(track.lat[rows], 7), b'" lon="']
    pieces += [columns.decimal(lon, 7), b'">', *tagged("ele", track.altitude)]
    if track.time is not None:
        times = track.time[rows]
        pieces += columns.where(~np.isnat(times), b"<time>", *columns.timestamps(times), b"</time>")
    for tag in _BEFORE_NAME:
        pieces += tagged(tag, side.pop(tag, None))
    if track.valid is not None:
        pieces += columns.where(~track.valid[rows], b"<fix>2d</fix>")
    for tag in _AFTER_FIX:
        pieces += tagged(tag, side.pop(tag, None))
    if side:
        inner = [piece for name, values in side.items() for piece in tagged(f"vp:{name}", values)]
        pieces += [b"<extensions>", *inner, b"</extensions>"]
    return [*pieces, b"</trkpt>\n"]

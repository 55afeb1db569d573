"""The markup that KML's writers share, including a task's points and zones."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, starmap
from typing import Any

from varioport.model import Route
from varioport.plugin import Target
from varioport.toolkit.geodesy import distance
from varioport.toolkit.units import distance_text
from varioport.toolkit.writing.xml import decimal, element, encode, escape
from varioport.toolkit.zones import shortest_line, zone_outlines
from varioport_plugins.cartography import colours
from varioport_plugins.protocols.properties import MARK, as_text, spare


def put(target: Target, *xml: str) -> None:
    target.stream.write(encode("".join(xml), target.report))


def colour(rgb: str, opacity: float = 1.0) -> str:
    return f"<color>{round(opacity * 255):02x}{rgb[5:7]}{rgb[3:5]}{rgb[1:3]}</color>"


def line_style(rgb: str, width: float, opacity: float = 1.0) -> str:
    return f"<LineStyle>{colour(rgb, opacity)}<width>{width}</width></LineStyle>"


def data(role: str, properties: Mapping[str, Any] | None = None) -> str:
    """ExtendedData that marks a feature as ours, in this role, and holds its properties."""
    fields = {MARK: role, **(properties or {})}
    inner = (f'<Data name="{k}">{element("value", as_text(v))}</Data>' for k, v in fields.items())
    return f"<ExtendedData>{''.join(inner)}</ExtendedData>"


def balloon(text: str | None, figures: Mapping[str, str] | None = None) -> str:
    """A description with a table of figures. It is shown as HTML, so text is escaped twice."""
    rows = "".join(
        f"<tr><td><b>{escape(label)}</b></td><td>{escape(value)}</td></tr>"
        for label, value in (figures or {}).items()
    )
    html = escape(text or "") + (f"<table>{rows}</table>" if rows else "")
    return element("description", html or " ")  # without one, Google Earth lists the Data fields


def heading(name: str, description: str = "", style: str = "") -> str:
    link = f"<styleUrl>#{style}</styleUrl>" if style else ""
    return f"{element('name', name)}{description}{link}"


def decoration_folder(name: str) -> str:
    """Opens a folder that our reader passes over."""
    return f"<Folder>{heading(name)}{data('decoration')}\n"


def coordinates(points: Iterable[Sequence[float | None]]) -> str:
    """A coordinates element, from points of latitude, longitude and perhaps height."""
    tuples = (
        ",".join(decimal(value) for value in (lon, lat, *height) if value is not None)
        for lat, lon, *height in points
    )
    return f"<coordinates>{' '.join(tuples)}</coordinates>"


def ground_line(points: Iterable[Sequence[float | None]]) -> str:
    return f"<LineString><tessellate>1</tessellate>{coordinates(points)}</LineString>"


STYLES = (
    f'<Style id="route">{line_style(colours.TASK, 3)}</Style>\n'
    f'<Style id="zone"><IconStyle>{colour(colours.TASK)}<scale>0.7</scale></IconStyle>'
    f"{line_style(colours.TASK, 2, 0.7)}</Style>\n"
    f'<Style id="shortest">{line_style(colours.TASK, 5, 0.6)}</Style>\n'
)


def route_placemark(route: Route) -> str:
    line = ground_line((*point.position, point.elevation) for point in route.waypoints)
    figures = {"Start": ", ".join(f"{gate:%H:%M %Z}".strip() for gate in route.gates)}
    description = balloon(route.description, figures if route.gates else None)
    return (
        f"<Placemark>{heading(route.name, description, 'route')}"
        f"{data('route', spare(route, 'name'))}{line}</Placemark>\n"
    )


def points_and_zones(route: Route) -> str:
    shapes = [
        (name, f"<Point>{coordinates([position])}</Point>")
        for name, position in dict.fromkeys((w.name, w.position) for w in route.waypoints)
    ]
    shapes += [(f"{name} zone", ground_line(line)) for name, line in zone_outlines(route)]
    return "".join(
        f"<Placemark>{heading(name, style='zone')}{shape}</Placemark>\n" for name, shape in shapes
    ) + _shortest(route)


def _shortest(route: Route) -> str:
    if not any(point.radius for point in route.points[1:]):
        return ""
    line = shortest_line(route)
    name = f"Shortest line, {distance_text(sum(starmap(distance, pairwise(line))))}"
    shape = ground_line(line)
    return f"<Placemark>{heading(name, style='shortest')}{shape}</Placemark>\n"

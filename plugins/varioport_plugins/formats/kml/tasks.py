"""Writes routes, with their points, zones and shortest line as decoration."""

from itertools import pairwise, starmap

from varioport.model import Route
from varioport.toolkit.geodesy import distance
from varioport.toolkit.units import distance_text
from varioport.toolkit.zones import shortest_line, zone_outlines
from varioport_plugins.cartography import colours
from varioport_plugins.formats.geojson.properties import spare
from varioport_plugins.formats.kml import markup

STYLES = (
    f'<Style id="route">{markup.line_style(colours.TASK, 3)}</Style>\n'
    f'<Style id="zone"><IconStyle>{markup.colour(colours.TASK)}<scale>0.7</scale></IconStyle>'
    f"{markup.line_style(colours.TASK, 2, 0.7)}</Style>\n"
    f'<Style id="shortest">{markup.line_style(colours.TASK, 5, 0.6)}</Style>\n'
)


def route_placemark(route: Route) -> str:
    line = markup.ground_line((*point.position, point.elevation) for point in route.waypoints)
    figures = {"Start": ", ".join(f"{gate:%H:%M %Z}".strip() for gate in route.gates)}
    balloon = markup.balloon(route.description, figures if route.gates else None)
    return (
        f"<Placemark>{markup.heading(route.name, balloon, 'route')}"
        f"{markup.data('route', spare(route, 'name'))}{line}</Placemark>\n"
    )


def points_and_zones(route: Route) -> str:
    shapes = [
        (name, f"<Point>{markup.coordinates([position])}</Point>")
        for name, position in dict.fromkeys((w.name, w.position) for w in route.waypoints)
    ]
    shapes += [(f"{name} zone", markup.ground_line(line)) for name, line in zone_outlines(route)]
    return "".join(
        f"<Placemark>{markup.heading(name, style='zone')}{shape}</Placemark>\n"
        for name, shape in shapes
    ) + _shortest(route)


def _shortest(route: Route) -> str:
    if not any(point.radius for point in route.points[1:]):
        return ""
    line = shortest_line(route)
    name = f"Shortest line, {distance_text(sum(starmap(distance, pairwise(line))))}"
    shape = markup.ground_line(line)
    return f"<Placemark>{markup.heading(name, style='shortest')}{shape}</Placemark>\n"

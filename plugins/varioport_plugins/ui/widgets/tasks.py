"""A task as the task board has it, so that a pilot can compare the two."""

from functools import partial

from varioport import Route
from varioport.findings import Length, Message
from varioport.model import Role, RoutePoint, Zone
from varioport.toolkit.zones import shortest_legs, zone_text
from varioport_plugins.ui.serializers.layers import has_zones
from varioport_plugins.ui.widgets.findings import table
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.map_view import highlight_items
from varioport_plugins.ui.widgets.primitives import figures, folded

ROLES = {
    Role.TAKEOFF: Message("Take-off"),
    Role.START: Message("Start of the speed section"),
    Role.TURN: Message("Turnpoint"),
    Role.END_OF_SPEED: Message("End of the speed section"),
    Role.GOAL: Message("Goal"),
    Role.LANDING: Message("Landing"),
}


def task_view(route: Route, *, is_open: bool = False) -> None:
    """Its length, and folded below it its points and times."""
    name = route.name or Message("Task")
    length = Length(sum(leg.shortest for leg in shortest_legs(route)) if route.points else 0)
    if has_zones(route):
        title = Message("{name}: {length} optimised", name=name, length=length)
    else:
        title = Message("{name}: {length}", name=name, length=length)
    with folded(title, is_open=is_open):
        headings = [Message("Point"), Message("Role"), Message("Zone")]
        rows = [
            (_cells(number, point), partial(highlight_items, [point.waypoint]))
            for number, point in enumerate(route.points, 1)
        ]
        table(list(map(tr, headings)), rows, page=30)
        times = {Message("Start gates"): route.gates, Message("Deadline"): route.deadline}
        figures({label: value for label, value in times.items() if value})


def _cells(number: int, point: RoutePoint) -> list[str]:
    zone = zone_text(point.zone or Zone(point.radius)) if point.radius else ""
    return [f"{number}. {point.waypoint.name}", tr(point.role and ROLES[point.role]), tr(zone)]

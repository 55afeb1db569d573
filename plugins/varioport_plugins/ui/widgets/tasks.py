"""A task as the task board has it, so that a pilot can compare the two."""

from varioport import Route
from varioport.model import RoutePoint, Zone
from varioport.toolkit.units import counted, distance_text
from varioport.toolkit.zones import shortest_legs, zone_text
from varioport_plugins.ui.serializers.layers import has_zones
from varioport_plugins.ui.widgets.notices import folded
from varioport_plugins.ui.widgets.primitives import box, figures


def task_view(route: Route) -> None:
    length = (
        distance_text(sum(leg.shortest for leg in shortest_legs(route))) if route.points else ""
    )
    how = " optimised" if has_zones(route) else ""
    title = f"{route.name or 'Task'}: {counted(len(route.points), 'point')}, {length}{how}"
    with folded(title), box("stack task"):
        facts = {f"{n}. {p.waypoint.name}": _zone(p) for n, p in enumerate(route.points, 1)}
        if route.gates:
            facts["Start"] = ", ".join(f"{gate:%H:%M %Z}".strip() for gate in route.gates)
        if route.deadline:
            facts["Deadline"] = f"{route.deadline:%H:%M %Z}"
        figures(facts)


def _zone(point: RoutePoint) -> str:
    role = point.role.replace("_", " ") if point.role else ""
    zone = zone_text(point.zone or Zone(point.radius)) if point.radius else ""
    return ", ".join(filter(None, [role, zone]))

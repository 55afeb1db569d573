"""A task's cylinders on an instrument: missing radii, and those that count when they are left."""

from collections.abc import Sequence

from varioport import Report, Route
from varioport.findings import FindingType, Hint, Impact
from varioport.model import Role
from varioport.toolkit.zones import zone_direction

_EXIT_LOST = FindingType(
    "flytec-exit-cylinder-lost",
    Impact.CAUTION,
    "an exit cylinder cannot be sent as such, and may count as reached at once",
    "{name}",
    hints=[Hint("In flight, leave each exit cylinder, even if the instrument has moved on.")],
)
_RADIUS_GUESSED = FindingType(
    "flytec-radius-guessed",
    Impact.ALTERED,
    "a point of the task has no radius, so it gets {radius} m",
    "{name}",
    hints=[Hint("Compare the radii on the instrument with the task board.")],
    strict=False,
)
_USUAL_RADIUS = FindingType(
    "flytec-usual-radius", Impact.NOTE, "task points without a radius get {radius} m", "{name}"
)


def report_missing_radii(route: Route, radii: Sequence[float], report: Report) -> None:
    """Report the radii that stand in. They matter only where the route has others of its own."""
    has_zones = any(point.zone for point in route.points)
    for point, radius in zip(route.points, radii, strict=True):
        if point.radius is None:
            matters = has_zones and point.role not in (Role.TAKEOFF, Role.LANDING)
            finding = _RADIUS_GUESSED if matters else _USUAL_RADIUS
            report.add(finding(name=point.waypoint.name, radius=round(radius)))


def report_lost_exits(route: Route, radii: Sequence[float], report: Report) -> None:
    """For a unit that knows no exit cylinders. The start's direction has a finding of its own."""
    for index, point in enumerate(route.points):
        if point.role is not Role.START and zone_direction(route, index, radii) == "exit":
            report.add(_EXIT_LOST(name=point.waypoint.name))

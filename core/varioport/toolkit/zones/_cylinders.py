"""What a sink with nothing but cylinders gets for a zone."""

from varioport._internal.reporting.report import Report
from varioport.model import Role, RoutePoint, Shape
from varioport.toolkit.zones._shapes import zone_bands, zone_text

USUAL_RADIUS = 400  # metres, for a cylinder whose radius nobody gave


def stand_in_radius(point: RoutePoint, report: Report) -> float | None:
    """The point's radius for a sink that has only cylinders; None if it has none.

    Whoever reaches the cylinder should have reached the zone. Where no cylinder around the point
    can promise that, a small one leads the pilot to the point itself. A start line keeps its
    reach, so that a start anywhere along it counts.
    """
    zone = point.zone
    if zone is None or zone.shape is Shape.CYLINDER:
        return point.radius
    round_parts = [band.radius for band in zone_bands(zone) if band.half_angle == 180]
    if zone.shape is Shape.LINE:
        radius = zone.radius if point.role is Role.START else min(zone.radius, USUAL_RADIUS)
        problem = "a line became a cylinder; cross the line itself"
    elif round_parts:
        radius, problem = max(round_parts), "a sector became the cylinder that lies inside it"
    else:
        radius = min(zone.radius, USUAL_RADIUS)
        problem = "a sector became a cylinder that is not inside it; fly on into the sector itself"
    report.warn(problem, f"{point.waypoint.name}: {zone_text(zone)} > cylinder of {radius:.0f} m")
    return radius

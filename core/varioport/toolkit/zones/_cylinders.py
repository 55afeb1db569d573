"""What a sink with nothing but cylinders gets for a zone."""

from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Hint, Impact
from varioport.model import Role, RoutePoint, Shape, Zone
from varioport.toolkit.zones._shapes import zone_bands, zone_text

USUAL_RADIUS = 400  # metres, for a cylinder whose radius nobody gave

_LINE_REPLACED = FindingType(
    "line-became-cylinder",
    Impact.ALTERED,
    "a line became a cylinder",
    "{name}: {zone} > {cylinder}",
    hints=[Hint("Where a line became a cylinder, cross the line itself.")],
)
_KEYHOLE_REPLACED = FindingType(
    "sector-became-inner-cylinder",
    Impact.UNSUPPORTED,
    "a sector became the cylinder that lies inside it",
    "{name}: {zone} > {cylinder}",
)
_SECTOR_REPLACED = FindingType(
    "sector-became-cylinder",
    Impact.ALTERED,
    "a sector became a cylinder that is not inside it",
    "{name}: {zone} > {cylinder}",
    hints=[Hint("Where a sector became a cylinder, fly on into the sector itself.")],
)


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
        replaced = _LINE_REPLACED
    elif round_parts:
        radius, replaced = max(round_parts), _KEYHOLE_REPLACED
    else:
        radius = min(zone.radius, USUAL_RADIUS)
        replaced = _SECTOR_REPLACED
    name, cylinder = point.waypoint.name, zone_text(Zone(radius))
    report.add(replaced(name=name, zone=zone_text(zone), cylinder=cylinder))
    return radius

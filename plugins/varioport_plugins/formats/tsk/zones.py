"""XCSoar's observation zones. All but `Sector` are turned by the legs, and angles are whole."""

from dataclasses import replace

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Facing, Route, Shape, Zone
from varioport.toolkit.reading.fields import Fields
from varioport.toolkit.units import number
from varioport.toolkit.zones import USUAL_RADIUS, zone_axis, zone_bands, zone_text
from varioport_plugins.protocols.tasks.findings import RADIUS_ASSUMED

_LINE_TURNED = FindingType(
    "tsk-line-turned",
    Impact.ALTERED,
    "XCSoar lays a line square to the course, and so turns this one",
    "{name}: by {degrees:.0f} degrees",
)
_ZONE_REDUCED = FindingType(
    "tsk-zone-reduced",
    Impact.ALTERED,
    "XCSoar has no such zone, so only the sector that lies inside it is kept",
    "{name}: {zone}",
)

Attributes = dict[str, str | float]
_USUAL = {"radius": 10_000, "inner_radius": 500, "angle": 90}
# XCSoar and its converters leave the measures of another shape in place, and nobody reads them.
_MEASURES = ("@radius", "@inner_radius", "@angle", "@length", "@start_radial", "@end_radial")
_SAME_DIRECTION = 0.5  # degrees


def _sector(radius: float, angle: float, cylinder: float | None = None) -> Zone:
    return Zone(
        radius,
        Shape.SECTOR,
        half_angle=angle / 2,
        inner_radius=cylinder or None,
        inner_half_angle=180 if cylinder else None,
    )


def _named(*, is_turn: bool) -> dict[str, Zone]:
    """The zones whose name tells their size."""
    return {
        "FAISector": _sector(10_000 if is_turn else 1000, 90),
        "Keyhole": _sector(10_000, 90, 500),
        "BGAFixedCourse": _sector(20_000, 90, 500),
        "BGAEnhancedOption": _sector(10_000, 180, 500),
        "BGAStartSector": _sector(5000, 180),
        "MatCylinder": Zone(1609.344),
    }


def read_zone(attributes: Fields, *, is_turn: bool) -> Zone:
    """Raises ValueError."""

    def size(name: str, usual: float | None = None) -> float:
        if f"@{name}" not in attributes and usual is None:
            raise ValueError(Message("it has no {name}", name=name))
        value = number(attributes.get(f"@{name}", str(usual)))
        if value < 0 and not name.endswith("radial"):
            raise ValueError(Message("its {name} is negative", name=name))
        return value

    attributes.ignore(*_MEASURES)
    zone_type = attributes.get("@type", "").strip()
    match zone_type.lower():
        case "cylinder":
            return Zone(size("radius"))
        case "line":
            return Zone(size("length") / 2, Shape.LINE)
        case "symmetricquadrant":
            return _sector(*(size(key, _USUAL[key]) for key in ("radius", "angle")))
        case "customkeyhole":
            return _sector(*(size(key, _USUAL[key]) for key in ("radius", "angle", "inner_radius")))
        case "sector":
            start = size("start_radial", 0)
            angle = (size("end_radial", 360) - start) % 360 or 360
            return replace(
                _sector(size("radius"), angle),
                inner_radius=size("inner_radius", 0) or None,
                facing=Facing.FIXED,
                bearing=(start + angle / 2 + 180) % 360,
            )
    for name, zone in _named(is_turn=is_turn).items():
        if name.lower() == zone_type.lower():
            return zone
    raise ValueError(Message("there is no zone type {name!r}", name=zone_type))


def write_zone(route: Route, index: int, point_type: str, report: Report) -> Attributes:
    """XCSoar replaces an area's zone unless it is a cylinder, a `Sector` or a `CustomKeyhole`."""
    point = route.points[index]
    zone, name = point.zone or Zone(point.radius or 0), point.waypoint.name
    if not zone.radius:
        report.add(RADIUS_ASSUMED(radius=USUAL_RADIUS, name=name))
        return {"type": "Cylinder", "radius": USUAL_RADIUS}
    if zone.shape is Shape.CYLINDER:
        is_mat = "tsk.type" in route.extras and zone == _named(is_turn=True)["MatCylinder"]
        return {"type": "MatCylinder"} if is_mat else {"type": "Cylinder", "radius": zone.radius}
    axis = zone_axis(route, index)
    turned = abs((axis - _axis_by_legs(route, index) + 180) % 360 - 180)
    if zone.shape is Shape.LINE:
        if _SAME_DIRECTION < turned < 180 - _SAME_DIRECTION:
            report.add(_LINE_TURNED(name=name, degrees=min(turned, 180 - turned)))
        return {"type": "Line", "length": 2 * zone.radius}
    inner, outer = zone_bands(zone)
    if outer.half_angle == 180 and (inner.half_angle == 180 or not inner.radius):
        return {"type": "Cylinder", "radius": outer.radius}
    # A `Sector` cannot be a keyhole, so a keyhole that points the right way follows the legs.
    is_free = zone.facing is not Facing.FIXED or inner.half_angle == 180
    follows_legs = turned <= _SAME_DIRECTION and is_free
    if follows_legs and (not inner.radius or inner.half_angle == 180):
        if point_type != "Area" or "tsk.type" in route.extras:
            is_turn = point_type in ("Turn", "Area")
            return _symmetric(outer.radius, 2 * outer.half_angle, inner.radius, is_turn=is_turn)
        if inner.radius:
            return _keyhole(outer.radius, 2 * outer.half_angle, inner.radius)
    sector: Attributes = {
        "type": "Sector",
        "radius": outer.radius,
        "start_radial": (axis - outer.half_angle) % 360,
        "end_radial": (axis + outer.half_angle) % 360,
    }
    if inner.radius and inner.half_angle not in (0, outer.half_angle):
        report.add(_ZONE_REDUCED(name=name, zone=zone_text(zone)))
    is_ring = inner.radius and inner.half_angle < outer.half_angle
    return sector | {"inner_radius": inner.radius} if is_ring else sector


def _symmetric(radius: float, angle: float, cylinder: float, *, is_turn: bool) -> Attributes:
    for name, zone in _named(is_turn=is_turn).items():
        if zone == _sector(radius, angle, cylinder):
            return {"type": name}
    if cylinder:
        return _keyhole(radius, angle, cylinder)
    return {"type": "SymmetricQuadrant", "radius": radius, "angle": angle}


def _keyhole(radius: float, angle: float, cylinder: float) -> Attributes:
    return {"type": "CustomKeyhole", "radius": radius, "inner_radius": cylinder, "angle": angle}


def _axis_by_legs(route: Route, index: int) -> float:
    points = list(route.points)
    points[index] = replace(points[index], zone=None)
    return zone_axis(replace(route, points=tuple(points)), index)

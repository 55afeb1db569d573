"""Between the model's boundaries and a CTR's members."""

import math
from collections.abc import Iterator

from varioport import Airspace, Position, Report
from varioport.model import Arc, Circle, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import arcs_between
from varioport_plugins.devices.compeo.codec import Ctr, Member
from varioport_plugins.devices.compeo.ctr import remarks

HEADER_ELEMENTS = 3
MAX_MEMBERS = 100
MAX_RADIUS = 99_999
USUAL_WARNING = 2000
REMARK, WARNING = "compeo.remark", "compeo.warning"


def elements(ctr: Ctr) -> int:
    return HEADER_ELEMENTS + len(ctr.members)


def members(boundary: Circle | Ring) -> tuple[Member, ...]:
    if isinstance(boundary, Circle):
        return (Member("C", snapped(boundary.centre), math.ceil(boundary.radius)),)
    return tuple(
        Member(
            sort,
            snapped(position),
            None,
            part.clockwise if isinstance(part, Arc) and sort != "X" else None,
        )
        for part in boundary.parts
        for sort, position in (
            zip("XTZ", (part.centre, part.start, part.end), strict=True)
            if isinstance(part, Arc)
            else [("P", part)]
        )
    )


def airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    """More than one only where another program has mixed circles and points."""
    parsed = remarks.parse(ctr.remark)
    extras = {} if parsed else {REMARK: ctr.remark}
    extras |= {} if ctr.warning == USUAL_WARNING else {WARNING: str(ctr.warning)}
    if not parsed:
        report.warn(
            "the remark is not ours, so its limits are unknown", f"{ctr.name}: {ctr.remark}"
        )
    class_, floor, ceiling = parsed or remarks.UNKNOWN
    shapes = list(boundaries(ctr, report))
    if len(shapes) != 1:
        (report.warn if shapes else report.error)(f"a CTR has {len(shapes)} shapes", ctr.name)
    return [
        Airspace(ctr.name, each, floor, ceiling, class_=class_, extras=extras) for each in shapes
    ]


def boundaries(ctr: Ctr, report: Report) -> Iterator[Circle | Ring]:
    parts: list[Position | Arc] = []
    centre = start = None
    for member in ctr.members:
        if member.radius is not None:
            yield Circle(member.position, float(member.radius))
        elif member.type == "X":
            centre = member.position
        elif member.type == "T" and centre:
            start = member.position
        elif member.type == "Z" and centre and start:
            alone = len(ctr.members) == 3
            parts += arcs_between(
                centre, start, member.position, bool(member.clockwise), alone=alone
            )
            start = None
        else:
            if member.type != "P":
                report.warn("an arc's end without its centre is read as a point", ctr.name)
            parts.append(member.position)
    if parts:
        yield Ring(tuple(parts))

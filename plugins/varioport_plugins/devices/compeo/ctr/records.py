"""Between the model's boundaries and a CTR's members."""

import json
import math
from collections.abc import Iterator

from varioport import Airspace, FormatError, Position, Report
from varioport.model import Arc, Circle, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import full_turn
from varioport_plugins.devices.compeo.codec import Ctr, Member
from varioport_plugins.devices.compeo.ctr import remarks

HEADER_ELEMENTS = 3
MAX_MEMBERS = 100
MAX_RADIUS = 99_999
_USUAL_WARNING = 2000
_WARNING, _MEMBERS = "compeo.warning", "compeo.members"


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


def warning(airspace: Airspace, chosen: int | None = None) -> int:
    stated = airspace.extras.get(_WARNING, "")
    usual = int(stated) if stated.isdecimal() and len(stated) <= 4 else _USUAL_WARNING
    return usual if chosen is None else chosen


def airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    """More than one only where another program has mixed circles and points.

    What the model cannot tell goes into the extras, so that `restored` gives the very same CTR.
    """
    remark, shapes = remarks.parse(ctr.remark), list(boundaries(ctr, report))
    extras = {} if str(remark) == ctr.remark else {remarks.VERBATIM: ctr.remark}
    if extras and remark is remarks.UNKNOWN:
        report.warn(
            "the remark is not ours, so its limits are unknown", f"{ctr.name}: {ctr.remark}"
        )
    elif extras:
        report.warn(
            "the remark may be cut off, so the ceiling is unknown", f"{ctr.name}: {ctr.remark}"
        )
    if ctr.warning != _USUAL_WARNING:
        extras[_WARNING] = str(ctr.warning)
    if len(shapes) != 1:
        (report.warn if shapes else report.error)(f"a CTR has {len(shapes)} shapes", ctr.name)
    if len(shapes) != 1 or members(shapes[0]) != ctr.members:
        extras[_MEMBERS] = json.dumps(ctr.members, separators=(",", ":"))
    class_, floor, ceiling = remark
    return [
        Airspace(ctr.name, each, floor, ceiling, class_=class_, extras=extras) for each in shapes
    ]


def restored(airspace: Airspace) -> Ctr:
    """The CTR that an airspace in a backup was read from."""
    spelled = str(remarks.Remark(airspace.class_, airspace.floor, airspace.ceiling))
    remark = airspace.extras.get(remarks.VERBATIM, spelled)
    if _MEMBERS not in airspace.extras:
        return Ctr(airspace.name, remark, warning(airspace), members(airspace.boundary))
    try:
        rows = json.loads(airspace.extras[_MEMBERS])
        stored = tuple(Member(sort, Position.checked(*at), *more) for sort, at, *more in rows)
    except (ValueError, TypeError) as error:
        raise FormatError(f"the backup of {airspace.name} is damaged: {error}") from None
    return Ctr(airspace.name, remark, warning(airspace), stored)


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
            parts.append(Arc(centre, start, member.position, bool(member.clockwise)))
            start = None
        else:
            if member.type != "P":
                report.warn("an arc's end without its centre is read as a point", ctr.name)
            parts.append(member.position)
    if parts:
        yield full_turn(parts) or Ring(tuple(parts))
    elif centre and not any(member.radius is not None for member in ctr.members):
        yield Ring((centre,))  # no shape at all, but a backup must still hold it

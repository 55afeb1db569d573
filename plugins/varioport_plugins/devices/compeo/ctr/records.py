"""Converts between airspaces and CTRs, whose members are points, circles and parts of arcs."""

import json
import math
from collections.abc import Iterator

from varioport import Airspace, FormatError, Position, Report
from varioport.findings import Message
from varioport.model import Arc, Circle, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import full_turn
from varioport_plugins.devices.compeo.codec import Ctr, Member
from varioport_plugins.devices.compeo.ctr import findings, remarks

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
            type_,
            snapped(position),
            None,
            part.clockwise if isinstance(part, Arc) and type_ != "X" else None,
        )
        for part in boundary.parts
        for type_, position in (
            zip("XTZ", (part.centre, part.start, part.end), strict=True)
            if isinstance(part, Arc)
            else [("P", part)]
        )
    )


def warning(airspace: Airspace, chosen: int | None = None) -> int:
    """The distance in metres at which it warns: the chosen one, its own, or the usual one."""
    stated = airspace.extras.get(_WARNING, "")
    usual = int(stated) if stated.isdecimal() and len(stated) <= 4 else _USUAL_WARNING
    return usual if chosen is None else chosen


def airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    """The CTR as airspace. It gives several only where another program mixed circles and points.

    What the model cannot tell goes into the extras, so that `restored` gives the very same CTR.
    """
    with report.withheld() as found:
        read = _airspaces(ctr, report)
    report.extend(found, read[0] if read else None)
    return read


def _airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    remark, shapes = remarks.parse(ctr.remark), list(boundaries(ctr, report))
    extras = {} if remark.as_read() == ctr.remark else {remarks.VERBATIM: ctr.remark}
    if extras:
        doubt = findings.FOREIGN_REMARK if remark is remarks.UNKNOWN else findings.CUT_REMARK
        report.add(doubt(name=ctr.name, remark=ctr.remark))
    if ctr.warning != _USUAL_WARNING:
        extras[_WARNING] = str(ctr.warning)
    if len(shapes) != 1:
        odd = findings.SEVERAL_SHAPES if shapes else findings.NO_SHAPE
        report.add(odd(name=ctr.name, shapes=len(shapes)))
    if len(shapes) != 1 or members(shapes[0]) != ctr.members:
        extras[_MEMBERS] = json.dumps(ctr.members, separators=(",", ":"))
    class_, floor, ceiling = remark
    return [
        Airspace(ctr.name, each, floor, ceiling, class_=class_, extras=extras) for each in shapes
    ]


def restored(airspace: Airspace) -> Ctr:
    """The CTR that an airspace in a backup was read from."""
    spelled = remarks.Remark(airspace.class_, airspace.floor, airspace.ceiling).as_read()
    remark = airspace.extras.get(remarks.VERBATIM, spelled)
    if _MEMBERS not in airspace.extras:
        return Ctr(airspace.name, remark, warning(airspace), members(airspace.boundary))
    try:
        rows = json.loads(airspace.extras[_MEMBERS])
        stored = tuple(Member(type_, Position.checked(*at), *more) for type_, at, *more in rows)
    except (ValueError, TypeError) as error:
        raise FormatError(
            Message("the backup of {name} is damaged: {cause}", name=airspace.name, cause=error)
        ) from None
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
                report.add(findings.ARC_WITHOUT_CENTRE(name=ctr.name))
            parts.append(member.position)
    if parts:
        yield full_turn(parts) or Ring(tuple(parts))
    elif centre and not any(member.radius is not None for member in ctr.members):
        yield Ring((centre,))  # no shape at all, but a backup must still hold it

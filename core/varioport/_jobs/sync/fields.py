"""Compares the two versions of a waypoint field by field, and copies only what has changed.

Sides hold fields unequally well. An old Flymaster lists positions coarsely, and an instrument has
0 m for an unknown or negative elevation. Such a value never replaces a better one.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from enum import Enum
from typing import Any

from varioport._jobs.sync import findings
from varioport._jobs.sync.decisions import RENAMED, Match
from varioport._jobs.sync.matching import gap, namesakes, same_place
from varioport._jobs.sync.sides import Side
from varioport._report import Report
from varioport.findings import Height, Length, Message
from varioport.model import Airfield, Waypoint
from varioport.toolkit import geodesy

_SURVEYS_DIFFER = 10.0  # metres by which two good figures for one elevation can lie apart
_HIGHEST = 9999.0  # instruments have four digits

_PLAIN = ("code", "kind", "description", "radius", "country")
_OF_AIRFIELD = tuple(vars(Airfield()))
_LABELS = {
    "code": Message("code"),
    "kind": Message("kind"),
    "description": Message("description"),
    "radius": Message("radius"),
    "country": Message("country"),
    "runway_direction": Message("runway direction"),
    "runway_length": Message("runway length"),
    "runway_width": Message("runway width"),
    "frequency": Message("frequency"),
}
_RADIUS_STEP = 10.0  # metres


class Field(Enum):
    """What a sync keeps alike. Each value tells of a change to that field."""

    POSITION = Message("moved")
    NAME = RENAMED
    ELEVATION = Message("given another elevation")


def changed_fields(old: Waypoint, new: Waypoint) -> list[Field]:
    """Between two versions on one side. An elevation that was cleared is no change to copy."""
    has_changed = {
        Field.POSITION: not same_place(old, new),
        Field.NAME: old.name != new.name,
        Field.ELEVATION: new.elevation is not None and _elevation_gap(old, new) >= 1,
    }
    return [field for field in Field if has_changed[field]]


def disputed(match: Match[Waypoint]) -> list[Field]:
    """The fields in which one side must follow the other.

    A name, or a slightly different elevation, counts only if it has changed since the last sync.
    """
    (a, ours), (b, theirs) = match.now.items()
    changed = {f for side, old in match.then.items() for f in changed_fields(old, match.now[side])}
    differs = {
        Field.POSITION: not same_place(ours, theirs, max(a.precision, b.precision)),
        Field.NAME: Field.NAME in changed and not namesakes(ours, theirs, a, b),
        Field.ELEVATION: _elevations_clash(match)
        or (Field.ELEVATION in changed and _elevation_gap(ours, theirs) >= 1),
    }
    return [field for field in Field if differs[field]]


def described(match: Match[Waypoint], fields: Collection[Field]) -> Iterator[Message]:
    """The two values of each disputed field, in the order of the sides."""
    ours, theirs = match.now.values()
    if Field.POSITION in fields:
        distance = Length(geodesy.distance(ours.position, theirs.position))
        yield Message(
            "{distance} apart: {a} and {b}", distance=distance, a=place(ours), b=place(theirs)
        )
    if Field.ELEVATION in fields and ours.elevation is not None and theirs.elevation is not None:
        yield Message(
            "elevations {a} and {b}", a=Height(ours.elevation), b=Height(theirs.elevation)
        )


def place(waypoint: Waypoint) -> str:
    """Its position in decimal degrees."""
    return "{:.5f},{:.5f}".format(*waypoint.position)


def updated(
    match: Match[Waypoint], side: Side, fields: Collection[Field], report: Report
) -> tuple[Waypoint, list[Message]]:
    """The waypoint of the side that follows, with a new position or elevation, and what changed."""
    [source] = match.now.keys() - {side}
    old, won = match.now[side], match.now[source]
    new, told = old, []
    if Field.POSITION in fields:
        new = replace(new, position=_version_with(Field.POSITION, match, side, source).position)
        distance = Length(gap(old.position, new.position))
        told.append(Message("was {distance} apart", distance=distance))
    elif source.precision < side.precision:  # what it lists is not quite what it holds
        new = replace(new, position=won.position)
    # Without a past, another position is another survey, and brings its elevation along.
    if Field.ELEVATION in fields or (not match.then and _elevation_gap(old, won) >= 1):
        best = _version_with(Field.ELEVATION, match, side, source)
        if best is won and _is_unknown(match, source):
            if Field.ELEVATION in fields and won.elevation is not None:
                report.add(findings.ZERO_NOT_COPIED(side=source.label, item=old))
        elif best.elevation != old.elevation:
            new = replace(new, elevation=best.elevation)
            told.append(_new_elevation(best.elevation))
    return new, told


def _version_with(field: Field, match: Match[Waypoint], side: Side, source: Side) -> Waypoint:
    """Where to take a field from. If the winner left it alone, the side gets its own value back."""
    won = match.now[source]
    if not match.then or field in changed_fields(match.then[source], won):
        return won
    past = Match(match.then | {source: won}, match.then)
    return won if field in disputed(past) else match.then[side]


def _elevations_clash(match: Match[Waypoint]) -> bool:
    """Whether the two elevations cannot both be right.

    An instrument's 0 m beside a real elevation is pointed out when the two first meet.
    """
    known = [w.elevation for w in match.now.values() if w.elevation is not None]
    if len(known) < 2 or min(known) >= _HIGHEST:
        return False
    if any(_is_unknown(match, side) for side in match.now):
        return not match.then and max(known) > _SURVEYS_DIFFER
    return max(known) - min(known) > _SURVEYS_DIFFER


def _is_unknown(match: Match[Waypoint], side: Side) -> bool:
    """An instrument's 0 m stands for no elevation, unless the pilot has just entered it."""
    now = match.now[side]
    is_entered = bool(match.then) and Field.ELEVATION in changed_fields(match.then[side], now)
    return now.elevation is None or (side.needs_elevation and now.elevation == 0 and not is_entered)


def _elevation_gap(a: Waypoint, b: Waypoint) -> float:
    return abs((a.elevation or 0) - (b.elevation or 0))


def _new_elevation(metres: float | None) -> Message:
    if metres is None:
        return Message("no elevation")
    return Message("elevation {height}", height=Height(metres))


def disputed_details(
    match: Match[Waypoint], report: Report, *, may_clear: bool
) -> dict[str, Side | None]:
    """Each detail that differs, with the side that is right, or None if the user must say.

    That is the only side that has changed it, or else the only one that has it.
    """
    (a, ours), (b, theirs) = match.now.items()
    now = {side: _values(waypoint) for side, waypoint in match.now.items()}
    sources: dict[str, Side | None] = {}
    for name in now[a] | now[b]:
        if now[a].get(name) == now[b].get(name) or not (_keeps(a, name) and _keeps(b, name)):
            continue
        if _holds(a, name, now[a].get(name), theirs) or _holds(b, name, now[b].get(name), ours):
            continue
        changed = [s for s, old in match.then.items() if _values(old).get(name) != now[s].get(name)]
        having = [side for side in now if name in now[side]]
        if len(having) == 1 and having[0].needs_elevation and having != changed:
            continue  # an instrument has a radius for every waypoint, whether it was given or not
        source, *others = changed or having
        other = b if source is a else a
        if not (changed or others) and (reason := other.obstacle(*[match.now[other]] * 2)):
            item, field = match.now[other], _label(name)
            report.add(
                findings.NOT_COMPLETED(side=other.label, reason=reason, item=item, field=field)
            )
            continue
        is_sure = not others and (source in having or may_clear)
        sources[name] = source if is_sure and not (changed and source in match.doubts) else None
    return sources


def described_details(
    match: Match[Waypoint], sources: Mapping[str, Side | None]
) -> Iterator[Message]:
    """The two values of each detail on which the user must decide, in the order of the sides."""
    ours, theirs = map(_values, match.now.values())
    for name in (name for name, source in sources.items() if source is None):
        a, b = (values.get(name, "") for values in (ours, theirs))
        yield Message("{field} {a!r} and {b!r}", field=_label(name), a=a, b=b)


def with_details(
    match: Match[Waypoint], side: Side, waypoint: Waypoint, sources: Mapping[str, Side | None]
) -> tuple[Waypoint, list[Message]]:
    """That side's waypoint with the details in which it follows the other, and what they became."""
    values, told = _values(waypoint), []
    for name, source in sources.items():
        if source and source is not side:
            values[name] = value = _values(match.now[source]).get(name)
            told.append(Message("{field} {value!r}", field=_label(name), value=value))
    if not told:
        return waypoint, []
    plain = {name: values.pop(name, None) for name in _PLAIN}
    airfield = Airfield.of(*(values.pop(name, None) for name in _OF_AIRFIELD))
    extras = {key: text for key, text in values.items() if text is not None}
    return replace(waypoint, airfield=airfield, extras=extras, **plain), told


def _values(waypoint: Waypoint) -> dict[str, Any]:
    values = {name: getattr(waypoint, name) for name in _PLAIN}
    values |= {**vars(waypoint.airfield or Airfield()), **waypoint.extras}
    return {name: value for name, value in values.items() if value is not None}


def _keeps(side: Side, name: str) -> bool:
    """Which extras a side holds shows only in what it gives back."""
    if name not in _LABELS:
        return not side.needs_elevation
    return ("airfield" if name in _OF_AIRFIELD else name) in side.holder.keeps


def _holds(side: Side, name: str, held: Any, other: Waypoint) -> bool:
    """Whether the value that the side holds is what it would make of the other side's."""
    stored = _values(side.as_stored(other)).get(name)
    if name == "radius" and held and stored:
        return bool(abs(held - stored) < _RADIUS_STEP)
    return side.reads_alike(held, stored)


def _label(name: str) -> object:
    return _LABELS.get(name) or name.partition(".")[2] or name

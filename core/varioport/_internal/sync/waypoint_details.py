"""Keeps alike the details of a waypoint that both sides hold, such as its description."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings
from varioport._internal.sync.decisions import Match
from varioport._internal.sync.sides import Side
from varioport.findings import Message
from varioport.model import Airfield, Waypoint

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


def disputed(match: Match[Waypoint], report: Report, *, may_clear: bool) -> dict[str, Side | None]:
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


def described(match: Match[Waypoint], sources: Mapping[str, Side | None]) -> Iterator[Message]:
    """The two values of each detail on which the user must decide, in the order of the sides."""
    ours, theirs = map(_values, match.now.values())
    for name in (name for name, source in sources.items() if source is None):
        a, b = (values.get(name, "") for values in (ours, theirs))
        yield Message("{field} {a!r} and {b!r}", field=_label(name), a=a, b=b)


def updated(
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

"""Steps that the plans of most drivers need."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from varioport._report import Report
from varioport.errors import CapacityError, InstrumentError
from varioport.findings import FindingType, Height, Hint, Impact, Length, OptionRef, Text, count_of
from varioport.instrument._plan import Action, Request, Step
from varioport.model import Dataset, Kind, Position, Waypoint
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.elevations import needed_elevation
from varioport.toolkit.geodesy import distance
from varioport.toolkit.names import NameRules, fit_names

_SAME_PLACE = 0.0003  # degrees; about 30 m
_FAR = 100.0  # metres; farther than two surveys of one place differ


RENAMED = FindingType(
    "renamed-for-instrument", Impact.MINOR, "renamed to fit the instrument", "{item} > {new_name}"
)
_MOVED = FindingType(
    "stored-waypoint-moved",
    Impact.ALTERED,
    "a stored waypoint of the same name is moved",
    "{name}: by {distance}",
)
_NUDGED = FindingType(
    "stored-waypoint-moved-slightly",
    Impact.NOTE,
    "a stored waypoint of the same name is moved a little",
    "{name}: by {distance}",
)
_FARTHEST_LEFT_OUT = FindingType(
    "waypoints-left-out",
    Impact.UNSUPPORTED,
    "only the nearest {kept} of {total} fit; those from {distance} on are left out",
)
_MISSING_NEARBY = FindingType(
    "waypoints-missing-nearby",
    Impact.SKIPPED,
    "only the nearest {kept} of {total} within your radius fit; "
    "those from {distance} on are left out",
    hints=[
        Hint("Choose a smaller radius with {option}.", option=OptionRef("radius", scope="filter"))
    ],
)
_MAKE_ROOM = Hint("To remove the stored ones, use {option}.", option=OptionRef("replace", True))
_TOO_MANY = FindingType(
    "compeo-too-many",
    Impact.FAILURE,
    "{items} do not fit: with the {staying} that stay there would be {total}, and the instrument "
    "holds {most}",
    hints=[
        Hint(
            "Give your site with {near} to keep the nearest, or send fewer with {name} or {route}.",
            near=OptionRef("near", scope="filter"),
            name=OptionRef("name", scope="filter"),
            route=OptionRef("route", scope="filter"),
        )
    ],
)
_ELEVATION_CLAMPED = FindingType(
    "elevation-out-of-range",
    Impact.ALTERED,
    "an elevation is out of range, and became {elevation}",
    "{item}",
)
_RADIUS_TOO_LARGE = FindingType(
    "radius-too-large",
    Impact.FAILURE,
    "{name} has a radius of {radius} m, and the instrument holds at most {most} m",
)
_RADIUS_ROUNDED = FindingType(
    "radius-rounded",
    Impact.MINOR,
    "a radius is rounded to what the instrument holds",
    "{name}: {radius:d} m",
)
_NOT_STORED = FindingType(
    "item-not-stored", Impact.FAILURE, "nothing was removed: there is no {noun} {name!r}"
)


def action_for(old: object, new: object) -> Action:
    """What it takes to turn the stored item `old`, or None if there is none, into `new`."""
    return Action.ADD if old is None else Action.KEEP if old == new else Action.UPDATE


def needed(steps: Iterable[Step]) -> list[Step]:
    """The steps that have something to write."""
    return [step for step in steps if step.change.action is not Action.KEEP]


def name_waypoints(
    waypoints: Iterable[Waypoint],
    stored: Mapping[str, tuple[float, float]],
    rules: NameRules,
    request: Request,
    report: Report,
    verbatim: Callable[[Waypoint], bool] | None = None,
    among: Iterable[Waypoint] = (),
) -> dict[Waypoint, str]:
    """Each waypoint's name on the instrument; those alike in name and place share one.

    A name that we make up never lands on another point that is stored there already. `verbatim`
    picks those that keep their names whatever the rules; without it, a restore keeps all. With all
    of the source's waypoints as `among`, any selection from it is named alike.
    """
    keys = {waypoint: (waypoint.name, snapped(waypoint.position)) for waypoint in waypoints}
    is_kept = verbatim or (lambda _: request.restoring)
    by_key = {key: waypoint.name for waypoint, key in keys.items() if is_kept(waypoint)}
    kept = {name.lower() for name in by_key.values()}
    distinct = [key for key in dict.fromkeys(keys.values()) if key not in by_key]
    spelling = {name.lower(): name for name in stored}

    def may_take(index: int, name: str) -> bool:
        if name.lower() in kept:
            return False
        if Kind.WAYPOINTS in request.replace or name.lower() not in spelling:
            return True
        return _is_near(stored[spelling[name.lower()]], distinct[index][1])

    originals = [name for name, _ in distinct]
    shared = {name for name in originals if name.lower() in kept}
    fitted = fit_names(originals, rules, may_take, shared, [each.name for each in among])
    # An earlier upload may have shortened a name otherwise, and must not get a double.
    unclaimed = stored.keys() - {spelling.get(name.lower()) for name in (*fitted, *kept)}
    for index, (name, place) in enumerate(distinct):
        if not rules.allows(name) and fitted[index].lower() not in spelling:
            here = (old for old in unclaimed if _is_near(stored[old], place) and rules.allows(old))
            earlier = (old for old in here if rules.may_stand_for(old, name))
            fitted[index] = min(earlier, default=fitted[index])
            unclaimed.discard(fitted[index])
    # No document says whether instruments tell letter case apart, so we never make them.
    names = [name if name in stored else spelling.get(name.lower(), name) for name in fitted]
    waypoint_of = {key: waypoint for waypoint, key in keys.items()}
    for key, name in zip(distinct, names, strict=True):
        if name != waypoint_of[key].name:
            report.add(RENAMED(item=waypoint_of[key], new_name=name))
    by_key.update(zip(distinct, names, strict=True))
    return {waypoint: by_key[key] for waypoint, key in keys.items()}


def nearest_that_fit(
    dataset: Dataset,
    names: Mapping[Waypoint, str],
    staying: Collection[str],
    capacity: int,
    request: Request,
    report: Report,
) -> set[str]:
    """The names of the waypoints to send: all, or those nearest to the site if not all fit.

    `names` comes from `name_waypoints`, and `staying` has the stored names that keep their room.
    The points of routes are always among them, so the driver must still refuse an excess.
    """
    wanted = set(names.values())
    if len(wanted | set(staying)) <= capacity or not (request.fit_nearest and dataset.focus):
        return wanted
    course = dataset.focus.course
    away = {each: min(distance(each.position, at) for at in course) for each in names}
    held = {*staying, *(names[each] for route in dataset.routes for each in route.waypoints)}
    missing = []
    for waypoint in sorted(names, key=away.__getitem__):
        if len(held) < capacity:
            held.add(names[waypoint])
        elif names[waypoint] not in held:
            missing.append(waypoint)
    if not (kept := wanted & held):
        return wanted
    if missing:
        told = _MISSING_NEARBY if dataset.focus.radius else _FARTHEST_LEFT_OUT
        hints = [_MAKE_ROOM] if held - wanted and Kind.WAYPOINTS not in request.replace else []
        total, nearest = count_of(len(wanted), Kind.WAYPOINTS), Length(away[missing[0]])
        report.add(told(kept=len(kept), total=total, distance=nearest, hints=hints))
    return kept


def refuse_excess(kind: Kind, sent: int, total: int, most: int) -> None:
    """Raise CapacityError if the items that are `sent` make a `total` of more than `most`."""
    if total > most:
        raise CapacityError(
            _TOO_MANY(items=count_of(sent, kind), staying=total - sent, total=total, most=most),
            hints=[_MAKE_ROOM] if sent <= most else [],
        )


def _is_near(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return abs(a[0] - b[0]) < _SAME_PLACE and abs(a[1] - b[1]) < _SAME_PLACE


def report_move(name: str, old: Position, new: Position, report: Report) -> None:
    """Tell that an upload overwrites a stored waypoint with one at another place."""
    if old != new:
        metres = distance(old, new)
        moved = _MOVED if metres > _FAR else _NUDGED
        report.add(moved(name=name, distance=Length(metres), order=-metres))


def fit_elevation(
    waypoint: Waypoint,
    old: int | None,
    limits: tuple[int, int],
    report: Report,
    ground: Mapping[Position, float] | None = None,
) -> int:
    """The elevation to store, in metres within `limits`.

    If it is unknown, `old` stays. Failing that, the `ground` of the request stands in, or else 0.
    """
    ground = ground or {}
    if waypoint.elevation is None and old is not None and (old or waypoint.position not in ground):
        return old
    wanted = round(needed_elevation(waypoint, ground, report))
    metres = min(max(wanted, limits[0]), limits[1])
    if metres != wanted and waypoint.elevation is not None:
        report.add(_ELEVATION_CLAMPED(item=waypoint, elevation=Height(metres)))
    return metres


def fit_radius(name: str, radius: float, most: int, step: int, report: Report) -> int:
    """The radius in metres, rounded to `step`. Raises CapacityError if it is above `most`."""
    metres = max(round(radius / step) * step, 20)
    if metres > most:
        raise CapacityError(_RADIUS_TOO_LARGE(name=name, radius=round(radius), most=most))
    if abs(metres - radius) >= 1:
        report.add(_RADIUS_ROUNDED(name=name, radius=metres))
    return metres


def find_stored(names: Sequence[str] | None, stored: Collection[str], noun: Text) -> list[str]:
    """The stored names that the user means, in any letter case. None means all.

    Raises InstrumentError for a name that is not stored, and calls such an item a `noun`.
    """
    spelling = {name.lower(): name for name in stored}
    found = []
    for name in stored if names is None else names:
        if name not in stored and name.lower() not in spelling:
            close = get_close_matches(name, list(stored), 1)
            hints = [Hint("Did you mean {name!r}?", name=each) for each in close]
            raise InstrumentError(_NOT_STORED(noun=noun, name=name, hints=hints))
        found.append(name if name in stored else spelling[name.lower()])
    return list(dict.fromkeys(found))

"""A task as FLARM takes it, over the wire or in flarmcfg.txt."""

from varioport import CapacityError, Position, Report, Route
from varioport.findings import FindingType, Impact
from varioport.model import Role
from varioport.toolkit.coordinates import pack
from varioport.toolkit.names import NameRules, fit_names

NAMES = NameRules(44, ",$*!\\^~")  # what an 83-character sentence leaves for a point's name
_BUDGET = 192
_MOST_POINTS = 10  # besides take-off and landing
_NOWHERE = Position(0, 0)
_POINT_COUNT = FindingType(
    "flarm-task-size",
    Impact.FAILURE,
    "a FLARM task has 2 to {most} points besides take-off and landing, and {item} has {count}",
)
_RENAMED = FindingType(
    "flarm-renamed", Impact.MINOR, "renamed to fit FLARM's task memory", "{name} > {new_name}"
)


def declare(route: Route, report: Report) -> list[str]:
    """The items and values to set, in order, with names cut to fit."""
    points = [(waypoint.name, waypoint.position) for waypoint in route.waypoints]
    roles = [point.role for point in route.points] or [None]
    before = [] if roles[0] is Role.TAKEOFF else [_NOWHERE]
    after = [] if roles[-1] is Role.LANDING else [_NOWHERE]
    total = len(before) + len(points) + len(after)
    if not 2 <= total - 2 <= _MOST_POINTS:
        raise CapacityError(_POINT_COUNT(item=route, most=_MOST_POINTS, count=total - 2))
    distinct = list(dict.fromkeys(points))
    for length in range(NAMES.length, 0, -1):
        rules = NAMES._replace(length=length)
        names = dict(zip(distinct, fit_names([name for name, _ in distinct], rules), strict=True))
        title = rules.fit(route.name)
        first, last = ("Takeoff", "Landing") if length == NAMES.length else ("T", "L")
        fitted = [
            *((first, p) for p in before),
            *((names[p], p[1]) for p in points),
            *((last, p) for p in after),
        ]
        if 7 + 9 * total + len(title) + sum(len(name) for name, _ in fitted) <= _BUDGET:
            break
    for old, new in [(route.name, title), *((point[0], name) for point, name in names.items())]:
        if old != new:
            report.add(_RENAMED(name=old, new_name=new))
    return [
        f"NEWTASK,{title}",
        *(f"ADDWP,{','.join(pack(place, point=''))},{name}" for name, place in fitted),
    ]

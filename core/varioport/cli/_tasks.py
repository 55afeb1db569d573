"""A route's legs and distances, as `info` shows them."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from itertools import accumulate
from typing import Any

from varioport.findings import Text
from varioport.model import Route, RoutePoint, Zone
from varioport.toolkit.records import to_json
from varioport.toolkit.terminal import print_table, say
from varioport.toolkit.units import counted
from varioport.toolkit.zones import shortest_legs, zone_text

_MOST_ROUTES, _MOST_LEGS = 10, 50


def route_json(route: Route) -> dict[str, Any]:
    legs = shortest_legs(route)
    return {
        **to_json(route),
        "distance": round(sum(leg.direct for leg in legs)),
        "optimised_distance": round(sum(leg.shortest for leg in legs)),
        "legs": [
            {
                "to": leg.to.waypoint.name,
                "distance": round(leg.direct),
                "optimised_distance": round(leg.shortest),
            }
            for leg in legs
        ],
    }


def print_routes(routes: Sequence[Route]) -> None:
    for route in routes[:_MOST_ROUTES]:
        say("")
        _print_route(route)
    if more := len(routes[_MOST_ROUTES:]):
        say(f"\nand {counted(more, 'more route')} (--json has all)")


def clock(moment: time) -> str:
    if moment.tzinfo is None:
        return f"{moment:%H:%M}"
    return f"{datetime.combine(date.today(), moment).astimezone(UTC):%H:%M}Z"


def _print_route(route: Route) -> None:
    legs = shortest_legs(route)
    has_zones = any(point.radius for point in route.points)
    figures = {
        "Task" if has_zones else "Route": route.name,
        "Optimised distance": has_zones and _km(sum(leg.shortest for leg in legs)),
        "Through the centres" if has_zones else "Distance": _km(sum(leg.direct for leg in legs)),
        "Start": " ".join([*map(clock, route.gates), route.start_direction or ""]).strip(),
        "Deadline": route.deadline and clock(route.deadline),
    }
    print_table(["", ""], [row for row in figures.items() if row[1]])
    totals = accumulate(leg.shortest for leg in legs)
    lengths = [
        [_km(leg.direct), _km(leg.shortest) if has_zones else "", _km(total)]
        for leg, total in zip(legs, totals, strict=True)
    ]
    unmeasured = ["", "", ""]  # the first point, and a landing
    shown = zip(route.points[: _MOST_LEGS + 1], [unmeasured, *lengths, unmeasured], strict=False)
    say("")
    print_table(
        ["Point", "Role", "Zone", "Leg", "Optimised", "Total"],
        [[*_point(point), *cells] for point, cells in shown],
    )
    if more := len(legs[_MOST_LEGS:]):
        say(f"and {counted(more, 'more leg')} (--json has all)")


def _point(point: RoutePoint) -> list[Text]:
    zone = zone_text(point.zone or Zone(point.radius)) if point.radius else ""
    return [point.waypoint.name, (point.role or "").replace("_", " "), zone]


def _km(metres: float) -> str:
    return f"{metres / 1000:.1f} km"

"""The built-in filters. Each passes over the kinds that it makes no sense for."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta

from varioport.findings import Message
from varioport.plugin import Filter, Option, hookimpl, lazy, yes_or_no
from varioport.toolkit import moments
from varioport.toolkit.units import length


def _box(text: str) -> tuple[float, ...]:
    box = tuple(map(float, text.split(",")))
    if len(box) != 4 or not (-90 <= box[0] <= box[2] <= 90 and all(abs(x) <= 180 for x in box)):
        raise ValueError(Message("expected SOUTH,WEST,NORTH,EAST in degrees"))
    return box


def _distance(text: str) -> float:
    if (metres := length(text)) < 0 or not text.strip()[-1].isalpha():
        raise ValueError(Message("expected a distance with its unit, such as 50km"))
    return metres


def _height(text: str) -> float:
    level = text.strip().upper()
    if level.startswith("FL"):
        return length(f"{level[2:]}ft") * 100
    if not level[-1:].isalpha():
        raise ValueError(Message("expected a height with its unit, such as 3500m, 9500ft or FL95"))
    return length(text)


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _or_time_of_day(moment: Callable[[str], datetime]) -> Callable[[str], datetime | time]:
    def parse(text: str) -> datetime | time:
        if not (match := re.fullmatch(r"\s*(\d\d?)(:\d\d\S*)\s*", text.upper())):
            return moment(text)
        clock = time.fromisoformat(match[1].zfill(2) + match[2])
        return clock.replace(tzinfo=clock.tzinfo or UTC)

    return parse


def _days(text: str) -> tuple[date, date]:
    """One day, or the first and the last."""
    words = re.split(r"\s*(?:\.\.|/|,|\sto\s)\s*", text.strip().lower())
    ahead = {"today": 0, "tomorrow": 1}
    try:
        days = [
            date.today() + timedelta(ahead[word]) if word in ahead else date.fromisoformat(word)
            for word in words
        ]
    except ValueError:
        days = []
    if len(days) not in (1, 2) or days[0] > days[-1]:
        raise ValueError(Message("expected a day such as today, or 2026-07-19..2026-07-25"))
    return days[0], days[-1]


def _switch(name: str, help: str) -> tuple[Option]:
    return (Option(name, help, yes_or_no, False),)


@hookimpl
def varioport_filters() -> Iterator[Filter]:
    # Place comes first, as --near may name a waypoint that the others drop.
    yield Filter(
        "near",
        (
            Option(
                "near",
                "LAT,LON, a town, a waypoint or route in the sources, or a task file.",
                metavar="PLACE",
            ),
            Option(
                "radius",
                "Keep what comes this close to that place.",
                _distance,
                metavar="LENGTH",
                unit="m",
            ),
        ),
        lazy(f"{__name__}.area:near"),
        order=10,
    )
    yield Filter(
        "bbox",
        (Option("bbox", "Keep what reaches into this box.", _box, metavar="S,W,N,E"),),
        lazy(f"{__name__}.area:within_box"),
    )
    yield Filter(
        "name",
        (Option("name", "Keep items whose name matches, such as 'CTR*,*Zell*'.", metavar="GLOB"),),
        lazy(f"{__name__}.items:by_name"),
    )
    yield Filter(
        "route",
        (Option("route", "Keep only this route, and the waypoints on it.", metavar="NAME"),),
        lazy(f"{__name__}.items:one_route"),
        order=20,
    )
    yield Filter(
        "class",
        (
            Option("class", "Keep airspace of these classes or types.", _words, metavar="C,D,CTR"),
            Option(
                "exclude-class", "Drop airspace of these classes or types.", _words, metavar="E,G"
            ),
        ),
        lazy(f"{__name__}.airspace:by_class"),
    )
    yield Filter(
        "below",
        (
            Option(
                "below",
                "Keep what may reach below this altitude.",
                _height,
                metavar="HEIGHT",
                unit="m",
            ),
        ),
        lazy(f"{__name__}.airspace:below"),
    )
    yield Filter(
        "on",
        (
            Option(
                "on",
                "Keep airspace that may be active on this day, or in FIRST..LAST.",
                _days,
                metavar="DATE",
            ),
        ),
        lazy(f"{__name__}.airspace:active_on"),
    )
    yield Filter(
        "covers",
        (
            Option(
                "covers",
                "The countries that the airspace files cover, if the guess is wrong.",
                _words,
                metavar="FR,CH",
            ),
        ),
        lazy(f"{__name__}.area:covers"),
        order=4,
    )
    yield Filter(
        "fill-elevation",
        (
            Option(
                "fill-elevation",
                "Give all waypoints without an elevation that of the terrain, or none. "
                "By default they get it where the sink needs one.",
                yes_or_no,
            ),
        ),
        lazy(f"{__name__}.items:fill_elevation"),
        order=70,
    )
    yield Filter(
        "unique",
        _switch("unique", "Keep once what merged files hold twice."),
        lazy(f"{__name__}.items:unique"),
        order=5,
    )
    # Take-off and landing are found in all the fixes, before any other filter takes some.
    yield Filter(
        "airborne",
        _switch("airborne", "Cut tracks down to the time from take-off to landing."),
        lazy(f"{__name__}.tracks:airborne"),
        order=6,
    )
    yield Filter(
        "period",
        (
            Option(
                "since",
                "Keep fixes from 2026-07-19, 2026-07-19T10:30 or 10:30 on, in UTC.",
                _or_time_of_day(moments.since),
                metavar="TIME",
            ),
            Option(
                "until",
                "Keep fixes up to this date or time.",
                _or_time_of_day(moments.until),
                metavar="TIME",
            ),
        ),
        lazy(f"{__name__}.tracks:period"),
        order=7,
    )
    yield Filter(
        "every",
        (
            Option(
                "every", "Thin tracks to a fix every 5s, say.", moments.duration, metavar="DURATION"
            ),
        ),
        lazy(f"{__name__}.tracks:every"),
        order=80,
    )
    yield Filter(
        "anonymous",
        _switch("anonymous", "Leave out what names a pilot, a glider or a recorder."),
        lazy(f"{__name__}.tracks:anonymous"),
        order=90,
    )

"""What a new simulator holds. The places and flights are made up."""

import cmath
import functools
import hashlib
import math
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

# Name: latitude and longitude in thousandths of a minute, and elevation.
PLACES = {
    "Eagle Launch": (2_808_000, 492_000, 1650),
    "Goat Ridge": (2_810_400, 497_400, 2140),
    "Mirror Lake": (2_808_900, 502_800, 1210),
    "Meadow Landing": (2_806_500, 495_000, 640),
    "Old Mill Crossing": (2_812_200, 489_600, 720),
    "Larch Col": (2_804_400, 500_400, 1890),
}
_METRES_PER_THOUSANDTH = 1.852
_COURSE = ("Goat Ridge", "Mirror Lake", "Meadow Landing")
_FLIGHTS = (
    (datetime(2026, 7, 19, 10, 42, 10), _COURSE),
    (datetime(2026, 7, 18, 15, 5, 30), _COURSE[2:]),
)


def flights(maker: str, recorder: str, signature_lines: int) -> list[dict[str, Any]]:
    """Newest first."""
    return [dict(_flight(maker, recorder, signature_lines, *flight)) for flight in _FLIGHTS]


def undated(flight: dict[str, Any]) -> dict[str, Any]:
    """The flight as a recorder logs it that does not know the date."""
    igc = re.sub(r"HFDTE\d{6}", "HFDTE000000", flight["igc"])
    return flight | {"igc": igc, "undated": True}


def listed(flight: Mapping[str, Any], date_format: str) -> tuple[str, str, str]:
    """Its date, time and duration in a flight book."""
    start, duration = datetime.fromisoformat(flight["start"]), timedelta(seconds=flight["seconds"])
    day = "00.00.00" if flight.get("undated") else start.strftime(date_format)
    return day, f"{start:%H:%M:%S}", f"{duration!s:0>8}"


@functools.cache
def _flight(
    maker: str, recorder: str, signature_lines: int, start: datetime, course: tuple[str, ...]
) -> dict[str, Any]:
    lines = [f"A{maker}00000", f"HFDTE{start:%d%m%y}", "HFPLTPILOT:not set"]
    lines += ["HFDTM100GPSDATUM:WGS84", f"HFFTYFRTYPE:{recorder}", "I013638TAS"]
    lines.append("LXVPA MADE-UP FLIGHT WITH A MADE-UP SIGNATURE")
    fixes = fly(course)[::3]
    for number, (place, height) in enumerate(fixes):
        lat, lon = divmod(round(place.imag), 60_000), divmod(round(place.real), 60_000)
        lines.append(
            f"B{start + timedelta(seconds=3 * number):%H%M%S}{lat[0]:02}{lat[1]:05}N"
            f"{lon[0]:03}{lon[1]:05}EA{height - 35:05.0f}{height:05.0f}036"
        )
    digest = hashlib.sha512("".join(lines).encode()).hexdigest().upper()
    width = 64 if signature_lines == 1 else 32
    lines += [f"G{digest[i * width : (i + 1) * width]}" for i in range(signature_lines)]
    return {
        "start": start.isoformat(),
        "seconds": 3 * (len(fixes) - 1),
        "igc": "\r\n".join([*lines, ""]),
    }


def fly(course: tuple[str, ...]) -> list[tuple[complex, float]]:
    """Each second's place (east + north j, in thousandths of a minute) and height."""
    north, east, height = map(float, PLACES["Eagle Launch"])
    place = complex(east, north)
    fixes = [(place, height)] * 30

    def move(velocity: complex, climb: float) -> None:
        place, height = fixes[-1]
        step = velocity / _METRES_PER_THOUSANDTH
        fixes.append(
            (place + complex(step.real / math.cos(math.radians(46.8)), step.imag), height + climb)
        )

    def circle(seconds: int, climb: float, drift: complex) -> None:
        for second in range(seconds):
            turn = second / 22 * math.tau
            move(cmath.rect(9, turn) + drift, climb * (1 + 0.35 * math.sin(turn / 3.3)))

    for leg, name in enumerate(course):
        target = complex(PLACES[name][1], PLACES[name][0])
        while abs(target - fixes[-1][0]) > 60:
            is_last = leg == len(course) - 1
            if fixes[-1][1] < (1150 if is_last else 1560 + 250 * leg):
                circle(220, 1.4 + len(fixes) % 7 * 0.25, 1.2 + 0.8j)
            wander = 0.35 * math.sin(len(fixes) / 45)
            heading = cmath.phase(target - fixes[-1][0]) + wander
            move(cmath.rect(11, heading), -1.3 - 0.7 * math.sin(len(fixes) / 70))
    while fixes[-1][1] > PLACES[course[-1]][2]:
        move(cmath.rect(9, len(fixes) / 6), -2.5)
    return fixes + fixes[-1:] * 30

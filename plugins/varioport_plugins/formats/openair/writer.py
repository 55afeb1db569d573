import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache

from varioport import __version__
from varioport.model import Activation, Airspace, Arc, Circle, Dataset, Limit, Position, Reference
from varioport.plugin import Target
from varioport.toolkit.limits import parse_limit
from varioport.toolkit.text import one_line
from varioport.toolkit.units import NAUTICAL_MILE
from varioport_plugins.formats.openair.blocks import CARRIED, EXACT_ACTIVATION
from varioport_plugins.formats.openair.reader import span

_HUNDREDTHS = 360_000  # of a second, in a degree; a thousandth of a minute is exactly six
_DEGREES = [f"{degrees:03}" for degrees in range(181)]
_WIDELY_READ = {"AI", "AT", "SP", "SB"}


def write(dataset: Dataset, target: Target) -> None:
    lines = ["*VERSION: 2.1"] if target.options["version"] == 2 else []
    lines.append(f"*WRITTEN_BY: Varioport {__version__}")
    for airspace in dataset.airspaces:
        lines += ["", *_attributes(airspace, target), *_geometry(airspace)]
    target.write_lines(lines)


def _attributes(airspace: Airspace, target: Target) -> Iterator[str]:
    def record(key: str, text: str | None) -> list[str]:
        safe = one_line(text, target.report) if text else ""
        if "*" in safe and re.search(r"(^|\s)\*", safe):  # it would start a comment
            safe = one_line(safe, target.report, "*", "+")
        return [f"{key} {safe}"] if safe else []

    modern = target.options["version"] == 2
    yield from record("AC", airspace.class_ if modern else airspace.category) or ["AC UNC"]
    yield from record("AY", airspace.type if modern else None)
    yield from record("AN", airspace.name) or ["AN Unnamed"]
    for key, limit in (("AL", airspace.floor), ("AH", airspace.ceiling)):
        yield from record(key, str(limit)) or [f"{key} UNKNOWN"]
        yield from record(f"* {key} as published:", _lost_wording(limit))
        if limit.reference is Reference.ELLIPSOID:
            problem = "a height above the ellipsoid is marked WGS84; others may take it as AMSL"
            target.report.warn(problem, airspace.name)
    yield from record("AF", airspace.frequency)
    yield from record("AG", airspace.station)
    for key, value in airspace.extras.items():
        if not key.startswith("openair."):  # such as a CTR's remark, which a reader may want
            yield from record("*", f"{key}: {value}")
    if not modern:
        if airspace.transponder or airspace.activations or (airspace.type and airspace.class_):
            target.report.note("version 1 has one word for class and type, and no AX or AA")
        return
    is_code = re.fullmatch(r"[0-9]{1,4}", airspace.transponder or "0")
    if airspace.transponder and is_code:
        target.report.note("some readers refuse the AX record; -O version=1 leaves it out")
    yield from record("AX" if is_code else "* AX", airspace.transponder)
    yield from _activations(airspace, target)
    for key in sorted(CARRIED) if airspace.extras else ():
        for value in airspace.extras.get(f"openair.{key}", "").split("\n"):
            if value and key not in _WIDELY_READ:
                target.report.note("records that strict readers refuse became comments", key)
            yield from record(key if key in _WIDELY_READ else f"* {key}", value)


def _lost_wording(limit: Limit) -> str | None:
    interpreted = limit.text and limit.reference is not Reference.UNKNOWN
    return limit.text if interpreted and parse_limit(limit.text, floor=True).doubt else None


def _activations(airspace: Airspace, target: Target) -> list[str]:
    activations = airspace.activations
    if len(activations) < 2 or target.options["activations"] == "each":
        return [f"AA {_interval(each)}" for each in activations]
    # Some readers refuse a whole file over a second AA. The span errs towards being active.
    target.report.note(
        "several activation times are written as one span, and exactly in comments that "
        "Varioport reads; -O activations=each writes an AA for each",
        airspace.name,
    )
    whole = span(activations)
    exact = [EXACT_ACTIVATION + _interval(each) for each in activations]
    # AA NONE would mean inactive, which is the opposite of a span without ends.
    return exact + ([f"AA {_interval(whole)}"] if whole != Activation() else [])


def _interval(activation: Activation) -> str:
    def moment(when: datetime | None) -> str:
        if when is None:
            return "NONE"
        utc = when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when
        return utc.isoformat(timespec="seconds" if utc.second else "minutes") + "Z"

    return f"{moment(activation.start)}/{moment(activation.end)}".replace("NONE/NONE", "NONE")


def _geometry(airspace: Airspace) -> list[str]:
    boundary = airspace.boundary
    if isinstance(boundary, Circle):
        miles = math.ceil(round(boundary.radius / NAUTICAL_MILE * 1e5, 2)) / 1e5
        return [f"V X={_point(boundary.centre)}", f"DC {miles:.5f}".rstrip("0").rstrip(".")]
    lines = [
        f"V D={'+' if part.clockwise else '-'}\r\nV X={_point(part.centre)}\r\n"
        f"DB {_point(part.start)}, {_point(part.end)}"
        if isinstance(part, Arc)
        else f"DP {_point(part)}"
        for part in boundary.parts
    ]
    first, last = boundary.parts[0], boundary.parts[-1]
    start = _point(first.start if isinstance(first, Arc) else first)
    if not isinstance(last, Arc) or _point(last.end) != start:
        lines.append(f"DP {start}")
    return lines


def _point(position: Position) -> str:
    """In one go and from tables, as a national file has 100,000 points."""
    north, east = round(position[0] * _HUNDREDTHS), round(position[1] * _HUNDREDTHS)
    lat, lon = abs(north), abs(east)
    return (
        f"{_DEGREES[lat // _HUNDREDTHS][1:]}:{_within_degree(lat % _HUNDREDTHS)} {'NS'[north < 0]} "
        f"{_DEGREES[lon // _HUNDREDTHS]}:{_within_degree(lon % _HUNDREDTHS)} {'EW'[east < 0]}"
    )


@cache
def _within_degree(hundredths: int) -> str:
    seconds, fraction = divmod(hundredths, 100)
    return f"{seconds // 60:02}:{seconds % 60:02}" + (f".{fraction:02}" if fraction else "")

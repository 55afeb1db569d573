"""What the drivers of Flytec's instruments have in common."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import groupby, islice, pairwise
from typing import NamedTuple, TypeVar

from varioport import Dataset, InstrumentError, Kind, Report, Route
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    Message,
    Text,
    count_of,
    kind_name,
    translatable,
)
from varioport.instrument import FlightEntry, LinkTrouble, Request, Silence, parse_duration
from varioport.model import Role
from varioport.toolkit.names import NameRules
from varioport.toolkit.zones import zone_direction

COMPETITION_ROUTE = "COMPETITION-ROUTE"
_EXIT_LOST = FindingType(
    "flytec-exit-cylinder-lost",
    Impact.CAUTION,
    "an exit cylinder cannot be sent as such, and may count as reached at once",
    "{name}",
    hints=[Hint("In flight, leave each exit cylinder, even if the instrument has moved on.")],
)
_RADIUS_GUESSED = FindingType(
    "flytec-radius-guessed",
    Impact.ALTERED,
    "a point of the task has no radius, so it gets {radius} m",
    "{name}",
    hints=[Hint("Compare the radii on the instrument with the task board.")],
    strict=False,
)
_USUAL_RADIUS = FindingType(
    "flytec-usual-radius", Impact.NOTE, "task points without a radius get {radius} m", "{name}"
)

_NUMBERED = FindingType(
    "flytec-duplicate-name",
    Impact.MINOR,
    "two {kind} are stored under one name, so the second is given a number",
    "{name} > {label}",
)

_T = TypeVar("_T")
_TRIES = 3
_BRIEFLY, _PATIENTLY = 0.3, 2.0  # seconds until an answer begins

UNSUPPORTED = FindingType("flytec-kind-unsupported", Impact.FAILURE, "it holds no {kind}: {reason}")
_NOT_READ = FindingType("flytec-kind-not-read", Impact.NOTICE, "it holds no {kind}", "{reason}")
_NOT_SENT = FindingType("flytec-kind-not-sent", Impact.SKIPPED, "{items} NOT sent", "{reason}")

_NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)

_DOWNLOAD_TRIES = 5
_REPEATED_FIX = re.compile(rb"^(B.*\n)\1", re.MULTILINE)
_SIGNATURE = rb"(?:G[0-9A-F]{64}\r\n|(?:G[0-9A-F]{32}\r\n){4})"
_SHAPE = re.compile(
    rb"A[ -~]*\r\n(?:B\d{13}[NS]\d{8}[EW][AV][-\d]+\r\n|[CDEFHIJKL][ -~]*\r\n)*+" + _SIGNATURE
)
_UNSIGNED = FindingType(
    "flytec-flight-unsigned",
    Impact.ALTERED,
    "the instrument sent the flight without a signature, twice alike",
    "{name}",
    hints=[Hint("Check that the flight is complete before you erase the instrument.")],
)
_FIX_REPEATED = FindingType(
    "flytec-fix-repeated",
    Impact.CAUTION,
    "a fix is repeated in every copy",
    "{name}",
    hints=[Hint("Have the flight's signature checked before you erase the instrument.")],
)


def report_missing_radii(route: Route, radii: Sequence[float], report: Report) -> None:
    """Report the radii that stand in. They matter only where the route has others of its own."""
    has_zones = any(point.zone for point in route.points)
    for point, radius in zip(route.points, radii, strict=True):
        if point.radius is None:
            matters = has_zones and point.role not in (Role.TAKEOFF, Role.LANDING)
            finding = _RADIUS_GUESSED if matters else _USUAL_RADIUS
            report.add(finding(name=point.waypoint.name, radius=round(radius)))


def report_lost_exits(route: Route, radii: Sequence[float], report: Report) -> None:
    """For a unit that knows no exit cylinders. The start's direction has a finding of its own."""
    for index, point in enumerate(route.points):
        if point.role is not Role.START and zone_direction(route, index, radii) == "exit":
            report.add(_EXIT_LOST(name=point.waypoint.name))


def labels(names: Sequence[str], rules: NameRules) -> list[str]:
    """The names, with a number on each that has come before."""
    taken, result = {name.lower() for name in names}, []
    for name in names:
        label = name
        if name in result:
            label = next(f for f in islice(rules.forms(name), 1, None) if f.lower() not in taken)
            taken.add(label.lower())
        result.append(label)
    return result


def report_duplicates(kind: Kind, real_names: Mapping[str, str], report: Report) -> None:
    """Report each label that differs from its stored name, which `real_names` has."""
    for label, name in real_names.items():
        if label != name:
            report.add(_NUMBERED(kind=kind_name(kind), name=name, label=label))


class Denied(Silence):
    """Not a byte came, or only what may mean "I do not know that"."""


def if_known(
    attempt: Callable[[float], _T], identify: Callable[[], object], recover: Callable[[], object]
) -> _T | None:
    """The answer, or None if the unit denies it three times, yet says each time who it is.

    `attempt` is told how long to wait. That can be short: if the answer comes late, it arrives in
    place of the identity, and that counts as line trouble and not as a denial.
    """
    denials = troubles = 0
    while denials < _TRIES:
        try:
            try:
                return attempt(_PATIENTLY if troubles else _BRIEFLY)
            except Denied:
                identify()
                denials += 1
        except LinkTrouble:
            if (troubles := troubles + 1) == _TRIES:
                raise
            recover()
    return None


def readable(kinds: Collection[Kind], lacking: Mapping[Kind, Text], report: Report) -> list[Kind]:
    """Those of `kinds` that the unit has. `lacking` gives the reason for each that it has not."""
    for kind, reason in lacking.items():
        report.add(_NOT_READ(kind=kind_name(kind), reason=reason))
    return [kind for kind in kinds if kind not in lacking]


def writable(
    dataset: Dataset, request: Request, lacking: Mapping[Kind, Text], report: Report
) -> tuple[Dataset, Request]:
    """The upload without the kinds that the unit lacks.

    Raises if nothing is left to send, unless it is a restore, which may still have settings.
    """
    skipped = [kind for kind in dataset.kinds if kind in lacking]
    if skipped and len(skipped) == len(dataset.kinds) and not request.restoring:
        raise InstrumentError(UNSUPPORTED(kind=kind_name(skipped[0]), reason=lacking[skipped[0]]))
    for kind in skipped:
        report.add(_NOT_SENT(items=count_of(len(dataset.items(kind)), kind), reason=lacking[kind]))
        dataset = dataset.with_items(kind, ())
    return dataset, replace(request, replace=[k for k in request.replace if k not in lacking])


class LoggedFlight(NamedTuple):
    """What the instrument lists of one flight."""

    start: datetime
    duration: timedelta
    facts: Mapping[str, str] = {}


def parse_start(day: str, date_format: str, clock: str) -> datetime:
    """A flight's start. A recorder without a fix logs the day as 00.00.00. Raises ValueError."""
    try:
        midnight = datetime.strptime(day, date_format).replace(tzinfo=UTC)
    except ValueError:
        if not day.replace(".", "").isdecimal():
            raise
        midnight = _NO_DATE
    return midnight + parse_duration(clock)


def entries(book: Mapping[int, LoggedFlight], names: Sequence[str]) -> list[FlightEntry]:
    result = []
    for (index, (start, duration, facts)), name in zip(book.items(), names, strict=True):
        if start.date() == _NO_DATE.date():
            name, facts = (
                name.replace(f"{start:%Y-%m-%d}", "0000-00-00"),
                {translatable("date"): translatable("unknown"), **facts},
            )
        result.append(FlightEntry(index, start, duration, name, facts))
    return result


def ends_with_signature(data: bytes) -> bool:
    """Whether the last lines are all the G records that these instruments write."""
    return bool(re.search(rb"\n" + _SIGNATURE + rb"\Z", data[-200:]))


def watcher(flight: FlightEntry, progress: Callable[[float], None]) -> Callable[[bytes], None]:
    """A function to call with each line. As no size is sent, a fix's time gives the progress."""
    start = flight.start.hour * 3600 + flight.start.minute * 60 + flight.start.second

    def watch(line: bytes) -> None:
        if fix := re.match(rb"B(\d\d)(\d\d)(\d\d)", line):
            clock = int(fix[1]) * 3600 + int(fix[2]) * 60 + int(fix[3])
            flown = (clock - start + 3600) % 86_400 - 3600  # fixes can precede the listed start
            progress(min(max(flown / max(flight.duration.total_seconds(), 1), 0), 0.99))

    return watch


def looks_whole(data: bytes) -> bool:
    """Whether every record is in its usual form, and the fixes are equally long and in order."""
    fixes = re.findall(rb"^B.*", data, re.MULTILINE)
    in_order = all(
        a != b and (a[:7] <= b[:7] or a[1:3] + b[1:3] == b"2300") for a, b in pairwise(fixes)
    )
    return bool(_SHAPE.fullmatch(data)) and len(set(map(len, fixes))) <= 1 and in_order


def fetch_whole(
    attempt: Callable[[], bytes], recover: Callable[[], None], name: str, report: Report
) -> bytes:
    """The flight. A first copy that looks whole is taken; after any trouble, two must agree."""
    copies: list[bytes] = []
    trouble: object = Message("the copies differ")
    for number in range(_DOWNLOAD_TRIES):
        try:
            copies.append(attempt())
        except LinkTrouble as error:
            trouble = error
        else:
            if number == 0 and looks_whole(copies[0]):
                return copies[0]
            if (data := _agreed(copies)) is not None:
                if data and b"\nG" not in data:
                    report.add(_UNSIGNED(name=name))
                if _REPEATED_FIX.search(data):
                    report.add(_FIX_REPEATED(name=name))
                return data
        recover()
    raise InstrumentError(
        Message(
            "the flight did not come whole in {tries} tries ({cause})",
            tries=_DOWNLOAD_TRIES,
            cause=trouble,
        )
    )


def _agreed(copies: Sequence[bytes]) -> bytes | None:
    """The newest copy, once another confirms it.

    A 5020 sometimes sends a fix twice, so a repeat counts only if three copies all have it.
    """
    runs = [_runs(copy) for copy in copies]
    lines = [line for line, _ in runs[-1]]
    alike = [[count for _, count in each] for each in runs if [line for line, _ in each] == lines]
    counts = [min(column) for column in zip(*alike, strict=True)]
    if len(alike) < (3 if max(counts, default=1) > 1 else 2):
        return None
    return b"".join(line * count for line, count in zip(lines, counts, strict=True))


def _runs(data: bytes) -> list[tuple[bytes, int]]:
    """Each line, and for a fix how often it comes in a row."""
    runs = []
    for line, group in groupby(data.splitlines(keepends=True)):
        count = len(list(group))
        runs.append((line, count) if line.startswith(b"B") else (line * count, 1))
    return runs

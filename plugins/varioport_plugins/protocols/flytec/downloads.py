"""Flight downloads over lines that have no checksum."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.instrument import FlightEntry, LinkTrouble

_TRIES = 5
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
    for number in range(_TRIES):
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
            "the flight did not come whole in {tries} tries ({cause})", tries=_TRIES, cause=trouble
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

"""Flight downloads over lines that have no checksum."""

import re
from collections.abc import Callable
from itertools import pairwise

from varioport import InstrumentError
from varioport.instrument import FlightEntry, LinkTrouble

_TRIES = 5
_SHAPE = re.compile(
    rb"A[ -~]*\r\n"
    rb"(?:B\d{13}[NS]\d{8}[EW][AV][-\d]+\r\n|[CDEFHIJKL][ -~]*\r\n)*+"
    rb"(?:G[0-9A-F]{64}\r\n|(?:G[0-9A-F]{32}\r\n){4})"
)


def watcher(flight: FlightEntry, progress: Callable[[float], None]) -> Callable[[bytes], None]:
    """Tells progress from the times of the fixes, as no size is sent."""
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
    in_order = all(a[:7] <= b[:7] or a[1:3] + b[1:3] == b"2300" for a, b in pairwise(fixes))
    return bool(_SHAPE.fullmatch(data)) and len(set(map(len, fixes))) <= 1 and in_order


def fetch_whole(attempt: Callable[[], bytes], recover: Callable[[], None]) -> bytes:
    """A first copy that looks whole is taken. After any sign of trouble, two must agree."""
    copies: list[bytes] = []
    trouble = "the copies differ"
    for number in range(_TRIES):
        try:
            data = attempt()
        except LinkTrouble as error:
            trouble = str(error)
        else:
            if data in copies or (number == 0 and looks_whole(data)):
                return data
            copies.append(data)
        recover()
    raise InstrumentError(f"the flight did not come whole in {_TRIES} tries ({trouble})")

"""What a driver needs to list and fetch flights."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

MAX_FLIGHT_BYTES = 32 * 2**20  # a download that gets longer will never end


def parse_duration(text: str) -> timedelta:
    """From a flight book's `hh:mm:ss`. Raises ValueError."""
    hours, minutes, seconds = map(int, text.split(":"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def long_names(starts: Sequence[datetime], maker: str, serial: str) -> list[str]:
    """IGC long file names for a flight book that lists the newest first."""
    that_day: Counter[object] = Counter()
    names = []
    for start in reversed(starts):
        that_day[start.date()] += 1
        names.append(f"{start:%Y-%m-%d}-{maker}-{serial}-{that_day[start.date()]:02}.igc")
    return names[::-1]

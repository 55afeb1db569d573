"""The times of day of start gates and deadlines."""

import re
from contextlib import suppress
from datetime import time

from varioport.findings import Message


def parse_clock(text: str) -> time:
    """`12:30`, `9:30:00` or `12:30Z`. Raises ValueError."""
    with suppress(ValueError):
        return time.fromisoformat(re.sub(r"^(?=\d:)", "0", text.strip().upper()))
    raise ValueError(Message("{text!r} is not a time of day", text=text[:40]))

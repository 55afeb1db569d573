"""One thing that a job has to tell."""

from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    NOTE = "note"  # worth knowing; no item was skipped or altered
    WARNING = "warning"  # something was repaired, guessed or altered
    ERROR = "error"  # something was skipped, or is plainly wrong


class Entry(NamedTuple):
    """One finding. `problem` is the same for all findings of a sort; `detail` tells them apart."""

    level: Level
    problem: str
    detail: str = ""
    source: str | None = None
    line: int | None = None

    @property
    def is_slight(self) -> bool:
        """Whether it is a change that could not alter a pilot's decision."""
        return isinstance(self, Adjustment)

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part)
        return ": ".join(part for part in (place, self.problem, self.detail) if part)


class Adjustment(Entry):
    """A warning that could not change a pilot's decision."""


class Caution(Entry):
    """A warning that skips and alters nothing, so that even a strict job goes on."""

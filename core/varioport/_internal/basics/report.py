import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

from varioport.errors import VarioportError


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

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part)
        return ": ".join(part for part in (place, self.problem, self.detail) if part)


class Adjustment(Entry):
    """A warning that could not change a pilot's decision."""


class Report:
    """Where a job tells of every loss, repair and guess.

    With `strict`, a job fails before it writes if anything was skipped or altered. With `trace`,
    all that passes over a serial line is recorded in that file. A user interface overrides
    `announce`, `progress` and `confirm`.
    """

    def __init__(
        self, *, strict: bool = False, trace: str | os.PathLike[str] | None = None
    ) -> None:
        self.entries: list[Entry] = []
        self.strict = strict
        self.trace = trace
        self._source: str | None = None

    @contextmanager
    def about(self, source: str) -> Iterator[None]:
        """Findings inside this block belong to `source`."""
        outer, self._source = self._source, source
        try:
            yield
        finally:
            self._source = outer

    def note(self, problem: str, detail: str = "", line: int | None = None) -> None:
        self.entries.append(Entry(Level.NOTE, problem, detail, self._source, line))

    def warn(self, problem: str, detail: str = "", line: int | None = None) -> None:
        self.entries.append(Entry(Level.WARNING, problem, detail, self._source, line))

    def adjust(self, problem: str, detail: str = "", line: int | None = None) -> None:
        """A warning too slight to change a pilot's decision. All of them share one line."""
        self.entries.append(Adjustment(Level.WARNING, problem, detail, self._source, line))

    def error(self, problem: str, detail: str = "", line: int | None = None) -> None:
        self.entries.append(Entry(Level.ERROR, problem, detail, self._source, line))

    def announce(self, text: str) -> None:
        """Something that the user must learn even if the job is killed next."""
        self.note(text)

    def progress(self, label: str, done: float, total: float) -> None:
        """Called as a long step goes on."""

    def confirm(self, question: str) -> bool:
        """Asked before data is removed."""
        return False

    def enforce(self) -> None:
        """Raise if this report is strict and anything was skipped or altered."""
        count = sum(entry.level is not Level.NOTE for entry in self.entries)
        if self.strict and count:
            raise VarioportError(f"--strict: {count} skipped or altered, so nothing was written")

    def summary(self, examples: int | None = 3) -> list[tuple[Level, str]]:
        """One message for each sort of finding, with its count and some examples."""
        groups: dict[tuple[Level, str, str | None], list[Entry]] = {}
        for entry in self.entries:
            groups.setdefault((entry.level, entry.problem, entry.source), []).append(entry)
        return [(key[0], _describe(group, examples)) for key, group in groups.items()]


def _describe(group: list[Entry], examples: int | None) -> str:
    if len(set(group)) == 1:
        return str(group[0])
    lines = [f"{group[0]._replace(line=None, detail='')} ({len(group):,} times)"]
    lines += filter(None, (str(entry._replace(problem="")) for entry in _told(group[:examples])))
    if examples is not None and len(group) > examples:
        lines.append(f"and {len(group) - examples:,} more (--verbose lists all)")
    return "\n    ".join(lines)


def _told(entries: Iterable[Entry]) -> Iterator[Entry]:
    """The heading names the source, so examples repeat it only to point at a line."""
    return (entry if entry.line else entry._replace(source=None) for entry in entries)


class VarioportWarning(UserWarning):
    """How findings reach a program that passed no Report."""


@contextmanager
def reporting(report: Report | None) -> Iterator[Report]:
    """The caller's report, or one that ends in Python warnings, so that nothing is silent."""
    if report is not None:
        yield report
        return
    report = Report()
    try:
        yield report
    finally:
        for level, message in report.summary():
            if level is not Level.NOTE:
                warnings.warn(message, VarioportWarning, stacklevel=4)

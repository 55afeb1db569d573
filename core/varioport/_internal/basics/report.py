import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from varioport._internal.basics.findings import Adjustment, Caution, Entry, Level
from varioport._internal.basics.summary import summarise
from varioport.errors import VarioportError

__all__ = ["Entry", "Level", "Report", "VarioportWarning", "reporting"]


class Report:
    """Where a job tells of every loss, repair and guess.

    With `strict`, a job fails before it writes if anything was skipped or altered. With `trace`,
    all that passes over a serial line is recorded in that file. A user interface overrides
    `announce`, `identified`, `progress` and `confirm`.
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

    def caution(self, problem: str, detail: str = "") -> None:
        """A warning that skips and alters nothing, so that even a strict job goes on."""
        self.entries.append(Caution(Level.WARNING, problem, detail, self._source))

    def error(self, problem: str, detail: str = "", line: int | None = None) -> None:
        self.entries.append(Entry(Level.ERROR, problem, detail, self._source, line))

    def announce(self, text: str) -> None:
        """Something that the user must learn even if the job is killed next."""
        self.note(text)

    def identified(self, address: str, model: str, serial: str) -> None:
        """Called when an instrument has said who it is."""

    def progress(self, label: str, done: float, total: float) -> None:
        """Called as a long step goes on."""

    def confirm(self, question: str) -> bool:
        """Asked before data is removed."""
        return False

    def enforce(self) -> None:
        """Raise if this report is strict and anything was skipped or altered."""
        count = sum(e.level is not Level.NOTE and not isinstance(e, Caution) for e in self.entries)
        if self.strict and count:
            raise VarioportError(f"--strict: {count} skipped or altered, so nothing was written")

    def summary(self, examples: int | None = 3) -> list[tuple[Level, str]]:
        """One message for each sort of finding, with its count and some examples.

        With None for `examples`, nothing is cut or left out.
        """
        return [(each.level, each.text) for each in summarise(self.entries, examples)]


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

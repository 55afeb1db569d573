"""The Report, where a job records its findings and from which its verdict follows."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from varioport._internal.reporting.summary import summarise
from varioport.errors import VarioportError
from varioport.findings import (
    Finding,
    FindingType,
    Hint,
    Impact,
    Level,
    OptionRef,
    Verdict,
    Wording,
)

if TYPE_CHECKING:
    from varioport.model import Dataset

__all__ = ["Level", "Report", "VarioportWarning", "reporting"]

_NOTE = FindingType("note", Impact.NOTICE, "a plugin's note, as plain text")
_WARNING = FindingType("warning", Impact.ALTERED, "a plugin's warning, as plain text")
_MINOR = FindingType("minor-change", Impact.MINOR, "a plugin's minor change, as plain text")
_CAUTION = FindingType("caution", Impact.CAUTION, "a plugin's caution, as plain text")
_ERROR = FindingType("error", Impact.SKIPPED, "something that a plugin skipped, as plain text")
_ANNOUNCEMENT = FindingType("announcement", Impact.NOTICE, "something that was told at once")
_STRICT = FindingType(
    "strict",
    Impact.FAILURE,
    "strict: {count:d} skipped or altered, so nothing was written",
)
_INTERRUPTED = FindingType("interrupted", Impact.FAILURE, "interrupted")
_OUT_OF_MEMORY = FindingType(
    "out-of-memory",
    Impact.FAILURE,
    "the computer ran out of memory",
    hints=[Hint("Close other programs, or split the file into smaller ones.")],
)
_SYSTEM_ERROR = FindingType("system-error", Impact.FAILURE, "{cause}")
_INTERNAL_ERROR = FindingType(
    "internal-error", Impact.FAILURE, "{cause}. This is a fault in Varioport or a plugin"
)


class Report:
    """Where a job tells of every loss, repair and guess.

    With `strict`, a job fails before it writes if anything was skipped or altered. With `trace`,
    all that passes over a serial line is recorded in that file. A user interface overrides
    `announce`, `identified`, `progress`, `confirm`, `choose` and `wait_for`.
    """

    def __init__(
        self, *, strict: bool = False, trace: str | os.PathLike[str] | None = None
    ) -> None:
        self.entries: list[Finding] = []
        self.strict = strict
        self.trace = trace
        self._source: str | None = None
        self._done: list[Finding] = []
        self._collectors: list[list[Finding]] = []
        self._unselected: dict[int, Finding] = {}

    def add(self, finding: Finding) -> None:
        """Record a finding. Parts that are `DONE` go to the verdict, but not to `entries`."""
        if finding.impact is Impact.DONE:
            self._done.append(finding)
        else:
            if self._source and not finding.source:
                finding = finding.at(self._source)
            self.entries.append(finding)
        for collector in self._collectors:
            collector.append(finding)

    def extend(self, findings: Iterable[Finding]) -> None:
        """Record findings that another report collected."""
        for finding in findings:
            self.add(finding)

    def note(self, problem: str, detail: str = "", line: int | None = None) -> None:
        """Record plain text that is only worth knowing."""
        self.add(_NOTE.plain(problem, detail, line))

    def warn(self, problem: str, detail: str = "", line: int | None = None) -> None:
        """Record in plain text that something was repaired, guessed or altered."""
        self.add(_WARNING.plain(problem, detail, line))

    def adjust(self, problem: str, detail: str = "", line: int | None = None) -> None:
        """Record in plain text a change that is too small to alter a pilot's decision."""
        self.add(_MINOR.plain(problem, detail, line))

    def caution(self, problem: str, detail: str = "") -> None:
        """Record in plain text a risk that alters nothing, so that even a strict job goes on."""
        self.add(_CAUTION.plain(problem, detail))

    def error(self, problem: str, detail: str = "", line: int | None = None) -> None:
        """Record in plain text that something was skipped."""
        self.add(_ERROR.plain(problem, detail, line))

    @contextmanager
    def about(self, source: str) -> Iterator[None]:
        """Findings inside this block come from `source`, a file or an instrument."""
        outer, self._source = self._source, source
        try:
            yield
        finally:
            self._source = outer

    @contextmanager
    def collect(self) -> Iterator[list[Finding]]:
        """Yields a list that also receives each finding recorded inside this block."""
        collected: list[Finding] = []
        self._collectors.append(collected)
        try:
            yield collected
        finally:
            self._collectors = [each for each in self._collectors if each is not collected]

    def assign(self, findings: Iterable[Finding], item: object) -> None:
        """Let collected findings belong to an item that did not exist yet when they were made."""
        for finding in findings:
            if finding.item is None:
                finding.item = item

    def discard(self, findings: Iterable[Finding]) -> None:
        """Take back collected findings, as when an attempt is given up and made another way."""
        gone = {id(finding): finding for finding in findings}
        for held in (self.entries, self._done, *self._collectors):
            held[:] = [finding for finding in held if id(finding) not in gone]

    def deselect(
        self, whole: Dataset, selected: Dataset, among: Iterable[Finding] | None = None
    ) -> None:
        """Leave out of the verdict the findings whose items are in `whole` but not in `selected`.

        It applies to all findings so far, or only to those of `among`. They stay in `entries`.
        """
        from varioport._internal.reporting.relevance import unselected

        self.hide(unselected(self.entries if among is None else among, whole, selected))

    def hide(self, findings: Iterable[Finding]) -> None:
        """Leave these recorded findings out of the verdict. They stay in `entries`."""
        self._unselected |= {id(finding): finding for finding in findings}

    def announce(self, text: str) -> None:
        """Something that the user must learn even if the job is killed next."""
        self.add(_ANNOUNCEMENT.plain(text))

    def identified(self, address: str, model: str, serial: str) -> None:
        """Called when an instrument has said who it is."""

    def progress(self, label: str, done: float, total: float) -> None:
        """Called as a long step goes on."""

    def confirm(self, question: str) -> bool:
        """Asked before data is removed."""
        return False

    def choose(self, question: str, choices: list[str], default: int = 0) -> int | None:
        """Ask which of several ways the user wants. Returns its index, or None if nobody is there.

        `default` is the one that most users mean.
        """
        return None

    def wait_for(self, instruction: str) -> bool:
        """Ask the user to do something, such as swap a cable. Returns whether it was done."""
        return False

    def enforce(self) -> None:
        """Raise if this report is strict and anything was skipped or altered."""
        if self.strict and (count := sum(finding.type.strict for finding in self.entries)):
            self._unselected.clear()  # they are the reason, so they must be shown
            raise VarioportError(_STRICT(count=count))

    def verdict(
        self,
        error: BaseException | None = None,
        *,
        among: Iterable[Finding] | None = None,
        everything: bool = False,
    ) -> Verdict:
        """The verdict on all findings so far, or on those of `among`.

        `error` is what ended the job, if it failed. With `everything`, the findings about items
        that were not selected count too.
        """
        findings = [*self._done, *self.entries] if among is None else among
        shown = [each for each in findings if everything or id(each) not in self._unselected]
        return Verdict([*shown, _failure(error)] if error else shown)

    def summary(self, examples: int | None = 3) -> list[tuple[Level, str]]:
        """One message for each type of finding, with its count, some examples and its hints.

        With None for `examples`, nothing is cut or left out.
        """
        findings = self.verdict(everything=examples is None).findings
        paragraphs = summarise(findings, examples, Wording())
        paragraphs.sort(key=lambda each: list(Level).index(each.level))
        return [(each.level, " ".join([each.text, *each.hints])) for each in paragraphs]


def _failure(error: BaseException) -> Finding:
    if isinstance(error, VarioportError):
        return error.finding
    if isinstance(error, KeyboardInterrupt):
        return _INTERRUPTED()
    if isinstance(error, MemoryError):
        return _OUT_OF_MEMORY()
    if isinstance(error, OSError):
        return _SYSTEM_ERROR(cause=error)
    hint = Hint("Please report it, with the output of {option}.", option=OptionRef("debug", True))
    return _INTERNAL_ERROR(cause=repr(error), hints=[hint])


class VarioportWarning(UserWarning):
    """How findings reach a program that passed no Report."""


@contextmanager
def reporting(given: Report | None) -> Iterator[Report]:
    """The caller's report, or one that ends in Python warnings, so that nothing is silent.

    An error that leaves the block gets the verdict on all that happened inside it.
    """
    report = Report() if given is None else given
    with report.collect() as findings:
        try:
            yield report
        except VarioportError as error:
            error.verdict = report.verdict(error, among=findings)
            raise
        finally:
            for level, message in report.summary() if given is None else ():
                if level is not Level.NOTE:
                    warnings.warn(message, VarioportWarning, stacklevel=4)

"""The Report, where a job records its findings and from which its verdict follows."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from varioport._internal.reporting.summary import summarise
from varioport.errors import VarioportError
from varioport.findings import (
    Finding,
    FindingType,
    Hint,
    Impact,
    Level,
    OptionRef,
    Text,
    Verdict,
    Wording,
)

if TYPE_CHECKING:
    from varioport.model import Dataset

__all__ = ["Level", "Report", "VarioportWarning"]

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
    `announce`, `identified`, `progress`, `confirm`, `choose` and `wait_for`. These get plain text,
    in the report's `wording`. A job calls them through `tell`, `show_progress` and the `ask`
    methods, which take messages.

    A finding that is recorded stays. Where a stage learns only later whether its findings count, or
    whom they concern, it has them `withheld` until then.
    """

    wording = Wording()

    def __init__(
        self, *, strict: bool = False, trace: str | os.PathLike[str] | None = None
    ) -> None:
        self.entries: list[Finding] = []
        self.strict = strict
        self.trace = trace
        self._source: str | None = None
        self._done: list[Finding] = []
        self._collectors: list[_Collector] = []
        self._unselected: dict[int, Finding] = {}

    def add(self, finding: Finding, *, selected: bool = True) -> None:
        """Record a finding. Parts that are `DONE` go to the verdict, but not to `entries`.

        One about an item that is not `selected` goes to `entries`, but not to the verdict.
        """
        if self._source and not finding.source and finding.impact is not Impact.DONE:
            finding = finding.at(self._source)
        if not selected:
            self._unselected[id(finding)] = finding
        for collector in reversed(self._collectors):
            collector.findings.append(finding)
            if collector.withholds:
                return
        (self._done if finding.impact is Impact.DONE else self.entries).append(finding)

    def extend(self, findings: Iterable[Finding], item: object = None) -> None:
        """Record several findings. Those that concern no item of their own belong to `item`."""
        for finding in findings:
            is_owned = item is not None and finding.item is None
            self.add(finding.concerning(item) if is_owned else finding)

    def note(self, problem: Text, detail: str = "", line: int | None = None) -> None:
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

    def collect(self) -> AbstractContextManager[list[Finding]]:
        """Yields a list that also receives each finding recorded inside this block."""
        return _Collector(self, withholds=False)

    def withheld(self) -> AbstractContextManager[list[Finding]]:
        """Yields a list that receives this block's findings in place of the report.

        They count only if the caller passes them to `extend`, or if the block raises.
        """
        return _Collector(self, withholds=True)

    def branch(self) -> Report:
        """A report that has findings and a verdict of its own, but the same user."""
        return Branch(self)

    def deselect(
        self, whole: Dataset, selected: Dataset, among: Iterable[Finding] | None = None
    ) -> None:
        """Leave out of the verdict the findings whose items are in `whole` but not in `selected`.

        It applies to all findings so far, or only to those of `among`. They stay in `entries`.
        """
        from varioport._internal.reporting.relevance import unselected

        found = unselected(self.entries if among is None else among, whole, selected)
        self._unselected |= {id(finding): finding for finding in found}

    def tell(self, message: Text) -> None:
        """Announce a message."""
        self.announce(self.wording.render(message))

    def show_progress(self, label: Text, done: float, total: float) -> None:
        """Tell how far a long step has got."""
        self.progress(self.wording.render(label), done, total)

    def ask(self, question: Text) -> bool:
        """Have the user confirm."""
        return self.confirm(self.wording.render(question))

    def ask_which(self, question: Text, choices: Sequence[Text], default: int = 0) -> int | None:
        """Have the user choose."""
        render = self.wording.render
        return self.choose(render(question), list(map(render, choices)), default)

    def ask_to(self, instruction: Text) -> bool:
        """Wait for the user to do something."""
        return self.wait_for(self.wording.render(instruction))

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
        if self.strict and (count := sum(finding.is_loss for finding in self.entries)):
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


class _Collector:
    def __init__(self, report: Report, *, withholds: bool) -> None:
        self._report, self.withholds = report, withholds
        self.findings: list[Finding] = []

    def __enter__(self) -> list[Finding]:
        self._report._collectors.append(self)
        return self.findings

    def __exit__(self, error_type: object, *_: object) -> None:
        self._report._collectors.remove(self)
        if error_type and self.withholds:
            self._report.extend(self.findings)


class Branch(Report):
    def __init__(self, trunk: Report) -> None:
        super().__init__(strict=trunk.strict, trace=trunk.trace)
        self.trunk = trunk

    def identified(self, address: str, model: str, serial: str) -> None:
        self.trunk.identified(address, model, serial)

    def tell(self, message: Text) -> None:
        self.trunk.tell(message)

    def show_progress(self, label: Text, done: float, total: float) -> None:
        self.trunk.show_progress(label, done, total)

    def ask(self, question: Text) -> bool:
        return self.trunk.ask(question)

    def ask_which(self, question: Text, choices: Sequence[Text], default: int = 0) -> int | None:
        return self.trunk.ask_which(question, choices, default)

    def ask_to(self, instruction: Text) -> bool:
        return self.trunk.ask_to(instruction)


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


class Job(NamedTuple):
    """One call of the API. `findings` has those that were recorded since it began."""

    report: Report
    findings: list[Finding]

    def verdict(self, error: BaseException | None = None) -> Verdict:
        return self.report.verdict(error, among=self.findings)


@contextmanager
def running(given: Report | None) -> Iterator[Job]:
    """A job on the caller's report, or on one that ends in Python warnings, so nothing is silent.

    An error that leaves the block gets the verdict on all that happened inside it.
    """
    report = Report() if given is None else given
    with report.collect() as findings:
        job = Job(report, findings)
        try:
            yield job
        except VarioportError as error:
            error.verdict = job.verdict(error)
            raise
        finally:
            found = job.verdict().findings if given is None else ()
            if grave := [each for each in found if each.is_loss or each.needs_attention]:
                for each in summarise(grave, 3):
                    message = " ".join([each.text, *each.hints])
                    warnings.warn(message, VarioportWarning, stacklevel=4)

"""The Report, where a job records its findings, and those findings as short text."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from varioport.errors import FormatError, VarioportError
from varioport.findings import (
    Finding,
    FindingGroup,
    FindingType,
    Hint,
    Impact,
    Level,
    OptionRef,
    Text,
    Verdict,
    Wording,
    group_findings,
)

if TYPE_CHECKING:
    from varioport.model import Dataset

__all__ = ["Level", "Report", "VarioportWarning"]

_BUDGET = 1300  # characters, which leaves room for the result on one screen
_LONGEST_DETAIL = 150
_TABLE_ROWS = 5
_MOST_NAMES = 60
_INDENT = "\n    "
NOTES = (Impact.NOTICE, Impact.NOTE)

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
_MOST_SKIPPED = 200_000  # in one file; each finding takes about 3 kB
_TOO_MANY_SKIPPED = FindingType(
    "too-many-skipped", Impact.FAILURE, "stopped after {limit:,} records that had to be skipped"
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


class Paragraph(NamedTuple):
    """The text for one group of findings, or for all minor changes together."""

    level: Level
    text: str
    impact: Impact
    hints: Sequence[str] = ()


class _Layout:
    """One group as text. `examples` is how many of its findings are spelled out."""

    def __init__(self, group: FindingGroup, examples: int | None, wording: Wording) -> None:
        self.group, self.wording, self.first = group, wording, group.findings[0]
        self.headings, self.rows = group.headings(wording), group.rows(wording)
        self.is_whole = examples is None
        self.examples = examples and (max(examples, _TABLE_ROWS) if self.headings else examples)
        if group.impact in (Impact.FAILURE, Impact.UNSUPPORTED) and not self.headings:
            self.is_whole = True
            self.examples = None if group.impact is Impact.FAILURE else self.examples
        sources = {finding.source for finding in group.findings}
        self.source = self.first.source if len(sources) == 1 else None
        self.names_its_source = True

    def __str__(self) -> str:
        first, count, wording = self.first, len(self.rows), self.wording
        source = self.source if self.names_its_source else None
        title = wording.render(first.title)
        if count == 1:
            place = first.at(self.source if first.line else source).place(wording)
            return _joined(place, title, self._cut(first.details(wording)))
        heading = _joined(first.without_place().at(source).place(wording), title)
        if first.type.names_all and not self.is_whole:
            names = "; ".join(row[0] for row in self.rows[:_MOST_NAMES])
            rest = f", and {count - _MOST_NAMES:,} more ({_more(wording)})"
            return f"{heading} ({count:,}): {names}{rest if count > _MOST_NAMES else ''}"
        if first.impact is Impact.CHOSEN and not self.is_whole:  # one line is enough to state it
            start = f"{heading} ({count:,}): {self._cut(first.details(wording))}"
            return f"{start}, and {count - 1:,} more ({_more(wording)})"
        lines = [f"{heading} ({count:,}{'' if self.headings else ' times'})"]
        lines += self._table() if self.headings else self._examples()
        if self.examples and count > self.examples:
            lines.append(f"and {count - self.examples:,} more ({_more(wording)})")
        return _INDENT.join(filter(None, lines))

    def _places(self) -> list[str]:
        """The heading names the source, so examples repeat it only to point at a line."""
        shown = self.group.findings[: self.examples]
        return [each.place(self.wording) if each.line or not self.source else "" for each in shown]

    def _examples(self) -> list[str]:
        pairs = zip(self._places(), self.rows, strict=False)
        return [_joined(place, self._cut(detail)) for place, (detail,) in pairs]

    def _table(self) -> list[str]:
        pairs = zip(self._places(), self.rows, strict=False)
        rows = [[*map(self._cut, row), place] for place, row in pairs]
        if not rows:
            return []
        table = [[*self.headings, "Where"], *rows]
        used = [i for i in range(len(table[0])) if any(row[i] for row in rows)]
        widths = {i: max(len(row[i]) for row in table) for i in used}
        return [" | ".join(row[i].ljust(widths[i]) for i in used).rstrip() for row in table]

    def _cut(self, detail: str) -> str:
        longest = _LONGEST_DETAIL // (1 if (self.examples or 0) > 1 else 2)
        more = _more(self.wording)
        if self.is_whole or len(detail) <= longest + len(more):
            return detail
        return f"{detail[:longest].rpartition(' ')[0]} ... ({more})"


def summarise(
    findings: Sequence[Finding], examples: int | None, wording: Wording | None = None
) -> list[Paragraph]:
    """With None for `examples`, nothing is cut or left out. Otherwise the notes are."""
    wording = wording or Wording()
    groups = group_findings(f for f in findings if examples is None or f.impact is not Impact.NOTE)
    minor = [] if examples is None else [each for each in groups if each.impact is Impact.MINOR]
    layouts = [_Layout(each, examples, wording) for each in groups if each not in minor]
    one_line = [_minor_changes(minor, wording)] if minor else []
    if examples is not None:
        _shorten(layouts, _BUDGET - sum(len(each.text) for each in one_line))
    paragraphs = [
        Paragraph(each.first.level, str(each), each.group.impact, wording.hints(each.group.hints))
        for each in layouts
    ]
    notes = [each for each in paragraphs if each.impact in NOTES]
    return [*notes, *one_line, *(each for each in paragraphs if each.impact not in NOTES)]


def _shorten(layouts: Sequence[_Layout], budget: int) -> None:
    """Leave out repeated sources first, then examples. Every group keeps its title."""

    def is_too_long() -> bool:
        cut = (each for each in layouts if not each.first.type.names_all)
        return sum(len(f"warning: {each}\n") for each in cut) > budget

    if is_too_long() and len({each.source for each in layouts} - {None}) == 1:
        named = set()
        for layout in sorted(layouts, key=lambda each: each.group.impact not in NOTES):
            layout.names_its_source = layout.source not in named
            named.add(layout.source)
    warnings = (Impact.CHOSEN, Impact.CAUTION, Impact.ALTERED)
    steps = ((NOTES, 0), (warnings, 3), (warnings, 1), ((Impact.SKIPPED,), 1))
    for impacts, fewer in (*steps, (warnings[1:], 0)):
        for layout in reversed(layouts):
            if layout.group.impact in impacts and is_too_long():
                layout.examples = min(layout.examples or 0, fewer)


def _minor_changes(groups: Sequence[FindingGroup], wording: Wording) -> Paragraph:
    findings = [finding for group in groups for finding in group.findings]
    if len(findings) == 1:
        hints = wording.hints(groups[0].hints)
        return Paragraph(Level.WARNING, findings[0].render(wording), Impact.MINOR, hints)
    counts = Counter(finding.title for finding in findings)
    told = [f"{wording.render(title)} ({count:,})" for title, count in counts.most_common(3)]
    if len(counts) > len(told):
        told.append("and others")
    text = f"{len(findings):,} slight changes ({_more(wording)}): {'; '.join(told)}"
    return Paragraph(Level.WARNING, text, Impact.MINOR)


def _more(wording: Wording) -> str:
    return f"{wording.option(OptionRef('verbose', True))} lists all"


def _joined(*parts: str) -> str:
    return ": ".join(filter(None, parts))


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
        self._skipped = 0
        self._done: list[Finding] = []
        self._collectors: list[_Collector] = []
        self._unselected: dict[int, Finding] = {}

    def add(self, finding: Finding, *, selected: bool = True) -> None:
        """Record a finding. Parts that are `DONE` go to the verdict, but not to `entries`.

        One about an item that is not `selected` goes to `entries`, but not to the verdict.
        """
        if self._source and not finding.source and finding.impact is not Impact.DONE:
            finding = finding.at(self._source)
            self._skipped += finding.impact is Impact.SKIPPED
            if self._skipped > _MOST_SKIPPED:
                raise FormatError(_TOO_MANY_SKIPPED(limit=_MOST_SKIPPED))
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
        outer, self._source, self._skipped = self._source, source, 0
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

        findings = self.entries if among is None else among
        if placed := [finding for finding in findings if finding.item is not None]:
            from varioport._relevance import unselected  # `--help` does not load the model

            self._unselected |= {id(each): each for each in unselected(placed, whole, selected)}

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

    def unplugged(self, address: str) -> None:
        """Called when an instrument that the desk has served is gone."""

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

    def unplugged(self, address: str) -> None:
        self.trunk.unplugged(address)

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

"""What happened to one instrument at the desk."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from functools import reduce
from pathlib import Path
from typing import Literal

from varioport._internal.desk import findings as desk_findings
from varioport._internal.reporting.summary import summarise
from varioport.findings import (
    CommandRef,
    FindingGroup,
    Impact,
    Level,
    Message,
    OptionRef,
    Outcome,
    Verdict,
    Wording,
)

_HEADINGS = {"ok": "OK", "partial": "PARTLY DONE", "failed": "FAILED"}
_MOST_TITLES = 3


class _PilotWording(Wording):
    """The pilot at the table has only the instrument, so hints with options are left out."""

    def offers(self, reference: OptionRef | CommandRef) -> bool:
        return False


@dataclass
class Visit:
    """One instrument's turn at the desk.

    `verdict` tells what is done, what is missing and what to do now. `flights` has a file for each
    of the day's flights, new or not, and `loaded` a phrase for each kind that was sent.

    The other lists hold the verdict as English text: `problems` what failed, `left_out` what else
    needs attention, `notes` what the model has no place for, and `findings` what the files and
    the driver reported.
    """

    time: datetime
    address: str
    model: str = ""
    serial: str = ""
    pilot: str = ""
    flights: list[Path] = field(default_factory=list)
    loaded: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[tuple[Level, str]] = field(default_factory=list)
    _: KW_ONLY
    verdict: Verdict = field(default_factory=Verdict, compare=False)

    @property
    def outcome(self) -> Literal["ok", "partial", "failed"]:
        """The verdict's outcome in the words of the log: `done` is ok, and `attention` partial."""
        outcome = self.verdict.outcome
        if outcome is Outcome.FAILED or self.problems:  # a program may fill in only the lists
            return "failed"
        return "partial" if outcome is Outcome.ATTENTION or self.left_out else "ok"

    @property
    def next_steps(self) -> list[str]:
        """What the pilot must do now. The verdict also has the hints for whoever runs the desk."""
        return self.verdict.next_steps(_PilotWording())

    @property
    def who(self) -> str:
        """The pilot and the instrument."""
        unit = f"{self.model} {self.serial}".strip() or self.address
        return f"{self.pilot} ({unit})" if self.pilot else unit

    @property
    def summary(self) -> str:
        """What is done and what is missing, as one short Message. It leaves out `next_steps`."""
        done: list[object] = []
        types = [finding.type for finding in self.verdict.findings]
        if self.flights:
            done.append(desk_findings.FLIGHTS_SAVED(count=len(self.flights)).problem)
        elif self.outcome != "failed" and desk_findings.FLIGHTS_NOT_LISTED not in types:
            done.append(Message("no flight"))
        if self.loaded:
            done.append(Message("loaded {items}", items=self.loaded))
        groups = [each for each in _needing_attention(self.verdict) if not _is_only_a_step(each)]
        missing: list[object] = [group.title for group in groups[:_MOST_TITLES]]
        if groups and not done:  # there is room for the cause
            missing[0] = _in_full(groups[0])
        if more := len(groups[_MOST_TITLES:]):
            missing.append(Message(("{count} more warning", "{count} more warnings"), count=more))
        stated = [f.problem for f in self.verdict.findings if f.code in desk_findings.STATED]
        stated += _unsupported(self.verdict)
        parts = [*done, *missing, *stated] or list(self.problems)
        return reduce(_joined, parts[1:], Message("{text}", text=parts[0]))

    @property
    def headline(self) -> str:
        """The visit and its next steps in one English line, for a pilot who stands at the table."""
        line = " ".join(f"{self.who}: {self.summary}".split())
        if steps := self.next_steps:
            line = f"{line.removesuffix('.')}. To do now: {' '.join(steps)}"
        return f"{_HEADINGS[self.outcome]}  {line}"


def conclude(visit: Visit, verdict: Verdict) -> Visit:
    """Give the visit its verdict, and the lists of text that follow from it."""
    visit.verdict = verdict
    for group in _needing_attention(verdict):
        texts = visit.problems if group.impact is Impact.FAILURE else visit.left_out
        texts.append(_in_full(group))
    visit.notes = [each.problem for each in verdict.findings if each.type in desk_findings.NOTES]
    visit.notes += _unsupported(verdict)
    own = (*desk_findings.SUMMARISING, *desk_findings.NOTES)
    others = [f for f in verdict.findings if f.type not in own and f.impact is not Impact.FAILURE]
    visit.findings = [
        (Level.NOTE if each.is_slight else each.level, each.text)
        for each in summarise(others, examples=3)
    ]
    return visit


def _needing_attention(verdict: Verdict) -> Sequence[FindingGroup]:
    """Failures first, and then the desk's own counts of what was left out."""
    return sorted(
        (group for group in verdict.missing if group.findings[0].needs_attention),
        key=lambda group: (
            group.impact is not Impact.FAILURE,
            group.findings[0].type not in desk_findings.SUMMARISING,
        ),
    )


def _unsupported(verdict: Verdict) -> list[str]:
    """What this model cannot hold, with the values that the pilot must then keep in mind."""
    return [_in_full(group) for group in verdict.missing if group.impact is Impact.UNSUPPORTED]


def _is_only_a_step(group: FindingGroup) -> bool:
    return group.impact is Impact.CAUTION and bool(_PilotWording().hints(group.hints))


def _in_full(group: FindingGroup) -> str:
    if len(group.findings) > 1:
        return Message("{title} ({number})", title=group.title, number=len(group.findings))
    return Message("{text}", text=group.findings[0]._replace(source=None, line=None))


def _joined(first: Message, second: object) -> Message:
    return Message("{first}; {second}", first=first, second=second)

"""The verdict of a job: its outcome, what is done, what is missing, and what to do now."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from varioport.findings._finding import Finding, Impact
from varioport.findings._grouping import FindingGroup, group_findings
from varioport.findings._message import ENGLISH, Hint, Text, Wording

_NOTES = (Impact.MINOR, Impact.NOTICE, Impact.NOTE)
_CHECK = Hint("Check what is missing or uncertain before you fly by the result.")


class Outcome(StrEnum):
    """How a job ended."""

    DONE = "done"  # a pilot can fly by it, with nothing more to do
    ATTENTION = "attention"  # written, but something is missing or guessed, or a step remains
    FAILED = "failed"  # not finished; the verdict says which parts were done all the same


class Verdict:
    """What follows from a job's findings. Front ends show it, and decide nothing themselves.

    `done` holds the parts that were accomplished, and `findings` everything else.
    """

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        findings = list(findings)
        self.done = [each for each in findings if each.impact is Impact.DONE]
        self.findings = [each for each in findings if each.impact is not Impact.DONE]

    @property
    def outcome(self) -> Outcome:
        """`failed` after any failure, `attention` if any finding needs it, and else `done`."""
        if any(each.impact is Impact.FAILURE for each in self.findings):
            return Outcome.FAILED
        if any(each.needs_attention for each in self.findings):
            return Outcome.ATTENTION
        return Outcome.DONE

    @property
    def missing(self) -> list[FindingGroup]:
        """What failed, is missing or is uncertain, with the gravest first."""
        return group_findings(each for each in self.findings if each.impact not in _NOTES)

    @property
    def notes(self) -> list[FindingGroup]:
        """Minor changes, and what is only worth knowing."""
        return group_findings(each for each in self.findings if each.impact in _NOTES)

    @property
    def hints(self) -> list[Text]:
        """What to do now, as messages. It is empty when the outcome is `done`."""
        groups = group_findings(each for each in self.findings if each.needs_attention)
        hints = list(dict.fromkeys(hint for group in groups for hint in group.hints))
        return hints or [_CHECK] * (self.outcome is Outcome.ATTENTION)

    def next_steps(self, wording: Wording = ENGLISH) -> list[str]:
        """What to do now, as sentences."""
        return wording.hints(self.hints)

    def to_json(self, wording: Wording = ENGLISH) -> dict[str, Any]:
        """The object that `--json` prints."""
        from varioport.findings._json import finding_to_json

        return {
            "outcome": self.outcome.value,
            "done": [each.render(wording) for each in self.done],
            "next_steps": self.next_steps(wording),
            "findings": [
                finding_to_json(each, wording)
                for group in group_findings(self.findings)
                for each in group.findings
            ],
        }

    def __repr__(self) -> str:
        return f"<Verdict: {self.outcome}, {len(self.findings)} findings>"


@dataclass(frozen=True, kw_only=True)
class JobResult:
    """What a job returns. It has the same three facts that `--json` prints."""

    verdict: Verdict = field(compare=False)

    @property
    def outcome(self) -> Outcome:
        """`done`, `attention` or `failed`."""
        return self.verdict.outcome

    @property
    def next_steps(self) -> list[str]:
        """What to do now, as sentences."""
        return self.verdict.next_steps()

    @property
    def findings(self) -> Sequence[Finding]:
        """The findings that concern what was selected."""
        return self.verdict.findings

"""What happened to one instrument at the desk, and the CSV log of such visits."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from functools import reduce
from pathlib import Path

from varioport._jobs.desk import findings as desk_findings
from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import (
    CommandRef,
    FindingGroup,
    Impact,
    Message,
    OptionRef,
    Outcome,
    Text,
    Verdict,
    Wording,
    count_of,
)
from varioport.model import Kind
from varioport.toolkit import tables
from varioport.toolkit.files import numbered
from varioport.toolkit.terminal import plain

_OUTCOMES = {Outcome.DONE: "ok", Outcome.ATTENTION: "partial", Outcome.FAILED: "failed"}
_HEADINGS = {"ok": "OK", "partial": "PARTLY DONE", "failed": "FAILED"}
_MOST_TITLES = 3

# The heading is the layout's version: a log with another one is left alone.
_HEADING = "time,pilot,model,serial number,flights,loaded,problems,outcome,notes"


class _PilotWording(Wording):
    """The pilot at the table has only the instrument, so hints with options are left out."""

    def offers(self, reference: OptionRef | CommandRef) -> bool:
        return False


@dataclass(frozen=True)
class Visit:
    """One instrument's turn at the desk.

    `verdict` tells what is done, what is missing and what to do now. `flights` has a file for each
    of the day's flights, new or not, and `loaded` the number of items of each kind that was sent.
    """

    time: datetime
    address: str
    model: str = ""
    serial: str = ""
    pilot: str = ""
    flights: tuple[Path, ...] = ()
    loaded: Mapping[Kind, int] = field(default_factory=dict)
    _: KW_ONLY
    verdict: Verdict = field(compare=False)

    @property
    def outcome(self) -> str:
        """The verdict's outcome in the words of the log: `ok`, `partial` or `failed`."""
        return _OUTCOMES[self.verdict.outcome]

    @property
    def next_steps(self) -> list[str]:
        """What the pilot must do now. The verdict also has the hints for whoever runs the desk."""
        return self.verdict.next_steps(_PilotWording())

    @property
    def notes(self) -> list[Text]:
        """What the model has no place for, and why no flight was saved."""
        found = [each.title for each in self.verdict.findings if each.type in desk_findings.NOTES]
        return [*found, *_unsupported(self.verdict)]

    @property
    def who(self) -> str:
        """The pilot and the instrument."""
        unit = f"{self.model} {self.serial}".strip() or self.address
        return f"{self.pilot} ({unit})" if self.pilot else unit

    @property
    def summary(self) -> str:
        """What is done and what is missing, in short. It leaves out `next_steps`."""
        return str(self.message)

    @property
    def message(self) -> Message:
        """The `summary`, for a Wording."""
        done: list[object] = []
        types = [finding.type for finding in self.verdict.findings]
        if self.flights:
            done.append(desk_findings.FLIGHTS_SAVED(count=len(self.flights)).title)
        elif self.outcome != "failed" and desk_findings.FLIGHTS_NOT_LISTED not in types:
            done.append(Message("no flight"))
        if self.loaded:
            done.append(Message("loaded {items}", items=loaded(self)))
        groups = [each for each in _needing_attention(self.verdict) if not _is_only_a_step(each)]
        missing: list[object] = [group.title for group in groups[:_MOST_TITLES]]
        if groups and not done:  # there is room for the cause
            missing[0] = _in_full(groups[0])
        if more := len(groups[_MOST_TITLES:]):
            missing.append(Message(("{count} more warning", "{count} more warnings"), count=more))
        stated: list[object] = [
            each.title for each in self.verdict.findings if each.code in desk_findings.STATED
        ]
        parts = [*done, *missing, *stated, *_unsupported(self.verdict)] or [*problems(self)]
        return reduce(_joined, parts[1:], Message("{text}", text=parts[0]))

    @property
    def headline(self) -> str:
        """The visit and its next steps in one English line, for a pilot who stands at the table."""
        line = " ".join(f"{self.who}: {self.summary}".split())
        if steps := self.next_steps:
            line = f"{line.removesuffix('.')}. To do now: {' '.join(steps)}"
        return f"{_HEADINGS[self.outcome]}  {line}"


def loaded(visit: Visit) -> list[Message]:
    return [
        Message("the task") if (kind, count) == (Kind.ROUTES, 1) else count_of(count, kind)
        for kind, count in visit.loaded.items()
    ]


def problems(visit: Visit) -> list[Text]:
    """What failed, and then what else needs attention."""
    return list(map(_in_full, _needing_attention(visit.verdict)))


def _needing_attention(verdict: Verdict) -> Sequence[FindingGroup]:
    """Failures first, and then the desk's own counts of what was left out."""
    return sorted(
        (group for group in verdict.missing if group.findings[0].needs_attention),
        key=lambda group: (
            group.impact is not Impact.FAILURE,
            group.findings[0].type not in desk_findings.SUMMARISING,
        ),
    )


def _unsupported(verdict: Verdict) -> list[Text]:
    """What this model cannot hold, with the values that the pilot must then keep in mind."""
    return [_in_full(group) for group in verdict.missing if group.impact is Impact.UNSUPPORTED]


def _is_only_a_step(group: FindingGroup) -> bool:
    return group.impact is Impact.CAUTION and bool(_PilotWording().hints(group.hints))


def _in_full(group: FindingGroup) -> Text:
    if len(group.findings) > 1:
        return Message("{title} ({number})", title=group.title, number=len(group.findings))
    return Message("{text}", text=group.findings[0].without_place())


def _joined(first: Message, second: object) -> Message:
    return Message("{first}; {second}", first=first, second=second)


class VisitLog:
    """While the file cannot be written, rows wait and follow with the next."""

    def __init__(self, folder: Path, report: Report) -> None:
        self._report = report
        self._waiting: list[str] = []
        paths = (folder / f"{stem}.csv" for stem in numbered("desk"))
        try:
            self._path = next(filter(_is_ours, paths))
            self._append()
        except OSError as error:
            problem = Message(
                "cannot keep a log in {folder}: {cause}", folder=folder, cause=error.strerror
            )
            raise VarioportError(problem) from None

    def add(self, visit: Visit) -> None:
        steps = [f"To do: {' '.join(visit.next_steps)}"] if visit.next_steps else []
        cells = [
            visit.time.isoformat(timespec="seconds"),
            visit.pilot,
            visit.model,
            visit.serial,
            "; ".join(path.name for path in visit.flights),
            "; ".join(map(str, loaded(visit))),
            "; ".join(map(str, problems(visit))),
            visit.outcome,
            "; ".join([*steps, *map(str, visit.notes)]),
        ]
        self._waiting.append(",".join(tables.quote(plain(" ".join(c.split())), "'") for c in cells))
        try:
            self._append()
        except OSError as error:  # Windows locks a file that a spreadsheet has open
            self._report.tell(
                Message(
                    "Cannot write {path}: {cause}. The row follows with the next.",
                    path=self._path,
                    cause=error.strerror,
                )
            )

    def close(self) -> None:
        try:
            self._append()
        except OSError:
            for row in self._waiting:
                self._report.tell(Message("Missing from {path}: {row}", path=self._path, row=row))

    def _append(self) -> None:
        with self._path.open("ab") as stream:
            lines = ([] if stream.tell() else [_HEADING]) + self._waiting
            stream.write("".join(f"{line}\r\n" for line in lines).encode())
            stream.flush()
            os.fsync(stream.fileno())
        self._waiting.clear()


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return not os.path.lexists(path)
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        return stream.readline().rstrip() in ("", _HEADING)

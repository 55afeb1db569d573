"""Findings, their groups, and the verdict that follows from them."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, time
from enum import Enum, StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from varioport.findings._message import (
    ENGLISH,
    CommandRef,
    Height,
    Hint,
    Labelled,
    Length,
    Message,
    OptionRef,
    Template,
    Text,
    Wording,
    is_item,
    references,
)

_CHECK = Hint("Check what is missing or uncertain before you fly by the result.")


class Level(StrEnum):
    """What happened to the data."""

    NOTE = "note"  # worth knowing; no item was skipped or altered
    WARNING = "warning"  # something was repaired, guessed or altered
    ERROR = "error"  # something was skipped, or is plainly wrong


class Impact(Enum):
    """What a finding means for the pilot, from the gravest to the lightest.

    The first four keep a job from being `done`.
    """

    FAILURE = "failure"  # the job, or a part of it, could not be done
    SKIPPED = "skipped"  # something that matters for flying was left out
    ALTERED = "altered"  # something that matters for flying was guessed or changed
    CAUTION = "caution"  # nothing was changed, but there is a risk, or a step remains
    UNSUPPORTED = "unsupported"  # the sink can never hold it, and does not mislead by lacking it
    CHOSEN = "chosen"  # the user knowingly left it out, which is still stated
    MINOR = "minor"  # a change or loss that cannot alter a pilot's decision
    NOTICE = "notice"  # the user should see it, although nothing is wrong
    NOTE = "note"  # it asks nothing of the user, and is shown only on request
    DONE = "done"  # a part of the job that was accomplished


_LEVELS = {
    Impact.FAILURE: Level.ERROR,
    Impact.SKIPPED: Level.ERROR,
    Impact.ALTERED: Level.WARNING,
    Impact.CAUTION: Level.WARNING,
    Impact.UNSUPPORTED: Level.WARNING,
    Impact.MINOR: Level.WARNING,
}
_NEEDS_ATTENTION = {Impact.FAILURE, Impact.SKIPPED, Impact.ALTERED, Impact.CAUTION}


class SkippedRecord(NamedTuple):
    """Stands for an item that could not be read, so that its finding can follow the selection.

    `kind` is its kind, such as `airspaces`. Give `positions` only if they span the whole item.
    """

    kind: str
    positions: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True, eq=False)
class FindingType:
    """The declaration of one type of finding or error. Call it with the facts to get a Finding.

    `title` says what happened. Findings of equal title are shown together, so the facts that tell
    them apart belong in `detail`, or in a table: `columns` maps each fact to its heading. `hints`
    apply to all findings of the type.

    Whether a strict job refuses it follows from `impact`, unless `strict` says otherwise. `invalid`
    marks a breach of the file's format, which fails `varioport check` whatever its impact. A claim
    of what an upload has achieved names the `forecast` that a dry run makes in its place. With
    `names_all`, even a short summary has the first column of each.
    """

    code: str
    impact: Impact
    title: Template
    detail: Template = ""
    _: KW_ONLY
    columns: Mapping[str, str] = field(default_factory=dict)
    hints: Sequence[Text] = ()
    strict: bool | None = None
    invalid: bool = False
    forecast: FindingType | None = None
    names_all: bool = False

    def __call__(
        self,
        *,
        item: object = None,
        line: int | None = None,
        hints: Sequence[Text] = (),
        order: float | None = None,
        **facts: Any,
    ) -> Finding:
        """Make a finding.

        `item` is the waypoint, route, airspace, track or SkippedRecord that it concerns, or a list
        of them. A single item is also the fact `{item}`. The finding with the lowest `order` is
        shown first, so give a distance, or the negative size of the fault. The hints of an error
        among the facts are passed on.
        """
        if item is not None and not isinstance(item, SkippedRecord | list):
            facts["item"] = item
        title = Message(self.title, **facts)
        particulars = Message(self.detail, **facts) if self.detail else ""
        hints = (*_inherited_hints(facts), *hints, *self.hints)
        return Finding(self, title, particulars, facts, None, line, hints, item, order)

    def plain(self, problem: Text, detail: Text = "", line: int | None = None) -> Finding:
        """A finding of this type that has only text, as plugins without declared types give it."""
        facts = {**getattr(problem, "values", {}), **getattr(detail, "values", {})}
        return Finding(self, problem, detail, facts, None, line, _inherited_hints(facts))


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """One loss, repair, guess, remaining step or error.

    Programs decide by `code`, `level` and `data`, which holds the facts. `title` and `particulars`
    are for a Wording, and `problem` and `detail` are the same in English.
    """

    type: FindingType
    title: Text
    particulars: Text
    data: Mapping[str, Any]
    source: str | None = None
    line: int | None = None
    hints: Sequence[Text] = ()
    item: Any = None
    order: float | None = None

    @property
    def code(self) -> str:
        """The stable name of its type."""
        return self.type.code

    @property
    def impact(self) -> Impact:
        """What it means for the pilot."""
        return self.type.impact

    @property
    def level(self) -> Level:
        """What happened to the data."""
        return _LEVELS.get(self.impact, Level.NOTE)

    @property
    def needs_attention(self) -> bool:
        """Whether it keeps the job from being `done`."""
        return self.impact in _NEEDS_ATTENTION

    @property
    def is_loss(self) -> bool:
        """Whether something was skipped or changed, so that a strict job refuses it."""
        if self.type.strict is None:
            return self.level is not Level.NOTE and self.impact is not Impact.CAUTION
        return self.type.strict

    @property
    def as_forecast(self) -> Finding:
        """What a dry run says in its place."""
        forecast = self.type.forecast
        return forecast(**self.data).at(self.source) if forecast else self

    @property
    def problem(self) -> str:
        """What happened, in English."""
        return str(self.title)

    @property
    def detail(self) -> str:
        """What tells it from the other findings of its title, in English."""
        return self.details(ENGLISH)

    @property
    def message(self) -> str:
        """The whole finding in English, without its hints."""
        return str(self)

    def at(self, source: str | None, line: int | None = None) -> Finding:
        """A copy that comes from this file or instrument, and from this line if one is given."""
        return replace(self, source=source, line=line or self.line)

    def without_place(self) -> Finding:
        """A copy without its source and line."""
        return replace(self, source=None, line=None)

    def concerning(self, item: object) -> Finding:
        """A copy that belongs to `item`."""
        return replace(self, item=item)

    def with_hints(self, *hints: Text) -> Finding:
        """A copy with more hints."""
        return replace(self, hints=(*self.hints, *hints))

    def render(self, wording: Wording) -> str:
        """The whole finding as one line, without its hints."""
        parts = (self.place(wording), wording.render(self.title), self.details(wording))
        return ": ".join(filter(None, parts))

    def place(self, wording: Wording) -> str:
        """Its file and line, or its instrument."""
        source = self.source
        shown = wording.path(source) if type(source) is str else wording.render(source)
        return ":".join(str(part) for part in (shown, self.line) if part)

    def details(self, wording: Wording) -> str:
        """What tells it from the other findings of its title."""
        if self.type.columns and not self.type.detail:
            return _row_as_text(self.type.columns, self.data, wording)
        return wording.render(self.particulars)

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return self.code, self.source, self.line, self.problem, self.detail

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Finding) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __str__(self) -> str:
        return self.render(ENGLISH)

    def __repr__(self) -> str:
        return f"<Finding {self.code}: {self}>"


def _row_as_text(columns: Mapping[str, str], facts: Mapping[str, Any], wording: Wording) -> str:
    """`CTR 1 (Moved by: 885 m)`. The headings keep a name apart from the number after it."""
    cells = [(heading, wording.render(facts.get(name))) for name, heading in columns.items()]
    rest = "; ".join(f"{wording.translate(heading)}: {cell}" for heading, cell in cells[1:] if cell)
    return (cells[0][1] + (f" ({rest})" if rest else "")) if cells else ""


def _inherited_hints(facts: Mapping[str, Any]) -> tuple[Text, ...]:
    found = (getattr(each, "finding", each) for each in facts.values())
    return tuple(hint for each in found if isinstance(each, Finding) for hint in each.hints)


_RANKS = {impact: rank for rank, impact in enumerate(Impact)}


class FindingGroup(NamedTuple):
    """The findings that share a code and a title, with the nearest or gravest first."""

    findings: Sequence[Finding]

    @property
    def impact(self) -> Impact:
        """What these findings mean for the pilot."""
        return self.findings[0].impact

    @property
    def title(self) -> Text:
        """The message that they share. Pass it to `Wording.render`."""
        return self.findings[0].title

    @property
    def hints(self) -> list[Text]:
        """Their hints, without repeats. Pass them to `Wording.hints`."""
        return list(dict.fromkeys(hint for finding in self.findings for hint in finding.hints))

    def headings(self, wording: Wording) -> list[str]:
        """The table's headings. Empty if the type declares no columns."""
        return [wording.translate(heading) for heading in self.findings[0].type.columns.values()]

    def rows(self, wording: Wording) -> list[list[str]]:
        """A row for each finding. Without declared columns, its one cell is the detail."""
        columns = self.findings[0].type.columns
        if not columns:
            return [[finding.details(wording)] for finding in self.findings]
        rows = [[wording.render(f.data.get(name)) for name in columns] for f in self.findings]
        if named := [at for at, column in enumerate(columns) if column in ("item", "name")]:
            names = _distinct_names(self.findings, [row[named[0]] for row in rows])
            for row, name in zip(rows, names, strict=True):
                row[named[0]] = wording.render(name)
        return rows


def group_findings(findings: Iterable[Finding]) -> list[FindingGroup]:
    """The groups, with the gravest first. Exact repeats are left out."""
    groups: dict[tuple[str, str], dict[object, Finding]] = {}
    for finding in findings:
        # Two items of one name give equal text, and are still two findings.
        key = (finding, id(finding.item) if finding.type.columns else None)
        groups.setdefault((finding.code, finding.problem), {}).setdefault(key, finding)
    ordered = (sorted(group.values(), key=_order) for group in groups.values())
    return sorted(map(FindingGroup, ordered), key=lambda group: _RANKS[group.impact])


def _order(finding: Finding) -> float:
    return float("inf") if finding.order is None else finding.order


def _distinct_names(findings: Sequence[Finding], shown: Sequence[str]) -> list[Text]:
    """Items of equal name get their limits, and if that is not enough, their line or a number."""
    items = {id(each.item): each.item for each in findings if is_item(each.item)}
    keys = [(id(finding.item), name) for finding, name in zip(findings, shown, strict=True)]
    names: dict[tuple[int, str], Text] = {key: key[1] for key in keys}
    for describe in (_with_limits, _with_line):
        uses = Counter(names.values())
        for number, (key, name) in enumerate(names.items(), 1):
            if uses[name] > 1 and key[0] in items:
                names[key] = describe(name, items[key[0]], number)
    return [names[key] for key in keys]


def _with_limits(name: Text, item: object, _: int) -> Text:
    floor, ceiling = getattr(item, "floor", None), getattr(item, "ceiling", None)
    if floor is None:
        return name
    return Message("{name} ({floor} to {ceiling})", name=name, floor=floor, ceiling=ceiling)


def _with_line(name: Text, item: object, number: int) -> Text:
    if line := getattr(item, "line", None):
        return Message("{name} (line {line:d})", name=name, line=line)
    return Message("{name} (no. {number:d})", name=name, number=number)


def finding_to_json(finding: Finding, wording: Wording) -> dict[str, Any]:
    facts = {"item": finding.item, **finding.data} if is_item(finding.item) else finding.data
    return {
        "code": finding.code,
        "level": finding.level.value,
        "impact": finding.impact.value,
        "message": finding.render(wording),
        "source": finding.source,
        "line": finding.line,
        "data": _value(facts, wording),
        "hints": [
            {"message": text, "references": _value(list(references(hint)), wording)}
            for hint in finding.hints
            for text in wording.hints([hint])
        ],
    }


def _value(value: Any, wording: Wording) -> Any:
    match value:
        case None | bool() | int():
            return value
        case Length() | Height():
            return {"value": _value(round(float(value), 2), wording), "unit": "m"}
        case float():
            return float(value) if math.isfinite(value) else None
        case Labelled():
            return _value(value.value, wording)
        case OptionRef():
            shown = _value(value.value, wording)
            return {"option": value.name, "value": shown, "scope": value.scope}
        case CommandRef():
            arguments, options = _value([value.arguments, value.options], wording)
            return {"command": value.name, "arguments": arguments, "options": options}
        case date() | time():
            return value.isoformat()
        case os.PathLike():
            return os.fspath(value)
        case Mapping():
            return {str(key): _value(each, wording) for key, each in value.items()}
        case Finding():
            return value.render(wording)
        case tuple() if hasattr(value, "_asdict"):
            return _value(value._asdict(), wording)
        case list() | tuple():
            return [_value(each, wording) for each in value]
    if is_item(value):
        kind = type(value).__name__.lower()
        return {"kind": kind, "name": value.name, "line": getattr(value, "line", None)}
    if hasattr(value, "dtype"):  # one of NumPy's numbers
        return _value(value.tolist(), wording)
    return wording.render(value)


_NOTES = (Impact.MINOR, Impact.NOTICE, Impact.NOTE)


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

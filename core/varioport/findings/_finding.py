"""One thing that a job has to tell, and the declaration of its type."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from enum import Enum, StrEnum
from typing import Any, NamedTuple

from varioport.findings._message import ENGLISH, Message, Template, Wording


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


class FindingType:
    """The declaration of one type of finding or error. Call it with the facts to get a Finding.

    `title` says what happened. Findings of equal title are shown together, so the facts that tell
    them apart belong in `detail`, or in a table: `columns` maps each fact to its heading. `hints`
    apply to all findings of the type.

    `level`, and `strict` (whether a strict job refuses it), follow from `impact` unless given. A
    claim of what an upload has achieved names the `forecast` that a dry run makes in its place.
    """

    def __init__(
        self,
        code: str,
        impact: Impact,
        title: Template,
        detail: Template = "",
        *,
        columns: Mapping[str, str] | None = None,
        hints: Sequence[str] = (),
        level: Level | None = None,
        strict: bool | None = None,
        forecast: FindingType | None = None,
    ) -> None:
        self.forecast = forecast
        self.code, self.impact, self.title, self.detail = code, impact, title, detail
        self.columns, self.hints = dict(columns or {}), tuple(hints)
        self.level = level or _LEVELS.get(impact, Level.NOTE)
        changes_data = self.level is not Level.NOTE and impact is not Impact.CAUTION
        self.strict = changes_data if strict is None else strict

    def __call__(
        self,
        *,
        item: object = None,
        line: int | None = None,
        hints: Sequence[str] = (),
        order: float | None = None,
        **facts: Any,
    ) -> Finding:
        """Make a finding.

        `item` is the waypoint, route, airspace, track or SkippedRecord that it concerns, or a list
        of them. A single item is also the fact `{item}`. The finding with the lowest `order` is
        shown first, so give a distance, or the negative size of the fault. The hints of an error
        among the facts are passed on. A writer that leaves items out gives the fact `left_out`,
        such as `{"fixes": 3}`, so that the result counts only what was written.
        """
        if item is not None and not isinstance(item, SkippedRecord | list):
            facts["item"] = item
        if self.detail:
            detail: str = Message(self.detail, **facts)
        else:
            detail = _row_as_text(self.columns, facts, ENGLISH)
        finding = Finding(self.level, Message(self.title, **facts), detail, None, line)
        inherited = (hint for each in facts.values() for hint in _hints_of(each))
        finding.type, finding.data, finding.item, finding.order = self, facts, item, order
        finding.hints = (*inherited, *hints, *self.hints)
        return finding

    def plain(self, problem: str, detail: str = "", line: int | None = None) -> Finding:
        """A finding of this type that has only text, as plugins without declared types give it."""
        finding = Finding(self.level, problem, detail, None, line)
        finding.type = self
        finding.data = {**getattr(problem, "values", {}), **getattr(detail, "values", {})}
        finding.hints = tuple(hint for each in finding.data.values() for hint in _hints_of(each))
        return finding


class _Entry(NamedTuple):
    level: Level
    problem: str
    detail: str = ""
    source: str | None = None
    line: int | None = None


class Finding(_Entry):
    """One loss, repair, guess, remaining step or error.

    Programs decide by `code`, `level` and `data`, which holds the facts. `problem` and `detail`
    are for people. It unpacks as (level, problem, detail, source, line).
    """

    type: FindingType
    data: Mapping[str, Any]
    hints: Sequence[str] = ()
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
    def needs_attention(self) -> bool:
        """Whether it keeps the job from being `done`."""
        return self.impact in _NEEDS_ATTENTION

    @property
    def is_slight(self) -> bool:
        """Whether it is a change that could not alter a pilot's decision."""
        return self.impact is Impact.MINOR

    @property
    def as_forecast(self) -> Finding:
        """What a dry run says in its place."""
        forecast = self.type.forecast
        return forecast(**self.data).at(self.source) if forecast else self

    @property
    def message(self) -> str:
        """The whole finding in English, without its hints."""
        return str(self)

    def at(self, source: str | None, line: int | None = None) -> Finding:
        """A copy that comes from this file or instrument, and from this line if one is given."""
        return self._replace(source=source, line=line or self.line)

    def concerning(self, item: object) -> Finding:
        """A copy that belongs to `item`."""
        copied = copy.copy(self)
        copied.item = item
        return copied

    def with_hints(self, *hints: str) -> Finding:
        """A copy with more hints."""
        extended = copy.copy(self)
        extended.hints = (*self.hints, *hints)
        return extended

    def render(self, wording: Wording) -> str:
        """The whole finding as one line, without its hints."""
        parts = (self.place(wording), wording.render(self.problem), self.details(wording))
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
        return wording.render(self.detail)

    def _replace(self, **fields: Any) -> Finding:
        changed = super()._replace(**fields)
        vars(changed).update(vars(self))
        return changed

    def __str__(self) -> str:
        return self.render(ENGLISH)


def _row_as_text(columns: Mapping[str, str], facts: Mapping[str, Any], wording: Wording) -> str:
    """`CTR 1 (Moved by: 885 m)`. The headings keep a name apart from the number after it."""
    cells = [(heading, wording.render(facts.get(name))) for name, heading in columns.items()]
    rest = "; ".join(f"{wording.translate(heading)}: {cell}" for heading, cell in cells[1:] if cell)
    return (cells[0][1] + (f" ({rest})" if rest else "")) if cells else ""


def _hints_of(fact: object) -> Sequence[str]:
    finding = getattr(fact, "finding", None) if isinstance(fact, BaseException) else fact
    return finding.hints if isinstance(finding, Finding) else ()

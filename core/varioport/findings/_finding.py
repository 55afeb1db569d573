"""One thing that a job has to tell, and the declaration of its type."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Enum, StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from varioport.findings._message import ENGLISH, Message, Template, Text, Wording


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
    of what an upload has achieved names the `forecast` that a dry run makes in its place.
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

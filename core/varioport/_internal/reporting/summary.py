"""Findings as text that is short enough to be read, with the notes first."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from varioport.findings import (
    Finding,
    FindingGroup,
    Impact,
    Level,
    OptionRef,
    Wording,
    group_findings,
)

_BUDGET = 1300  # characters, which leaves room for the result on one screen
_LONGEST_DETAIL = 150
_TABLE_ROWS = 5
_INDENT = "\n    "
NOTES = (Impact.NOTICE, Impact.NOTE)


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
        return sum(len(f"warning: {each}\n") for each in layouts) > budget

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

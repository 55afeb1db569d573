"""Findings in few enough words to be read, with the gravest last, next to the result."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from varioport._internal.basics.findings import Entry, Level

_BUDGET = 1300  # characters, which leaves room for the result on one screen
_LONGEST_DETAIL = 150
_MORE = "--verbose lists all"


class Message(NamedTuple):
    level: Level
    text: str
    is_slight: bool = False


class _Sort:
    """The findings that share a problem. `examples` is how many are spelled out."""

    def __init__(self, entries: list[Entry], examples: int | None) -> None:
        self.entries, self.examples, self.level = entries, examples, entries[0].level
        sources = {entry.source for entry in entries}
        self.source = entries[0].source if len(sources) == 1 else None
        self.names_its_source = True

    def __str__(self) -> str:
        first, count = self.entries[0], len(self.entries)
        source = self.source if self.names_its_source else None
        if count == 1:
            return str(self._cut(first)._replace(source=self.source if first.line else source))
        lines = [f"{first._replace(source=source, line=None, detail='')} ({count:,} times)"]
        for entry in self.entries[: self.examples]:
            # The heading names the source, so examples repeat it only to point at a line.
            place = entry.source if entry.line or not self.source else None
            lines.append(str(self._cut(entry)._replace(problem="", source=place)))
        if self.examples and count > self.examples:
            lines.append(f"and {count - self.examples:,} more ({_MORE})")
        return "\n    ".join(filter(None, lines))

    def _cut(self, entry: Entry) -> Entry:
        longest = _LONGEST_DETAIL // (1 if (self.examples or 0) > 1 else 2)
        if self.examples is None or len(entry.detail) <= longest + len(_MORE):
            return entry
        return entry._replace(detail=f"{entry.detail[:longest].rpartition(' ')[0]} ... ({_MORE})")


def summarise(entries: Sequence[Entry], examples: int | None) -> list[Message]:
    """With None for `examples`, nothing is cut or left out."""
    groups: dict[tuple[Level, str], list[Entry]] = {}
    slight = []
    for entry in dict.fromkeys(entries):
        if entry.is_slight and examples is not None:
            slight.append(entry)
        else:
            groups.setdefault((entry.level, entry.problem), []).append(entry)
    sorts = [_Sort(group, examples) for group in groups.values()]
    one_line = [Message(Level.WARNING, _in_one_line(slight), is_slight=True)] if slight else []
    if examples is not None:
        budget = _BUDGET - sum(len(each.text) for each in one_line)
        _shorten(sorts, budget)
    messages = [Message(sort.level, str(sort)) for sort in sorts]
    notes = [each for each in messages if each.level is Level.NOTE]
    return [*notes, *one_line, *(each for each in messages if each.level is not Level.NOTE)]


def _shorten(sorts: Sequence[_Sort], budget: int) -> None:
    """Repeated sources go first, then examples. No sort is ever left out."""

    def is_too_long() -> bool:
        return sum(len(f"warning: {each}\n") for each in sorts) > budget

    if is_too_long():
        named = set()
        for sort in sorted(sorts, key=lambda each: each.level is not Level.NOTE):
            sort.names_its_source = sort.source not in named
            named.add(sort.source)
    for level, fewer in ((Level.NOTE, 0), (Level.WARNING, 1), (Level.ERROR, 1), (Level.WARNING, 0)):
        for sort in sorts:
            if sort.level is level and is_too_long():
                sort.examples = min(sort.examples or 0, fewer)


def _in_one_line(entries: Sequence[Entry]) -> str:
    if len(entries) == 1:
        return str(entries[0])
    counts = Counter(entry.problem for entry in entries)
    told = [f"{problem} ({count:,})" for problem, count in counts.most_common(3)]
    if len(counts) > len(told):
        told.append("and others")
    return f"{len(entries):,} slight changes ({_MORE}): {'; '.join(told)}"

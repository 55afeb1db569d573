"""Groups findings of equal title, and lays each group out as a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from varioport.findings._finding import Finding, Impact
from varioport.findings._message import Message, Text, Wording, is_item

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

"""Findings as lines and tables. A click on one shows its item on the map."""

from collections.abc import Callable, Sequence
from functools import partial

from nicegui import ui

from varioport import Position
from varioport.findings import Finding, FindingGroup, Impact, Message, SkippedRecord
from varioport.model import Item
from varioport_plugins.ui.widgets.live import paged_list
from varioport_plugins.ui.widgets.map_view import Highlight, highlight, highlight_items
from varioport_plugins.ui.widgets.notices import ICONS, Tone
from varioport_plugins.ui.widgets.primitives import box, folded, plain_button
from varioport_plugins.ui.wording import PageWording

_TONES: dict[Impact, Tone] = {
    Impact.FAILURE: "bad",
    Impact.SKIPPED: "caution",
    Impact.ALTERED: "caution",
    Impact.CAUTION: "caution",
    Impact.DONE: "good",
}
TableRow = tuple[Sequence[str], Callable[[], object] | None]


def finding_line(group: FindingGroup, wording: PageWording) -> None:
    """Its title, with the number of cases, or with all that there is to say of a single one."""
    tone, first = _TONES.get(group.impact, "plain"), group.findings[0]
    with box(f"finding {tone}"):
        ui.icon("check" if group.impact is Impact.DONE else ICONS[tone])
        with box("grow"):
            ui.label(wording.sentence(group.title))
            if len(group.findings) == 1:
                detail = ": ".join(filter(None, [_place(first, wording), first.details(wording)]))
                if detail:
                    _cell_content(detail, _selector(first)).classes("hint")
        if len(group.findings) > 1:
            ui.label(wording.number(len(group.findings))).classes("tag")


def finding_table(group: FindingGroup, wording: PageWording) -> None:
    """A row for each finding, with the nearest or gravest first."""
    headings = group.headings(wording)
    rows = group.rows(wording)
    for row, finding in zip(rows, group.findings, strict=True):
        if not headings:
            row[:] = filter(None, [row[0], _place(finding, wording)])
    table(headings, list(zip(rows, map(_selector, group.findings), strict=True)))


def table(headings: Sequence[str], rows: Sequence[TableRow], page: int = 8) -> None:
    """Each row has its cells, and what a click on it does. The text is shown as it is."""

    def draw(row: TableRow) -> None:
        cells, select = row
        with box("selects" if select else "", "tr"):
            for index, cell in enumerate(cells):
                with ui.element("td"):
                    _cell_content(cell, None if index else select)

    with box("table", "table"):
        if headings:
            with ui.element("tr"):
                for each in headings:
                    with ui.element("th").props("scope=col"):
                        ui.label(each)
        paged_list(lambda: rows, draw, page)


def finding_details(groups: Sequence[FindingGroup], wording: PageWording) -> None:
    """The tables of those groups that have one, each under its title."""
    for group in groups:
        if len(group.findings) > 1:
            with folded(wording.sentence(group.title), is_open=group.findings[0].needs_attention):
                finding_table(group, wording)


def notes(groups: Sequence[FindingGroup], wording: PageWording) -> None:
    """Minor changes and remarks. They alter no decision, so they are folded away."""
    if groups:
        with folded(Message(("{count} note", "{count} notes"), count=len(groups))):
            full_findings(groups, wording)


def full_findings(groups: Sequence[FindingGroup], wording: PageWording) -> None:
    """Each group with its table and its hints."""
    for group in groups:
        finding_line(group, wording)
        if len(group.findings) > 1:
            finding_table(group, wording)
        for step in wording.hints(group.hints):
            ui.label(step).classes("hint indented")


def _place(finding: Finding, wording: PageWording) -> str:
    """Its file and line. If the job had just one instrument, that goes without saying."""
    return "" if [finding.source] == list(wording.instruments) else finding.place(wording)


def _cell_content(content: str, select: Callable[[], object] | None) -> ui.element:
    if not select:
        return ui.label(content)
    with plain_button("selector", select) as element:
        ui.label(content)
    return element


def _selector(finding: Finding) -> Callable[[], object] | None:
    item = finding.item
    if isinstance(item, Item):
        return partial(highlight_items, [item])
    if isinstance(item, SkippedRecord) and item.positions:
        return partial(highlight, Highlight(places=[(Position(*item.positions[0]), finding.title)]))
    return None

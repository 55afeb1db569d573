"""Shows the core's verdict and its findings, with a button for each step that has one.

The frame says what a hint's command does, and each screen says how its options are set.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from nicegui import context, ui

from varioport import Position
from varioport.findings import (
    CommandRef,
    Finding,
    FindingGroup,
    Impact,
    Message,
    OptionRef,
    Outcome,
    SkippedRecord,
    Text,
    Verdict,
)
from varioport.model import Item
from varioport_plugins.ui.widgets.map_view import Highlight, highlight, highlight_items
from varioport_plugins.ui.widgets.notices import ICONS, Tone
from varioport_plugins.ui.widgets.primitives import (
    box,
    folded,
    heading,
    hint,
    paged_list,
    plain_button,
)
from varioport_plugins.ui.wording import PageWording

Act = Callable[[], Any]

_TONES: dict[Impact, Tone] = {
    Impact.FAILURE: "bad",
    Impact.SKIPPED: "caution",
    Impact.ALTERED: "caution",
    Impact.CAUTION: "caution",
    Impact.DONE: "good",
}
TableRow = tuple[Sequence[str], Callable[[], object] | None]

TONES: dict[Outcome, Tone] = {
    Outcome.DONE: "good",
    Outcome.ATTENTION: "caution",
    Outcome.FAILED: "bad",
}
HEADLINES = {
    Outcome.DONE: Message("Done"),
    Outcome.ATTENTION: Message("Done, but it needs your attention"),
    Outcome.FAILED: Message("Not finished"),
}


def offer_commands(find: Callable[[CommandRef], Act | None]) -> None:
    """`find` gives what the button for a command does, or None if it gets no button."""
    context.client.storage["commands"] = find


def offer_options(find: Callable[[OptionRef], Act | None]) -> None:
    """Add a way to set options on this screen. The first one that knows an option is used."""
    context.client.storage["options"].append(find)


def offer_dialog(opens: Act, *names: str) -> None:
    """Let the buttons for these options open the dialog that has their controls."""
    offer_options(lambda option: opens if option.name in names else None)


def forget_options() -> None:
    """Call before a screen is drawn."""
    context.client.storage["options"] = []


def step_with_buttons(hint: Text, wording: PageWording) -> None:
    """The hint's sentence, in which each control that this screen can work is a button."""
    for words, fact in wording.pieces(hint):
        act = _act_for(fact)
        with plain_button("link", act) if act else nullcontext():
            ui.label(words)


def _act_for(fact: object) -> Act | None:
    storage = context.client.storage
    if isinstance(fact, CommandRef):
        finders = [storage["commands"]]
    else:
        finders = storage["options"] if isinstance(fact, OptionRef) else []
    return next(filter(None, (find(fact) for find in finders)), None)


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


def is_routine(group: FindingGroup) -> bool:
    """Whether it only counts what the controls show to be selected. That goes with the notes."""
    return group.findings[0].code in ("selected", "partly-selected", "airspace-not-selected")


@contextmanager
def verdict_box(tone: Tone, headline: object, caption: object = "") -> Iterator[ui.element]:
    """Yields the line of its headline, where a button can go."""
    with box(f"verdict {tone}"):
        with box("line headline") as line:
            ui.icon(ICONS[tone])
            with box("grow"):
                heading(headline)
                if caption:
                    hint(caption)
        yield line


def verdict_parts(verdict: Verdict, wording: PageWording, *, with_done: bool = True) -> None:
    """The steps come before what is missing, as they must not be overlooked."""
    causes = [each for each in verdict.missing if each.impact is Impact.FAILURE]
    stated = (Impact.UNSUPPORTED, Impact.CHOSEN)
    chosen = [each for each in verdict.missing if each.impact in stated and not is_routine(each)]
    gaps = [each for each in verdict.missing if each.impact not in (Impact.FAILURE, *stated)]
    _part("", causes, wording)
    if with_done:
        title = Message("Done so far") if verdict.outcome is Outcome.FAILED else ""
        _part(title, [FindingGroup([each]) for each in verdict.done], wording)
    _next_steps(verdict.hints, wording)
    _part(Message("Missing or uncertain"), gaps, wording)
    _part(Message("What is included and left out"), chosen, wording)


def _next_steps(hints: Sequence[Text], wording: PageWording) -> None:
    steps = {text: each for each in hints for text in wording.hints([each])}
    if not steps:
        return
    with box("part steps"):
        heading(Message("What to do now"), 3)
        with box("single" if len(steps) == 1 else "", "ol"):
            for step in steps.values():
                with ui.element("li"):
                    step_with_buttons(step, wording)


def _part(title: object, groups: Sequence[FindingGroup], wording: PageWording) -> None:
    if groups:
        with box("part"):
            if title:
                heading(title, 3)
            for group in groups:
                finding_line(group, wording)

"""Shows the core's verdict: what to do now, what is missing, and what is done."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nicegui import ui

from varioport.findings import (
    FindingGroup,
    Impact,
    Message,
    Outcome,
    Text,
    Verdict,
)
from varioport_plugins.ui.widgets.findings import finding_line
from varioport_plugins.ui.widgets.notices import ICONS, Tone
from varioport_plugins.ui.widgets.primitives import box, heading, hint
from varioport_plugins.ui.widgets.step_buttons import step_with_buttons
from varioport_plugins.ui.wording import PageWording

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

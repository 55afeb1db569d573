"""Shows the core's verdict: what to do now, what is missing, and what is done."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from nicegui import context, ui

from varioport.findings import (
    CommandRef,
    FindingGroup,
    Hint,
    Impact,
    Message,
    OptionRef,
    Outcome,
    Verdict,
)
from varioport_plugins.ui import labels
from varioport_plugins.ui.widgets.findings import finding_line
from varioport_plugins.ui.widgets.notices import ICONS, Tone
from varioport_plugins.ui.widgets.primitives import box, button, heading, hint
from varioport_plugins.ui.wording import PageWording

Setter = Callable[[OptionRef], Callable[[], object] | None]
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


def offer_commands(run: Callable[[CommandRef], Callable[[], Any] | None]) -> None:
    """Tell this tab what the button for a hint's command does, if the page has one."""
    context.client.storage["commands"] = run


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


def verdict_parts(
    verdict: Verdict,
    wording: PageWording,
    setter: Setter | None = None,
    *,
    with_done: bool = True,
) -> None:
    """The steps come first, since they are what must not be overlooked. Only a failure's cause
    stands before them."""
    causes = [each for each in verdict.missing if each.impact is Impact.FAILURE]
    missing = [each for each in verdict.missing if each not in causes]
    for group in causes:
        finding_line(group, wording)
    next_steps(verdict.hints, wording, setter)
    gaps = [each for each in missing if each.findings[0].needs_attention]
    _part(Message("Missing or uncertain"), gaps, wording)
    if with_done:
        title = Message("Done so far") if verdict.outcome is Outcome.FAILED else Message("Done")
        is_alone = verdict.outcome is Outcome.DONE  # the headline has said it
        _part("" if is_alone else title, [FindingGroup([each]) for each in verdict.done], wording)
    _part(Message("Left out by your choice"), [g for g in missing if g not in gaps], wording)


def next_steps(hints: Sequence[str], wording: PageWording, setter: Setter | None = None) -> None:
    """A numbered list, with a button for each step that the page can take itself."""
    steps = {text: each for each in hints for text in wording.hints([each])}
    if not steps:
        return
    with box("part steps"):
        heading(Message("What to do now"), 3)
        with box("single" if len(steps) == 1 else "", "ol"):
            for text, step in steps.items():
                with ui.element("li"):
                    ui.label(text)
                    with box("line wrap"):
                        for reference in step.references if isinstance(step, Hint) else ():
                            _step_button(reference, wording, setter)


def _step_button(
    reference: OptionRef | CommandRef, wording: PageWording, setter: Setter | None
) -> None:
    if isinstance(reference, CommandRef):
        if act := context.client.storage["commands"](reference):
            button(labels.COMMANDS[reference.name].label, None, act)
    elif act := setter and setter(reference):
        button(Message("Set {option}", option=reference), None, partial(act))


def _part(title: object, groups: Sequence[FindingGroup], wording: PageWording) -> None:
    if groups:
        with box("part"):
            if title:
                heading(title, 3)
            for group in groups:
                finding_line(group, wording)

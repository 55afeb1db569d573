"""Prompts, findings, and the foot of the panel with the running job or its outcome."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from nicegui import context, ui

from varioport import Level
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import Message, Outcome, Tone
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.widgets.live import each_beat, live, on_change
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    hint,
    icon_button,
    main_button,
    strong,
)

_T = TypeVar("_T")
ICONS = {
    "good": "check_circle",
    "caution": "warning",
    "bad": "error",
    "trial": "science",
    "plain": "info",
}
TONES = {Level.ERROR: "bad", Level.WARNING: "caution", Level.NOTE: "plain"}
_EXAMPLES = 3


@contextmanager
def notice_box(tone: Tone) -> Iterator[ui.element]:
    with box(f"notice {tone}") as element:
        ui.icon(ICONS[tone])
        with box("stack grow"):
            yield element


def notice(tone: Tone, text: str, headline: str = "") -> None:
    with notice_box(tone):
        if headline:
            strong(headline)
        if text:
            ui.label(text)


@contextmanager
def folded(summary: str) -> Iterator[None]:
    with ui.element("details"):
        with ui.element("summary"):
            ui.label(summary).style("display: inline")
        yield


def findings(messages: Sequence[Message]) -> None:
    """Notes alter nothing, so they are folded away."""
    notes = [each for each in messages if each.level is Level.NOTE]
    for message in messages:
        if message.level is not Level.NOTE:
            _finding(message)
    if notes:
        with folded("1 note" if len(notes) == 1 else f"{len(notes)} notes"):
            for message in notes:
                _finding(message)


def _finding(message: Message) -> None:
    with box(f"message {TONES[message.level]}"):
        ui.icon(ICONS[TONES[message.level]])
        with box("grow"):
            ui.label(message.text)
            hint("\n".join(message.cases[:_EXAMPLES]))
            if rest := message.cases[_EXAMPLES:]:
                with folded(f"and {len(rest):,} more"):
                    hint("\n".join(rest))


def progress(title: str, report: Callable[[], PageReport | None]) -> None:
    label = hint("")
    bar = ui.linear_progress(show_value=False, size="5px").props("rounded instant-feedback")

    def step() -> tuple[str, float | None]:
        return job.step if (job := report()) else ("", None)

    def show() -> None:
        words, share = step()
        label.text, bar.value = f"{words or title}…", share or 0
        bar.props["indeterminate"] = share is None

    on_change(step, show)


def answered(derived: Derived[Any, _T], waiting: str) -> Callable[[Callable[[_T], None]], None]:
    """Draw the decorated function with the newest value, or say why there is none.

    While a newer one is on its way, the old one keeps its place, greyed out, so nothing jumps.
    """

    def place(draw: Callable[[_T], None]) -> None:
        def show() -> None:
            answer = derived.answer
            waits.visible = answer.is_pending
            frame.classes(replace="answer outdated" if answer.is_pending else "answer")
            if answer.is_pending:
                return
            with holder.clear():
                if answer.failure:
                    notice("bad", answer.failure)
                findings([each for each in answer.messages if each.level is not Level.NOTE])
                if answer.value is not None:
                    draw(answer.value)
                findings([each for each in answer.messages if each.level is Level.NOTE])

        with box("") as frame:
            holder = box("stack content")
            with box("stack waits") as waits:
                progress(waiting, lambda: derived.report)
        each_beat(derived.follow)
        on_change(lambda: derived.answer, show)

    return place


def status(jobs: Jobs) -> None:
    with box("status").props("role=status"):

        @live(lambda: (jobs.running, jobs.outcome))
        def _() -> None:
            for report in jobs.running:
                _running(report)
            if jobs.outcome:
                _outcome(jobs, jobs.outcome)

    _questions(jobs)


def _running(report: PageReport) -> None:
    with notice_box("plain") as element:
        element.classes("running")
        with box("line"):
            strong(report.title).classes("grow")
            cancel = button("Cancel", None, report.cancel)
        on_change(
            report.cancelled.is_set, lambda: cancel.set_enabled(not report.cancelled.is_set())
        )
        progress("Working", lambda: report)


def _outcome(jobs: Jobs, outcome: Outcome) -> None:
    with notice_box(outcome.tone) as element:
        element.classes("outcome")
        strong(outcome.headline)
        if outcome.is_simulated:
            strong("This was a simulator, not your instrument.")
        if outcome.detail:
            ui.label(outcome.detail)
        findings(outcome.messages)
        for label, path in (
            ("Download a copy", outcome.download),
            ("Get the trace", outcome.trace),
        ):
            if path:
                with box("line"):
                    button(label, "download", partial(ui.download.file, path, path.name))
        with element:
            icon_button("Dismiss", "close", jobs.dismiss)


def download_after(jobs: Jobs, report: PageReport | None) -> None:
    """Only the tab that asked for a file gets it unasked."""

    def check() -> None:
        if report not in jobs.local.jobs:
            holder.delete()
            if report and report.download:
                ui.download.file(report.download, report.download.name)

    with context.client.content, box("hidden") as holder:
        ui.timer(0.1, check)


def _questions(jobs: Jobs) -> None:
    def asking() -> PageReport | None:
        return next((report for report in jobs.running if report.question), None)

    def answer(agreed: bool) -> None:
        if report := asking():
            report.answer(agreed)

    def show() -> None:
        report = asking()
        dialog.value = bool(report)
        question.text = (report and report.question) or question.text

    with ui.dialog().props("persistent") as dialog, ui.card().classes("sheet"):
        question = ui.label().classes("heading").style("white-space: pre-line")
        with box("pair"):
            button("No, leave it", None, partial(answer, False))
            main_button("Yes, go ahead", None, partial(answer, True)).props("color=negative")
    on_change(lambda: [report.question for report in jobs.running], show)

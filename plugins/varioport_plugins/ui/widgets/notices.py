"""Notices, progress bars, and the dialog in which a running job asks its questions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Literal

from nicegui import context, ui

from varioport.findings import Message, Text
from varioport_plugins.ui.jobs import JobRunner, PageReport, Question
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    dialog,
    hint,
    main_button,
    named,
    on_change,
    strong,
    tab_wording,
    text,
    tr,
)

Tone = Literal["good", "caution", "bad", "trial", "plain"]
ICONS = {
    "good": "check_circle",
    "caution": "warning",
    "bad": "error",
    "trial": "science",
    "plain": "info",
}


@contextmanager
def notice_box(tone: Tone) -> Iterator[ui.element]:
    with box(f"notice {tone}") as element:
        ui.icon(ICONS[tone])
        with box("stack grow"):
            yield element


def notice(tone: Tone, message: object, headline: object = "") -> None:
    with notice_box(tone):
        if headline:
            strong(headline)
        if message:
            text(message)


def progress(title: object, report: Callable[[], PageReport | None]) -> None:
    """The step that a job is at. `title` stands in until it tells one."""
    label = hint("").classes("one-line")
    bar = ui.linear_progress(show_value=False, size="5px").props("rounded instant-feedback")
    named(bar, title)

    def step() -> tuple[Text, float | None]:
        return job.step if (job := report()) else ("", None)

    def show() -> None:
        (words, share), job = step(), report()
        wording = tab_wording().naming(job.instruments if job else {})
        label.text, bar.value = f"{wording.sentence(words or title)}…", share or 0
        bar.props["indeterminate"] = share is None

    on_change(step, show)


def download_after(jobs: JobRunner, report: PageReport | None) -> None:
    """Send a job's file to the browser when it ends. Only the tab that asked for it gets it."""

    def check() -> None:
        if report not in jobs.local.jobs:
            holder.delete()
            if report and report.download:
                ui.download.file(report.download, report.download.name)

    with context.client.content, box("hidden") as holder:
        ui.timer(0.1, check)


def questions(jobs: JobRunner) -> None:
    """Opens a dialog in every tab while a job waits for an answer. Closing it declines."""
    opened: list[ui.dialog] = []

    def show() -> None:
        while opened:
            opened.pop().close()
        for report in jobs.running:
            if question := report.question:
                opened.append(_ask(report, question))

    on_change(lambda: [report.question for report in jobs.running if report.question], show)


def _ask(report: PageReport, question: Question) -> ui.dialog:
    def reply(choice: int | None) -> None:
        if report.question is question:
            report.reply(choice)

    with dialog(report.title, "question") as element:
        ui.label(tab_wording().naming(report.instruments).sentence(question.text)).classes("asked")
        with box("stack" if len(question.choices) > 1 else "line wrap end"):
            is_removal = question.default is None
            no = button(Message("No, leave it") if is_removal else Message("Cancel"), None)
            no.on_click(element.close).props("autofocus data-autofocus" if is_removal else "")
            for index, label in enumerate(question.choices):
                make = main_button if is_removal or index == question.default else button
                answer = make(tr(label), None, partial(reply, index))
                answer.classes("danger" if is_removal else "")
                answer.props("data-autofocus" if index == question.default else "")
    return element.on_value_change(lambda: reply(None))

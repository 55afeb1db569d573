"""Runs one call of the API at a time, off the page's thread, and shows all that it reports."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from nicegui import run, ui

from varioport import Level, Report, VarioportError

_T = TypeVar("_T")
_LOOKS = {
    "done": ("check_circle", "text-green-800"),
    "note": ("info", "text-gray-600"),
    "warning": ("warning", "text-amber-800"),
    "error": ("error", "text-red-700"),
}
_one_at_a_time = asyncio.Lock()  # across pages too, as they share the instruments


class _PageReport(Report):
    def __init__(self, ask: Callable[[str], bool]) -> None:
        super().__init__()
        self.step: tuple[str, float] | None = None
        self._ask = ask

    def progress(self, label: str, done: float, total: float) -> None:
        self.step = (label, done / total)

    def confirm(self, question: str) -> bool:
        return self._ask(question)


class Jobs:
    def __init__(self, tidy: Callable[[str], str]) -> None:
        self._tidy = tidy
        self._report: _PageReport | None = None
        with ui.column().classes(
            "w-full gap-1 px-4 py-2 border-t border-gray-300 bg-gray-50 shrink-0"
        ):
            self._title = ui.label("Ready").classes("text-xs text-gray-500 job-title")
            self._bar = ui.linear_progress(0, show_value=False, size="6px").props(
                "rounded instant-feedback"
            )
            self._messages = ui.column().classes(
                "w-full gap-1 max-h-[26vh] overflow-auto no-wrap messages"
            )
        with ui.dialog() as self._dialog, ui.card():
            self._question = ui.label()
            with ui.row().classes("w-full justify-end"):
                ui.button("Cancel", on_click=lambda: self._dialog.submit(False)).props(
                    "flat no-caps"
                )
                ui.button(
                    "Remove", color="negative", on_click=lambda: self._dialog.submit(True)
                ).props("no-caps")
        self._passing: list[ui.element] = []
        ui.timer(0.2, self._show_progress)

    async def run(
        self, title: str, work: Callable[[Report], _T], *, passing: bool = False
    ) -> _T | None:
        """None if it failed. The messages of a `passing` job give way to those of the next."""
        loop = asyncio.get_running_loop()
        report = _PageReport(
            lambda question: asyncio.run_coroutine_threadsafe(self._ask(question), loop).result()
        )
        async with _one_at_a_time:
            self._report, self._title.text = report, f"{title}…"
            result, failure = None, None
            try:
                result = await run.io_bound(work, report)
            except (VarioportError, OSError) as error:
                failure = str(error)
            finally:
                self._report, self._title.text, self._bar.value = None, "Ready", 0
        while self._passing:
            self._passing.pop().delete()
        found = [
            ("note" if level is Level.NOTE else "warning", text) for level, text in report.summary()
        ]
        found.sort(key=lambda message: message[0] == "warning")
        rows = [
            self.tell(*message) for message in [*found, *([("error", failure)] if failure else [])]
        ]
        self._passing = rows if passing else []
        return result

    def tell(self, sort: str, text: str) -> ui.element:
        """The newest message goes on top."""
        icon, colour = _LOOKS[sort]
        with self._messages, ui.row().classes(f"no-wrap items-start gap-2 {colour}") as row:
            ui.icon(icon, size="16px")
            ui.label(self._tidy(text).replace(" (--verbose lists all)", "")).classes(
                "text-xs whitespace-pre-line max-h-24 overflow-auto"
            )
        row.move(self._messages, 0)
        return row

    async def _ask(self, question: str) -> bool:
        self._question.text = self._tidy(question)
        return bool(await self._dialog)

    def _show_progress(self) -> None:
        if self._report and self._report.step:
            label, self._bar.value = self._report.step
            self._title.text = f"{label}: {self._bar.value:.0%}"

"""The column of results: a verdict that stays in view, and the details below it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from nicegui import ui

from varioport.findings import Message, Outcome, Verdict
from varioport_plugins.ui.jobs import AsyncComputed, JobResult, JobRunner, PageReport
from varioport_plugins.ui.state.instruments import ConnectionMonitor
from varioport_plugins.ui.widgets.findings import (
    HEADLINES,
    TONES,
    finding_details,
    full_findings,
    is_routine,
    notes,
    verdict_box,
    verdict_parts,
)
from varioport_plugins.ui.widgets.notices import Tone, progress
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    enabled_if,
    icon_button,
    live,
    named,
    on_change,
    on_refresh,
    strong,
    tab_wording,
)

_T = TypeVar("_T")


@contextmanager
def results(
    jobs: JobRunner,
    outlook: Callable[[], None] | None = None,
    *,
    connections: Callable[[], Sequence[ConnectionMonitor]] = tuple,
    always: Callable[[], None] | None = None,
) -> Iterator[None]:
    """What is drawn inside becomes the details.

    Above them stands the running job or its result. While there is neither, `outlook` draws what
    a job would do, unless one of `connections` has no instrument that answers. `always` draws
    a verdict that stays beside them.
    """

    def failures() -> list[JobResult]:
        return [each.failure for each in connections() if each.failure]

    with box("results", "section") as column:
        named(column, Message("Results"))
        with box("status elastic").props("role=status tabindex=0"):

            @live(lambda: (jobs.running, jobs.result, failures()))
            def _() -> None:
                for report in jobs.running:
                    _running(jobs, report)
                if result := jobs.result:
                    _result(jobs, result)
                if not jobs.running and not jobs.main_result:
                    for failure in failures():
                        _not_connected(failure)
                    if outlook and not failures():
                        outlook()

            if always:
                always()

        with box("details").props("tabindex=0"):
            with box("stack elastic"):

                @live(lambda: jobs.result)
                def _() -> None:
                    if jobs.result:
                        details_of(jobs.result)

            yield


def details_of(result: JobResult) -> None:
    """The tables and the notes of its verdict."""
    wording = tab_wording().naming(result.instruments)
    missing = result.verdict.missing
    finding_details([each for each in missing if not is_routine(each)], wording)
    notes([*filter(is_routine, missing), *result.verdict.notes], wording)


def _cancel(jobs: JobRunner, report: PageReport) -> None:
    report.screens |= {jobs.screen()}  # whoever cancels must see what was done
    report.cancel()


def _running(jobs: JobRunner, report: PageReport) -> None:
    with verdict_box("plain", report.title) as line:
        line.classes("running")
        with line:
            cancel = button(Message("Cancel"), None, partial(_cancel, jobs, report))
        enabled_if(cancel, lambda: not report.cancelled.is_set())
        progress(Message("Working"), lambda: report)


def _result(jobs: JobRunner, result: JobResult) -> None:
    verdict, outcome = result.verdict, result.verdict.outcome
    tone: Tone = "trial" if result.is_simulated and outcome is Outcome.DONE else TONES[outcome]
    headline = Message("Cancelled") if result.was_cancelled else HEADLINES[outcome]
    if result.was_declined:
        tone, headline, verdict = "plain", Message("Left as it was"), Verdict(verdict.done)
    classes = f"outcome {tone}{' minor' * result.is_minor}"
    with box(classes), verdict_box(tone, headline, result.title) as line:
        with line:
            icon_button(Message("Dismiss"), "close", jobs.dismiss)
        if result.is_simulated:
            strong(Message("This was a simulator, not your instrument."))
        verdict_parts(verdict, tab_wording().naming(result.instruments))
        files = {
            Message("Download a copy"): result.download,
            Message("Get the trace"): result.trace,
        }
        with box("line wrap"):
            for label, path in files.items():
                if path:
                    button(label, "download", partial(ui.download.file, path, path.name))


def _not_connected(failure: JobResult) -> None:
    with verdict_box("caution", Message("Not connected"), Message("The page keeps looking.")):
        verdict_parts(failure.verdict, tab_wording())


def forecast(
    computed: AsyncComputed[Any, Any],
    headlines: Mapping[Outcome, object],
    waiting: object,
    summary: Callable[[Any], None] | None = None,
) -> None:
    """The verdict of a dry run. It is never green, as nothing is done yet.

    `summary` draws what the job would do, from the computed value.
    """

    @when_computed(computed, waiting, bare=True)
    def _(value: object) -> None:
        if not (result := computed.current.result):
            return
        outcome = result.verdict.outcome
        tone: Tone = "plain" if outcome is Outcome.DONE else TONES[outcome]
        with box(f"forecast {tone}"), verdict_box(tone, headlines[outcome]):
            if summary and value is not None:
                summary(value)
            wording = tab_wording().naming(result.instruments)
            verdict_parts(result.verdict, wording, with_done=False)


def forecast_details(jobs: JobRunner, computed: AsyncComputed[Any, Any]) -> None:
    """The tables and notes of a dry run, unless those of a job's result are shown."""

    def draw(value: object) -> None:
        result = computed.current.result

        @live(lambda: bool(jobs.main_result))
        def _() -> None:
            if result and not jobs.main_result:
                details_of(result)

    with box("stack elastic"):
        when_computed(computed, "", bare=True)(draw)


def when_computed(
    computed: AsyncComputed[Any, _T], waiting: object, *, bare: bool = False
) -> Callable[[Callable[[Any], None]], None]:
    """Draw the decorated function with the newest value, and the findings that came with it.

    While a newer value is on its way, the old one keeps its place, greyed out. With `bare`, the
    findings are not shown, and the function is also called with None for a value.
    """

    def place(draw: Callable[[Any], None]) -> None:
        def show() -> None:
            current = computed.current
            waits.visible = current.is_pending and bool(waiting)
            frame.classes(replace="computed outdated" if current.is_pending else "computed")
            content.props["inert"] = current.is_pending
            if current.is_pending:
                return
            with content.clear():
                if (result := current.result) and not bare:
                    full_findings(result.verdict.missing, tab_wording().naming(result.instruments))
                if bare or current.value is not None:
                    draw(current.value)

        with box("") as frame:
            content = box("stack content")
            with box("stack waits") as waits:
                if waiting:
                    progress(waiting, lambda: computed.report)
        on_refresh(computed.poll)
        on_change(lambda: computed.current, show)

    return place

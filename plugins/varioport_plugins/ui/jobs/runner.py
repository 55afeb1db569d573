"""Runs calls of the API off the page's thread. A job belongs to the server, not to a tab."""

import logging
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import varioport
from varioport import Level, VarioportError
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.wording import sentence

_T = TypeVar("_T")
Work = Callable[[PageReport], Outcome | None]


def attempt(work: Callable[[PageReport], _T], report: PageReport) -> tuple[_T | None, str]:
    """The result, or why there is none."""
    try:
        report.check_cancelled()
        return work(report), ""
    except (VarioportError, OSError) as error:
        return None, sentence(report.worded(str(error)))
    except KeyboardInterrupt:
        return None, "It was stopped before it had finished."
    except Exception as error:  # a plugin can fail in any way, and the page must go on
        logging.getLogger(__name__).exception("%s failed", report.title)
        return None, f"This is a fault in Varioport; please report it. {error!r}"


class Lane:
    """One thing at a time. `glance` is what the page does unasked, and it gives way to a job."""

    def __init__(self) -> None:
        self.jobs: list[PageReport] = []
        self.glance: PageReport | None = None
        self.thread = ThreadPoolExecutor(1)

    @property
    def is_idle(self) -> bool:
        return not self.jobs and not self.glance


class Jobs:
    """Instruments have a lane of their own, so that a slow cable never holds up a file."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.cable, self.local = Lane(), Lane()
        self.outcome: Outcome | None = None
        self.is_tracing = False
        self.edition = 0  # rises whenever an instrument may have changed

    @property
    def running(self) -> list[PageReport]:
        return [*self.cable.jobs[:1], *self.local.jobs[:1]]

    def dismiss(self) -> None:
        self.outcome = None

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def report(self, title: str = "") -> PageReport:
        return PageReport(title, self.scratch)

    def start(self, lane: Lane, title: str, work: Work) -> PageReport:
        report = self.report(title)
        if self.is_tracing and lane is self.cable:
            report.trace = self.new_folder() / "varioport.trace"

        def run() -> None:
            outcome, failure = attempt(work, report)
            if failure:
                how = "cancelled" if report.cancelled.is_set() else "not done"
                outcome = Outcome(f"{title}: {how}", failure, "bad")
            if outcome:
                self.outcome, report.download = _completed(outcome, report), outcome.download
            lane.jobs.remove(report)

        self.outcome = None
        lane.jobs.append(report)
        if glance := lane.glance:
            glance.cancel()
        lane.thread.submit(run)
        return report

    def glance(self, lane: Lane, work: Callable[[PageReport], None]) -> PageReport:
        """Only for an idle lane."""
        report = lane.glance = self.report()

        def run() -> None:
            try:
                work(report)
            finally:
                lane.glance = None

        lane.thread.submit(run)
        return report

    def close(self) -> None:
        for lane in (self.cable, self.local):
            for report in filter(None, [*lane.jobs, lane.glance]):
                report.cancel()
            lane.thread.shutdown()


def _completed(outcome: Outcome, report: PageReport) -> Outcome:
    """Green is only for a job that skipped nothing, and was not a trial."""
    is_simulated = any(map(varioport.is_simulator, report.units))
    tone = outcome.tone
    if tone == "good" and any(entry.level is Level.ERROR for entry in report.entries):
        tone = "caution"
    if tone == "good" and is_simulated:
        tone = "trial"
    messages = outcome.messages + report.messages()
    trace = Path(report.trace) if report.trace and Path(report.trace).exists() else None
    return replace(outcome, tone=tone, messages=messages, is_simulated=is_simulated, trace=trace)

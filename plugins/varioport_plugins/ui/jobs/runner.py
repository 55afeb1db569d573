"""Runs calls of the API off the page's thread. A job belongs to the server, not to a tab."""

import logging
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from varioport import VarioportError
from varioport.findings import Text
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.result import JobResult

_T = TypeVar("_T")


def attempt(work: Callable[[PageReport], _T], report: PageReport) -> tuple[_T | None, JobResult]:
    """Run `work`, and catch whatever ends it. Returns its value, if any, and its verdict."""
    try:
        report.check_cancelled()
        return work(report), report.finish(None)
    except (VarioportError, OSError, KeyboardInterrupt) as error:
        return None, report.finish(error)
    except Exception as error:  # a plugin can fail in any way, and the page must go on
        logging.getLogger(__name__).exception("%s failed", report.title)
        return None, report.finish(error)


class WorkerQueue:
    """One thread, which runs the user's `jobs` in turn.

    A `background_task` is what the page does unasked, such as a preview. A job cancels it.
    """

    def __init__(self) -> None:
        self.jobs: list[PageReport] = []
        self.background_task: PageReport | None = None
        self.thread = ThreadPoolExecutor(1)

    @property
    def is_idle(self) -> bool:
        return not self.jobs and not self.background_task

    def start_background_task(self, work: Callable[[PageReport], None]) -> PageReport:
        """Only for an idle queue."""
        report = self.background_task = PageReport()

        def run() -> None:
            try:
                work(report)
            finally:
                self.background_task = None

        self.thread.submit(run)
        return report


class JobRunner:
    """Starts jobs, and keeps the `result` of the last one.

    Instruments and downloads have queues of their own, so that neither holds up a file.
    """

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.cable, self.local, self.network = WorkerQueue(), WorkerQueue(), WorkerQueue()
        self._queues = (self.cable, self.local, self.network)
        self.result: JobResult | None = None
        self._is_minor = False
        self.is_tracing = False
        self.revision = 0  # rises whenever an instrument may have changed
        self.terrain_revision = 0  # rises whenever tiles may have been added

    @property
    def running(self) -> list[PageReport]:
        return [report for queue in self._queues for report in queue.jobs[:1]]

    @property
    def main_result(self) -> JobResult | None:
        """The result, unless its job only prepared another, whose outlook then stays in view."""
        return None if self._is_minor else self.result

    def dismiss(self) -> None:
        self.result = None

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def start(
        self,
        queue: WorkerQueue,
        title: Text,
        work: Callable[[PageReport], object],
        *,
        is_minor: bool = False,
    ) -> PageReport:
        """A job that records no finding leaves no result. One that `is_minor` prepares another."""
        report = PageReport(title)
        if self.is_tracing and queue is self.cable:
            report.trace = self.new_folder() / "varioport.trace"

        def run() -> None:
            _, result = attempt(work, report)
            if result.verdict.done or result.verdict.findings:
                self.result, self._is_minor = result, is_minor
            queue.jobs.remove(report)

        self.result = None
        queue.jobs.append(report)
        if task := queue.background_task:
            task.cancel()
        queue.thread.submit(run)
        return report

    def close(self) -> None:
        for queue in self._queues:
            for report in filter(None, [*queue.jobs, queue.background_task]):
                report.cancel()
            queue.thread.shutdown()

"""Runs the page's jobs in threads, and passes their progress and questions to the tabs."""

import logging
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Generic, TypeVar

import varioport
from varioport import InstrumentError, Report, VarioportError
from varioport.findings import FindingType, Impact, Message, Outcome, Text, Verdict
from varioport_plugins.ui.labels import instrument_name

_OTHER_INSTRUMENT = FindingType(
    "page-other-instrument",
    Impact.FAILURE,
    "this is not the instrument that was shown; nothing was changed",
)

_T = TypeVar("_T")

_Inputs = TypeVar("_Inputs")
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class JobResult:
    """The core's verdict, and what the page needs in order to show it.

    `instruments` has the name of the instrument that the job found at each address. `download`
    is a file that the job made for the browser. A job `was_declined` if it ended because the user
    said no, and one that `is_minor` only prepares another.
    """

    title: Text
    verdict: Verdict
    instruments: Mapping[str, Text] = field(default_factory=dict)
    was_cancelled: bool = False
    download: Path | None = None
    trace: Path | None = None
    was_declined: bool = False
    is_minor: bool = False

    @property
    def is_simulated(self) -> bool:
        return any(map(varioport.is_simulator, self.instruments))


@dataclass(frozen=True, eq=False)
class Question:
    """What a job asks. `default` is the index of the usual choice; a removal has none."""

    text: Text
    choices: Sequence[Text]
    default: int | None = None


class PageReport(Report):
    """Passes progress and questions between a job's thread and the tabs.

    If `expected` has names, any other instrument is refused before it is read or written. If
    `answers` is set, `ask_which` takes them or its default, and only lists the question in `asked`.
    A job sets `download` to the file that it made for the browser. Its result is for `screens`.
    """

    def __init__(self, title: Text = "") -> None:
        super().__init__()
        self.title = title
        self.step: tuple[Text, float | None] = ("", None)
        self.question: Question | None = None
        self.answers: Mapping[Text, int] | None = None
        self.asked: list[Question] = []
        self.instruments: dict[str, Text] = {}
        self.expected: Collection[Text] = ()
        self.cancelled = threading.Event()
        self.stops_at_once = True
        self.download: Path | None = None
        self.result: JobResult | None = None
        self.screens: set[str] = set()
        self.is_minor = False
        self.unplugged_at: dict[str, float] = {}
        self._was_declined = False
        self._replies: SimpleQueue[int | None] = SimpleQueue()

    def tell(self, message: Text) -> None:
        self.note(message)

    def identified(self, address: str, model: str, serial: str) -> None:
        name = self.instruments[address] = instrument_name(address, model, serial)
        if self.expected and name not in self.expected:
            raise InstrumentError(_OTHER_INSTRUMENT())
        self.check_cancelled()

    def unplugged(self, address: str) -> None:
        self.unplugged_at[address] = time.monotonic()

    def show_progress(self, label: Text, done: float, total: float) -> None:
        self.step = (label, done / total if total else None)
        self.check_cancelled()

    def check_cancelled(self) -> None:
        """Raise KeyboardInterrupt after a cancel. The core then tells what was done so far."""
        if self.cancelled.is_set() and self.stops_at_once:
            self.stops_at_once = False  # so that it can tidy up undisturbed
            raise KeyboardInterrupt

    def ask(self, question: Text) -> bool:
        self._was_declined = self._ask(Question(question, [Message("Yes, go ahead")])) is None
        return not self._was_declined

    def ask_which(self, question: Text, choices: Sequence[Text], default: int = 0) -> int | None:
        asked = Question(question, choices, default)
        if self.answers is None:
            return self._ask(asked)
        if asked.text not in (each.text for each in self.asked):
            self.asked.append(asked)
        return self.answers.get(asked.text, default)

    def ask_to(self, instruction: Text) -> bool:
        return self._ask(Question(instruction, [Message("I have done that")], 0)) is not None

    def _ask(self, question: Question) -> int | None:
        if not self.title:  # nobody started it, so nobody expects a question
            return None
        self.question = question
        if self.cancelled.is_set():
            self.reply(None)
        return self._replies.get()

    def reply(self, choice: int | None) -> None:
        """Answer the open question with the index of a choice, or decline it with None."""
        if self.question:  # else another tab was quicker
            self.question = None
            self._replies.put(choice)

    def cancel(self) -> None:
        self.cancelled.set()
        self.reply(None)

    def finish(self, error: BaseException | None) -> JobResult:
        """Set `result`. `error` is what ended the job, if it failed."""
        trace = Path(self.trace) if self.trace and Path(self.trace).exists() else None
        was_cancelled = error is not None and self.cancelled.is_set()
        is_refusal = isinstance(error, VarioportError) and "consent" in error.code
        self.result = JobResult(
            self.title,
            self.verdict(error),
            self.instruments,
            was_cancelled,
            self.download,
            trace,
            self._was_declined and is_refusal,
            self.is_minor,
        )
        return self.result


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
    """Starts jobs, and keeps the last `result` of each screen.

    `screen` gives the screen of the tab that is asking, so that one tab leaves another's alone.

    Instruments and downloads have queues of their own, so that neither holds up a file.
    """

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.cable, self.local, self.network = WorkerQueue(), WorkerQueue(), WorkerQueue()
        self._queues = (self.cable, self.local, self.network)
        self.screen: Callable[[], str] = str
        self._results: dict[str, JobResult] = {}
        self._choices: dict[str, object] = {}
        self.is_tracing = False
        self.revision = 0  # rises whenever an instrument may have changed
        self.terrain_revision = 0  # rises whenever tiles may have been added

    @property
    def running(self) -> list[PageReport]:
        return [report for queue in self._queues for report in queue.jobs[:1]]

    @property
    def result(self) -> JobResult | None:
        return self._results.get(self.screen())

    @property
    def main_result(self) -> JobResult | None:
        """The result, unless its job only prepared another, whose outlook then stays in view."""
        return None if self.result and self.result.is_minor else self.result

    def dismiss(self) -> None:
        self._results.pop(self.screen(), None)

    def follow(self, choices: object) -> bool:
        """A result goes once the screen's choices are others. Returns whether they are."""
        earlier, self._choices[self.screen()] = self._choices.get(self.screen(), choices), choices
        if (has_changed := earlier != choices and not self.running) and self.main_result:
            self.dismiss()
        return has_changed

    def go_to(self, screen: str) -> None:
        """A tab takes its running jobs along. A failure stays behind until it is dismissed."""
        for report in self.running:
            report.screens |= {screen} if self.screen() in report.screens else set()
        if self.result and self.result.verdict.outcome is not Outcome.FAILED:
            self.dismiss()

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
        report.screens, report.is_minor = {self.screen()}, is_minor
        if self.is_tracing and queue is self.cable:
            report.trace = self.new_folder() / "varioport.trace"

        def run() -> None:
            _, result = attempt(work, report)
            if result.verdict.done or result.verdict.findings:
                self._results |= dict.fromkeys(report.screens, result)
            queue.jobs.remove(report)

        self.dismiss()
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


@dataclass(frozen=True, eq=False)
class Computation(Generic[_Value]):
    """One state of an AsyncComputed. `result` is None until something was computed."""

    value: _Value | None = None
    result: JobResult | None = None
    is_pending: bool = False

    @property
    def has_failed(self) -> bool:
        return self.result is not None and self.result.verdict.outcome is Outcome.FAILED


class AsyncComputed(Generic[_Inputs, _Value]):
    """Keeps `compute(inputs(), report)` up to date, so that nothing stale stays on the screen.

    `inputs` gives None while there is nothing to compute. A screen that shows the value calls
    `poll` regularly. Work begins once the inputs have not changed for `debounce` seconds.
    """

    def __init__(
        self,
        queue: WorkerQueue,
        inputs: Callable[[], _Inputs | None],
        compute: Callable[[_Inputs, PageReport], _Value],
        debounce: float = 0,
    ) -> None:
        self._queue, self._debounce = queue, debounce
        self._inputs, self._compute = inputs, compute
        self._nothing: Computation[_Value] = Computation()
        self._pending: Computation[_Value] = Computation(is_pending=True)
        self._known: tuple[_Inputs | None, Computation[_Value]] = (None, self._nothing)
        self._wanted: _Inputs | None = None
        self._since = 0.0
        self.report: PageReport | None = None

    @property
    def current(self) -> Computation[_Value]:
        inputs, (known_for, known) = self._inputs(), self._known
        return self._nothing if inputs is None else known if inputs == known_for else self._pending

    @property
    def value(self) -> _Value | None:
        """The value for the present inputs, if it is ready."""
        return self.current.value

    @property
    def latest(self) -> _Value | None:
        """The last value, also while a newer one is on its way, for what would else flicker."""
        return self._known[1].value if self.current.is_pending else self.value

    def poll(self) -> None:
        """Start or cancel the computation, as the inputs require."""
        inputs = self._inputs()
        if inputs != self._wanted:
            self._wanted, self._since = inputs, time.monotonic()
            if self._known[1].has_failed:  # it may go better when these inputs come back
                self._known = (None, self._nothing)
            if self.report:
                self.report.cancel()
        is_due = time.monotonic() - self._since >= self._debounce
        if inputs is not None and is_due and self._queue.is_idle and inputs != self._known[0]:
            self.report = self._queue.start_background_task(partial(self._work, inputs))

    def _work(self, inputs: _Inputs, report: PageReport) -> None:
        value, result = attempt(partial(self._compute, inputs), report)
        if not result.was_cancelled:
            self._known = (inputs, Computation(value, result))

"""The Report of a job on the page: its progress, its questions, and the instruments it met."""

import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Impact, Message, Text
from varioport_plugins.ui.jobs.result import JobResult
from varioport_plugins.ui.labels import instrument_name

_OTHER_INSTRUMENT = FindingType(
    "page-other-instrument",
    Impact.FAILURE,
    "this is not the instrument that was shown; nothing was changed",
)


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
    A job sets `download` to the file that it made for the browser.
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
        self._replies: SimpleQueue[int | None] = SimpleQueue()

    def tell(self, message: Text) -> None:
        self.note(message)

    def identified(self, address: str, model: str, serial: str) -> None:
        name = self.instruments[address] = instrument_name(address, model, serial)
        if self.expected and name not in self.expected:
            raise InstrumentError(_OTHER_INSTRUMENT())
        self.check_cancelled()

    def show_progress(self, label: Text, done: float, total: float) -> None:
        self.step = (label, done / total if total else None)
        self.check_cancelled()

    def check_cancelled(self) -> None:
        """Raise KeyboardInterrupt after a cancel. The core then tells what was done so far."""
        if self.cancelled.is_set() and self.stops_at_once:
            self.stops_at_once = False  # so that it can tidy up undisturbed
            raise KeyboardInterrupt

    def ask(self, question: Text) -> bool:
        return self._ask(Question(question, [Message("Yes, go ahead")])) is not None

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
        self.result = JobResult(
            self.title, self.verdict(error), self.instruments, was_cancelled, self.download, trace
        )
        return self.result

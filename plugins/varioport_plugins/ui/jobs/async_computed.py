"""Previews and lists that follow their inputs, so that nothing stale stays on the screen."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from varioport_plugins.ui.jobs.outcome import Message
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs, Lane, attempt

_Inputs = TypeVar("_Inputs")
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Answer(Generic[_Value]):
    value: _Value | None = None
    failure: str = ""
    messages: tuple[Message, ...] = ()
    is_pending: bool = False


class Derived(Generic[_Inputs, _Value]):
    """`inputs` gives None while there is nothing to work on. A screen that shows the answer calls
    `follow` again and again; work begins once the inputs have rested for `settling` seconds.
    """

    def __init__(
        self,
        jobs: Jobs,
        lane: Lane,
        inputs: Callable[[], _Inputs | None],
        compute: Callable[[_Inputs, PageReport], _Value],
        settling: float = 0,
    ) -> None:
        self._jobs, self._lane, self._settling = jobs, lane, settling
        self._inputs, self._compute = inputs, compute
        self._nothing: Answer[_Value] = Answer()
        self._pending: Answer[_Value] = Answer(is_pending=True)
        self._known: tuple[_Inputs | None, Answer[_Value]] = (None, self._nothing)
        self._wanted: _Inputs | None = None
        self._since = 0.0
        self.report: PageReport | None = None

    @property
    def answer(self) -> Answer[_Value]:
        inputs, (known_for, answer) = self._inputs(), self._known
        return self._nothing if inputs is None else answer if inputs == known_for else self._pending

    @property
    def value(self) -> _Value | None:
        return self.answer.value

    @property
    def latest(self) -> _Value | None:
        """Also while a newer one is on its way, for what would otherwise flicker."""
        return self._known[1].value if self.answer.is_pending else self.value

    def follow(self) -> None:
        inputs = self._inputs()
        if inputs != self._wanted:
            self._wanted, self._since = inputs, time.monotonic()
            if self._known[1].failure:  # it may go better when these inputs come back
                self._known = (None, self._nothing)
            if self.report:
                self.report.cancel()
        has_rested = time.monotonic() - self._since >= self._settling
        if inputs is not None and has_rested and self._lane.is_idle and inputs != self._known[0]:
            self.report = self._jobs.glance(self._lane, partial(self._work, inputs))

    def _work(self, inputs: _Inputs, report: PageReport) -> None:
        value, failure = attempt(partial(self._compute, inputs), report)
        if not (failure and report.cancelled.is_set()):
            self._known = (inputs, Answer(value, failure, report.messages()))

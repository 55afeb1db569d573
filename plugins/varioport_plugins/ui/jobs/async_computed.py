"""Values that are computed in the background, and again whenever their inputs change."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from varioport.findings import Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.result import JobResult
from varioport_plugins.ui.jobs.runner import WorkerQueue, attempt

_Inputs = TypeVar("_Inputs")
_Value = TypeVar("_Value")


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

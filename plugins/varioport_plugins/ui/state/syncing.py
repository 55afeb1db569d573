"""The same waypoints and routes on two sides, each an instrument or a file."""

from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Difference, Kind, UsageError
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.state.connection_monitor import Slot, Unit

Choices = dict[tuple[Kind, str], str]


class Pair(NamedTuple):
    a: Unit | Path
    b: Unit | Path
    track_changes: bool
    route: str | None

    @property
    def names(self) -> dict[str, str]:
        return {"a": self.a.name, "b": self.b.name}

    def sync(self, choices: Choices, report: PageReport, *, dry_run: bool) -> list[Difference]:
        a, b = (side.address if isinstance(side, Unit) else side for side in (self.a, self.b))
        if a == b:
            raise UsageError("A and B are the same; choose another for one of them")
        report.expected = [side.name for side in (self.a, self.b) if isinstance(side, Unit)]
        return varioport.sync(
            a,
            b,
            choices=choices,
            route=self.route,
            track_changes=self.track_changes,
            dry_run=dry_run,
            report=report,
        )


class Syncing:
    def __init__(self, jobs: Jobs, slot: Slot) -> None:
        self._jobs = jobs
        self.slots = {"a": slot, "b": Slot(jobs)}
        self.files: dict[str, Path] = {}
        self.track_changes = False
        self.route = ""
        self.choices: Choices = {}
        self.comparison = Derived(jobs, jobs.cable, self._compared, self._compare)

    @property
    def pair(self) -> Pair | None:
        a, b = (self.files.get(side) or slot.unit for side, slot in self.slots.items())
        return Pair(a, b, self.track_changes, self.route.strip() or None) if a and b else None

    @property
    def has_work(self) -> bool:
        rows = self.comparison.value or []
        return any(row.side or self.choices.get((row.kind, row.name)) for row in rows)

    def _compared(self) -> tuple[Pair, int] | None:
        return (pair, self._jobs.edition) if (pair := self.pair) else None

    def _compare(self, inputs: tuple[Pair, int], report: PageReport) -> list[Difference]:
        self.choices.clear()  # they were made for another comparison
        return inputs[0].sync({}, report, dry_run=True)

    def run(self) -> None:
        if not (pair := self.pair):
            return
        choices = {key: side for key, side in self.choices.items() if side}

        def work(report: PageReport) -> Outcome:
            try:
                rows = pair.sync(choices, report, dry_run=False)
            finally:
                self._jobs.edition += 1
            told = [
                f"{counted(sum(row.side == side for row in rows), 'change')} on {name}"
                for side, name in pair.names.items()
            ]
            conflicts = sum(row.side is None for row in rows)
            left = f"{counted(conflicts, 'conflict')} left alone." if conflicts else ""
            return Outcome(f"Synced: {', '.join(told)}", left, "caution" if left else "good")

        self._jobs.start(self._jobs.cable, "Syncing", work)

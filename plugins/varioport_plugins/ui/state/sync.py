"""The state of the Sync screen: two sides, their differences, and a choice for each conflict."""

from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Dataset, Difference, Kind, SyncResult, UsageError
from varioport.findings import Message, Text
from varioport_plugins.ui.jobs import AsyncComputed, JobRunner, PageReport
from varioport_plugins.ui.serializers import MapLayer, layer_of
from varioport_plugins.ui.state.instruments import ConnectionMonitor, DetectedInstrument

Choices = dict[tuple[Kind, str], str]


class SyncRequest(NamedTuple):
    """The two sides and the options, as the controls stood at one moment."""

    a: DetectedInstrument | Path
    b: DetectedInstrument | Path
    track_changes: bool
    route: str | None

    @property
    def names(self) -> dict[str, Text]:
        return {"a": self.a.name, "b": self.b.name}

    def run(self, choices: Choices, report: PageReport, *, dry_run: bool) -> SyncResult:
        a, b = (side if isinstance(side, Path) else side.address for side in (self.a, self.b))
        if a == b:
            raise UsageError(Message("A and B are the same; choose another for one of them"))
        report.expected = [side.name for side in (self.a, self.b) if not isinstance(side, Path)]
        return varioport.sync(
            a,
            b,
            choices=choices,
            route=self.route,
            track_changes=None if self.track_changes else False,
            dry_run=dry_run,
            report=report,
        )


class SyncComparison(NamedTuple):
    """What a sync would do. `names` are those of the sides, and `layer` has the items.

    A pair's first sync is worth running on equal sides too, as tracking starts with it.
    """

    differences: list[Difference]
    names: dict[str, Text]
    layer: MapLayer
    is_first: bool


class SyncState:
    """A side is a file if `files` has one for it, and else an instrument.

    With `one_cable`, B is whichever instrument the user plugs in after A. Nothing can then be
    compared beforehand, and the job asks about each conflict.
    """

    def __init__(self, jobs: JobRunner, connection: ConnectionMonitor) -> None:
        self._jobs = jobs
        self.connections = {"a": connection, "b": ConnectionMonitor(jobs)}
        self.files: dict[str, Path] = {}
        self.track_changes, self.one_cable = True, False
        self.route = ""
        self.choices: Choices = {}
        self.comparison = AsyncComputed(jobs.cable, self._compared, self._compare)

    @property
    def request(self) -> SyncRequest | None:
        a, b = (self.files.get(side) or each.instrument for side, each in self.connections.items())
        if not a or not b or self.one_cable:
            return None
        return SyncRequest(a, b, self.track_changes, self.route.strip() or None)

    @property
    def missing(self) -> Text:
        """What the user has yet to do, if anything."""
        if self.one_cable:
            is_ready = self.connections["a"].instrument and "a" not in self.files
            return "" if is_ready else Message("Choose the first instrument as side A.")
        if not self.request:
            return Message("Choose both sides first.")
        if not (comparison := self.comparison.value):
            return Message("The sides have not been compared yet.")
        rows = comparison.differences
        if any(row.side or self.choices.get((row.kind, row.name)) for row in rows):
            return ""
        if rows:
            return Message("Choose which side to keep.")
        return "" if comparison.is_first else Message("There is nothing to do.")

    def connections_in_use(self) -> list[ConnectionMonitor]:
        sides = "a" if self.one_cable else "ab"
        return [self.connections[side] for side in sides if side not in self.files]

    def _compared(self) -> tuple[SyncRequest, int] | None:
        return (request, self._jobs.revision) if (request := self.request) else None

    def _compare(self, inputs: tuple[SyncRequest, int], report: PageReport) -> SyncComparison:
        self.choices.clear()  # they were made for another comparison
        rows = inputs[0].run({}, report, dry_run=True)
        items = Dataset.of(item for row in rows for item in (row.a, row.b) if item)
        is_first = any(each.code == "sync-no-past" for each in report.entries)
        return SyncComparison(list(rows), inputs[0].names, layer_of(items), is_first)

    def run(self) -> None:
        request, first = self.request, self.connections["a"].instrument
        choices = {key: side for key, side in self.choices.items() if side}
        track_changes, route = None if self.track_changes else False, self.route.strip() or None

        def work(report: PageReport) -> None:
            try:
                if request:
                    request.run(choices, report, dry_run=False)
                elif first:
                    cable = f"device:{first.address.partition(':')[2]}"
                    varioport.sync(
                        cable, cable, route=route, track_changes=track_changes, report=report
                    )
            finally:
                self._jobs.revision += 1

        self._jobs.start(self._jobs.cable, Message("Sync"), work)

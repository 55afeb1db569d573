"""The state of the Sync screen: two sides, their differences, and a choice for each conflict."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Dataset, Difference, Kind, SyncResult, UsageError, VarioportError
from varioport.findings import Finding, FindingType, Impact, Message, Text
from varioport_plugins.ui.jobs import AsyncComputed, JobRunner, PageReport
from varioport_plugins.ui.serializers import MapLayer, layer_of
from varioport_plugins.ui.state.instruments import ConnectionMonitor, DetectedInstrument

Choices = dict[tuple[Kind, str], str]
_MIXES = FindingType(
    "page-simulator-into-real",
    Impact.CAUTION,
    "a simulator's waypoints are made up, and would go into {side}",
)
_NO_CONSENT = FindingType("page-consent-needed", Impact.FAILURE, "nothing was written")


class SyncRequest(NamedTuple):
    """The two sides and the options, as the controls stood at one moment."""

    a: DetectedInstrument | Path
    b: DetectedInstrument | Path
    track_changes: bool
    route: str | None

    @property
    def names(self) -> dict[str, Text]:
        return {"a": self.a.name, "b": self.b.name}

    @property
    def real_side(self) -> str | None:
        """The letter of the one that is real, if the other is a simulator."""
        sides = {"a": self.a, "b": self.b}.items()
        real = [letter for letter, s in sides if isinstance(s, Path) or not s.is_simulated]
        return real[0] if len(real) == 1 else None

    @property
    def file_stamps(self) -> list[tuple[int, int]]:
        files = (each for each in (self.a, self.b) if isinstance(each, Path) and each.is_file())
        return [((found := each.stat()).st_mtime_ns, found.st_size) for each in files]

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
    """What a sync would do, with the conflicts that are `settled` for a side.

    `names` are those of the sides, and `layer` has the items. A pair's first sync is worth
    running on equal sides too, as tracking starts with it.
    """

    differences: list[Difference]
    names: dict[str, Text]
    layer: MapLayer
    is_first: bool
    settled: Mapping[Difference, str]


class _Inputs(NamedTuple):
    request: SyncRequest
    state: object  # what tells that a side may have changed
    decided: Mapping[Difference, str]


def _still_open(decided: Mapping[Difference, str], rows: Sequence[Difference]) -> list[Difference]:
    """The conflicts among the rows that a choice was made for, when the items were the same."""
    conflicts = [(row.kind, row.name, row.a, row.b) for row in rows if not row.side]
    return [r for r, side in decided.items() if side and (r.kind, r.name, r.a, r.b) in conflicts]


def _choices(settled: Mapping[Difference, str]) -> Choices:
    return {(row.kind, row.name): side for row, side in settled.items()}


def _layer(rows: Sequence[Difference], settled: Choices) -> MapLayer:
    """Of a conflict that is settled, only the item that wins."""
    items = (
        item
        for row in rows
        for side, item in (("a", row.a), ("b", row.b))
        if item and settled.get((row.kind, row.name), side) == side
    )
    return layer_of(Dataset.of(items))


class SyncState:
    """A side is a file if `files` has one for it, and else an instrument.

    With `one_cable`, B is whichever instrument the user plugs in after A. Nothing can then be
    compared beforehand, and the job asks about each conflict.

    `decided` has each conflict that the user has settled, with the side that wins. A choice counts
    only for as long as the two items are the same.
    """

    def __init__(self, jobs: JobRunner, connection: ConnectionMonitor) -> None:
        self._jobs = jobs
        self.connections = {"a": connection, "b": ConnectionMonitor(jobs)}
        self.files: dict[str, Path] = {}
        self.track_changes, self.one_cable = True, False
        self.route = ""
        self.decided: dict[Difference, str] = {}
        self.comparison = AsyncComputed(jobs.cable, self._inputs, self._compare)
        self._last: tuple[object, list[Difference]] = (None, [])

    @property
    def request(self) -> SyncRequest | None:
        a, b = (self.files.get(side) or each.instrument for side, each in self.connections.items())
        if not a or not b or self.one_cable:
            return None
        return SyncRequest(a, b, self.track_changes, self.route.strip() or None)

    def decide(self, conflict: Difference, side: str) -> None:
        key = conflict.kind, conflict.name
        others = {row: s for row, s in self.decided.items() if (row.kind, row.name) != key}
        self.decided = others | {conflict: side}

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
        if any(row.side for row in comparison.differences):
            return ""
        if comparison.differences:
            return Message("Choose which side to keep.")
        return "" if comparison.is_first else Message("There is nothing to do.")

    def connections_in_use(self) -> list[ConnectionMonitor]:
        sides = "a" if self.one_cable else "ab"
        return [self.connections[side] for side in sides if side not in self.files]

    def poll(self) -> None:
        """A result is about one pair and its choices."""
        places = [self.files.get(side) or each.address for side, each in self.connections.items()]
        self._jobs.follow((places, self.track_changes, self.one_cable, self.route, self.decided))

    def _inputs(self) -> _Inputs | None:
        request = self.request
        return request and _Inputs(
            request, (self._jobs.revision, request.file_stamps), self.decided
        )

    def _compare(self, inputs: _Inputs, report: PageReport) -> SyncComparison:
        """A choice can bring up another conflict, so this goes on until none is left to settle."""
        request, settled = inputs.request, dict[Difference, str]()
        rows = self._last[1] if self._last[0] == inputs[:2] else []
        found: list[Finding] | None = None
        while (more := set(_still_open(inputs.decided, rows)) - settled.keys()) or found is None:
            settled |= {row: inputs.decided[row] for row in more}
            with report.withheld() as found:
                rows = list(request.run(_choices(settled), report, dry_run=True))
            if not settled:
                self._last = (inputs[:2], rows)
        report.extend(found)
        if (real := request.real_side) and any(row.side == real for row in rows):
            report.add(_MIXES(side=request.names[real]))
        is_first = any(each.code == "sync-no-past" for each in found)
        return SyncComparison(
            rows, request.names, _layer(rows, _choices(settled)), is_first, settled
        )

    def run(self) -> None:
        request, first, planned = (
            self.request,
            self.connections["a"].instrument,
            self.comparison.value,
        )
        choices = _choices(planned.settled) if planned else {}
        track_changes, route = None if self.track_changes else False, self.route.strip() or None
        shown = self.comparison.current.result
        warnings = [each for each in shown.verdict.findings if each.type is _MIXES] if shown else []

        def work(report: PageReport) -> None:
            for each in warnings:
                if not report.ask(Message("{warning}. Sync all the same?", warning=each.title)):
                    raise VarioportError(_NO_CONSENT())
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

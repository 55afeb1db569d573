"""Runs one sync: opens both sides, decides, asks, writes, and tells the result."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from varioport._internal.files.reading import ENCODING
from varioport._internal.links.address import address_of, is_simulator
from varioport._internal.plugins.options import Given, refuse_unknown
from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings, summary
from varioport._internal.sync.cable import SharedCable, share_a_cable
from varioport._internal.sync.decisions import SyncLedger, all_of
from varioport._internal.sync.file_side import FileSide, locked
from varioport._internal.sync.history import History
from varioport._internal.sync.instrument_side import Connection, InstrumentSide
from varioport._internal.sync.result import Difference
from varioport._internal.sync.routes import RouteSync
from varioport._internal.sync.sides import KINDS, NewObstacle, PendingWrite, Side
from varioport._internal.sync.waypoints import WaypointSync
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding, Message, Text, count_of
from varioport.model import Kind

_NAMES_SHOWN = 20


class SyncOptions(NamedTuple):
    """The arguments of `sync`."""

    prefer: str | None
    choices: Mapping[tuple[Kind, str], str]
    route: str | None
    source_options: Given
    track_changes: bool | None
    yes: bool
    dry_run: bool


class SyncJob:
    """The sides stay open until `stack` closes."""

    _ledger: SyncLedger
    _writes: dict[Side, PendingWrite]

    def __init__(
        self, a: str, b: str, options: SyncOptions, report: Report, stack: ExitStack
    ) -> None:
        self._options, self._report, self._stack = options, report, stack
        self._choices = dict(options.choices)
        self._cable = SharedCable(report, stack)
        self._of_the_plan: list[Finding] = []
        self._may_remove = True
        files = {os.path.realpath(name): name for name in (a, b) if not address_of(name)}
        for path in (
            () if options.dry_run else sorted(files)
        ):  # in one order, lest two wait for ever
            stack.enter_context(locked(files[path], report))
        self._sides = self._open_both(a, b)
        if not any(side.exists for side in self._sides):
            raise UsageError(Message("neither side exists"))
        formats = [side.holder for side in self._sides if isinstance(side, FileSide)]
        declared = [option for each in formats for option in (ENCODING, *each.read_options)]
        refuse_unknown(declared, options.source_options, Message("the source"))
        self._history = None
        if options.track_changes is not False and self._can_track():
            self._history = History(self._sides, options.route, report, may_ask=not options.dry_run)

    def run(self) -> list[Difference]:
        """Carry it out, and return its rows."""
        self._plan()
        if not (self._options.dry_run or all(side.is_connected for side in self._sides)):
            self._ask_about_conflicts()
        if not self._options.dry_run:
            self._ask_about_removals()
        self._report.extend(self._of_the_plan)
        self._report.enforce()
        if not self._options.dry_run:
            self._ask_about_replacements()
            self._write()
        self._report.extend(summary.what_is_done(self._ledger, dry_run=self._options.dry_run))
        self._report.extend(summary.what_remains(self._ledger))
        return self._ledger.differences

    def _open_both(self, a: str, b: str) -> tuple[Side, Side]:
        first, address = self._open(a), address_of(b)
        if (
            address
            and isinstance(first, InstrumentSide)
            and share_a_cable(first.connection.address, address)
        ):
            return first, self._cable.swap_for_second(first, address)
        return first, self._open(b)

    def _open(self, name: str) -> Side:
        if address := address_of(name):
            return InstrumentSide(self._stack.enter_context(Connection(address, self._report)))
        return FileSide(name, self._options.source_options, self._report)

    def _can_track(self) -> bool:
        identities = [side.identity() for side in self._sides]
        for side, identity in zip(self._sides, identities, strict=True):
            if identity and identities.count(identity) == 1:
                continue
            if self._options.track_changes:
                reason = Message("{side} cannot be told from another unit", side=side.label)
                raise UsageError(findings.UNTRACKABLE(reason=reason))
            if not is_simulator(str(side.label)):
                self._report.add(findings.UNTRACKED(side=side.label))
            return False
        return True

    def _plan(self) -> None:
        """Both sides plan before either writes, so that a refusal changes nothing."""
        while True:
            self._ledger = ledger = SyncLedger(*self._sides, self._options.prefer, self._choices)
            ledger.may_remove = self._may_remove
            if self._history:
                self._history.recall(ledger)
            with self._report.withheld() as self._of_the_plan:
                self._compare()
                try:
                    self._writes = {
                        side: side.prepare(edits) if side.is_connected else PendingWrite()
                        for side, edits in ledger.edits.items()
                    }
                except NewObstacle:
                    continue
            return

    def _compare(self) -> None:
        """Routes need their waypoints, so those come first and go last."""
        waypoints = WaypointSync(self._ledger, self._report)
        routes = RouteSync(self._ledger, waypoints, self._report)
        waypoints.follow_changes()
        routes.decide(self._options.route)
        waypoints.bring_back(routes.needing)
        waypoints.merge_new()
        routes.copy()
        waypoints.remove(routes.needing)

    def _ask_about_conflicts(self) -> None:
        """On one cable, another run to settle them would take two more swaps."""
        a, b = self._sides
        ways: list[Text] = [
            Message("Take the version on the first instrument, {side}", side=a.label),
            Message("Take the version on the second instrument, {side}", side=b.label),
            Message("Leave both as they are"),
        ]
        for row in () if self._options.prefer else self._ledger.differences:
            if row.action == "conflict" and (row.kind, row.name) not in self._choices:
                question = Message(
                    "{name} is in conflict: {why}.", name=row.name, why=row.particulars
                )
                if (answer := self._report.ask_which(question, ways, default=2)) in (0, 1):
                    self._choices[row.kind, row.name] = "b" if answer else "a"
        if self._choices != self._options.choices:
            self._plan()

    def _ask_about_removals(self) -> None:
        """One question for both sides, without the removals that were asked about already."""
        asked = self._history.may_empty if self._history else ()
        removals = [
            Message(
                "remove {items} ({names}) from {side}",
                items=count_of(len(names), kind),
                names=_shortened(names),
                side=side.label,
            )
            for side in self._sides
            for kind in (() if side in asked else KINDS)
            if (names := [item.name for item in self._ledger.removed(side, kind)])
        ]
        if not self._agrees_to(removals):
            self._may_remove = False
            self._plan()

    def _ask_about_replacements(self) -> None:
        replacements = [
            Message("replace {files} on {side}", files=list(write.replaces), side=side.label)
            for side, write in self._writes.items()
            if write.replaces
        ]
        if not self._agrees_to(replacements):
            raise VarioportError(findings.NO_CONSENT(changes=all_of(replacements)))

    def _agrees_to(self, changes: Sequence[Text]) -> bool:
        question = Message("Do you want to {changes}?", changes=all_of(changes))
        return not changes or self._options.yes or self._report.ask(question)

    def _write(self) -> None:
        self._apply()
        first, second = self._sides
        if not first.is_connected and self._ledger.edits[first]:
            assert isinstance(first, InstrumentSide)
            assert isinstance(second, InstrumentSide)
            self._cable.swap_back(first, second)
            self._plan()
            self._report.extend(self._of_the_plan)
            self._apply()
        if self._history:
            self._history.end()

    def _apply(self) -> None:
        """Files come last, so that the time in which a keeper's save could undo ours is short."""
        writing = [side for side in self._sides if self._ledger.edits[side]]
        for side in writing:
            side.refuse_if_changed()
        if self._history:
            self._history.begin(self._writes)
        for side in sorted(writing, key=lambda side: isinstance(side, FileSide)):
            self._writes[side].apply()


def _shortened(names: list[str]) -> list[Text]:
    more = Message("and {count} more", count=len(names) - _NAMES_SHOWN)
    return [*names] if len(names) <= _NAMES_SHOWN else [*names[:_NAMES_SHOWN], more]

"""Two-way sync of waypoints and routes: opens both sides, decides, asks, writes, and tells."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from varioport._arguments import Address, address_of, is_simulator, required_address
from varioport._files.formats import ENCODING
from varioport._jobs.sync import findings
from varioport._jobs.sync.decisions import Difference, SyncLedger, SyncResult, all_of
from varioport._jobs.sync.fields import place
from varioport._jobs.sync.history import History
from varioport._jobs.sync.routes import RouteSync
from varioport._jobs.sync.sides import (
    KINDS,
    Connection,
    FileSide,
    InstrumentSide,
    NewObstacle,
    PendingWrite,
    Side,
    locked,
)
from varioport._jobs.sync.waypoints import WaypointSync
from varioport._plugins import Given, refuse_unknown, registry
from varioport._report import Report, running
from varioport._sessions.transports import on_cables
from varioport.errors import InstrumentError, UsageError, VarioportError
from varioport.findings import Finding, Height, Length, Message, Text, count_of
from varioport.model import Kind

__all__ = ["Difference", "SyncResult", "sync"]

_MOST_TRIES = 5

_NAMES_SHOWN = 20


def share_a_cable(a: Address, b: Address) -> bool:
    """Whether both addresses lead to the same serial port."""
    port = _port(a)
    return port is not None and port == _port(b)


def _port(address: Address) -> str | None:
    device = registry().devices.get(address.device)
    if is_simulator(str(address)) or (device and device.medium):
        return None
    if not (port := address.split()[0]):
        cables = [each.address for each in on_cables() if each.likely]
        if len(cables) != 1:
            return None
        port = required_address(cables[0]).port
    return os.path.normcase(os.path.realpath(port))


class SharedCable:
    """The first instrument is read, then the second is read and written, then the first written."""

    def __init__(self, report: Report, stack: ExitStack) -> None:
        self._report, self._stack = report, stack

    def swap_for_second(self, first: InstrumentSide, address: Address) -> InstrumentSide:
        """Read the second instrument in place of the first."""
        identity = first.connection.session.identity
        first.confirm_listing()
        first.unplug()
        instruction = Message(
            "{first} has been read. Unplug it, and plug in the other instrument.",
            first=_unit(first),
        )
        return InstrumentSide(
            self._swap(address, instruction, lambda found: found.session.identity != identity)
        )

    def swap_back(self, first: InstrumentSide, second: InstrumentSide) -> None:
        """Connect the first instrument again, so that it can be written."""
        identity = first.connection.session.identity
        second.unplug()
        instruction = Message(
            "{second} is finished. Unplug it, and plug in {first} again.",
            first=_unit(first),
            second=_unit(second),
        )
        address = first.connection.address
        first.plug_in(self._swap(address, instruction, lambda c: c.session.identity == identity))

    def _swap(
        self, address: Address, instruction: Text, is_expected: Callable[[Connection], bool]
    ) -> Connection:
        request = instruction
        for _ in range(_MOST_TRIES):
            if not self._report.ask_to(request):
                break
            problem: object = Message("that is not the instrument that is needed now")
            try:
                connection = self._stack.enter_context(Connection(address, self._report))
            except InstrumentError as error:
                problem = error
            else:
                if is_expected(connection):
                    return connection
                connection.close()
            request = Message(
                "Not yet: {problem}. {instruction}", problem=problem, instruction=instruction
            )
        raise VarioportError(findings.NOT_SWAPPED())


def _unit(side: InstrumentSide) -> str:
    model, serial, *_ = side.connection.session.identity
    return f"{model} {serial}".strip()


def what_is_done(ledger: SyncLedger, *, dry_run: bool) -> Iterator[Finding]:
    if not ledger.differences and not any(ledger.left_over.values()):
        yield findings.IN_SYNC()
        return
    written = Counter(row.side for row in ledger.differences if row.action != "remove")
    removed = Counter(row.side for row in ledger.differences if row.action == "remove")
    yield (findings.PLANNED if dry_run else findings.WRITTEN)(
        to_a=Message(("{count} item", "{count} items"), count=written["a"]),
        a=ledger.a.label,
        to_b=written["b"],
        b=ledger.b.label,
    )
    for letter, side in zip("ab", ledger.sides, strict=True):
        if removed[letter]:
            told = findings.WOULD_REMOVE if dry_run else findings.REMOVED
            yield told(number=removed[letter], side=side.label)


def what_remains(ledger: SyncLedger) -> Iterator[Finding]:
    """The conflicts, with the farthest apart first, and what must be deleted by hand."""
    for row in ledger.differences:
        if row.action == "conflict":
            distance = row.distance
            yield findings.CONFLICT(
                item=row.a or row.b,
                name=row.name,
                difference=row.particulars,
                distance=None if distance is None else Length(distance),
                positions=[getattr(each, "position", None) for each in (row.a, row.b)],
                order=-(distance or 0),
            )
    for side, items in ledger.pending.items():
        yield from (findings.PENDING(side=side.label, item=each) for each in items)
    for side, waypoints in ledger.left_over.items():
        for each in waypoints:
            elevation = None if each.elevation is None else Height(each.elevation)
            yield findings.LEFT_OVER(
                side=side.label, item=each, position=place(each), elevation=elevation
            )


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
        self._report.extend(what_is_done(self._ledger, dry_run=self._options.dry_run))
        self._report.extend(what_remains(self._ledger))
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


def sync(
    a: str | os.PathLike[str],
    b: str | os.PathLike[str],
    *,
    prefer: str | None = None,
    choices: Mapping[tuple[Kind, str], str] | None = None,
    route: str | None = None,
    source_options: Mapping[str, object] | None = None,
    track_changes: bool | None = None,
    yes: bool = False,
    dry_run: bool = False,
    report: Report | None = None,
) -> SyncResult:
    """Give both sides the same waypoints and routes. Either side may be a file.

    Conflicts are left alone and returned, unless `prefer` is "a" or "b". `choices` names the
    winner of single conflicts by their kind and name, and outranks `prefer`.

    What was changed or deleted on one side since the last sync follows on the other. A removal
    stays pending without `yes`, or the report's `confirm`. Only `confirm` lets a side that looks
    emptied empty the other. With `track_changes=False`, and for a unit that cannot be told from
    others, both sides get the union. `track_changes=True` refuses such a unit.

    If both instruments are on the same port, the report's `wait_for` guides the user through
    swapping them, and its `choose` is asked about each conflict.
    """
    for winner in [prefer or "a", *(choices or {}).values()]:
        if winner not in ("a", "b"):
            raise UsageError(Message("the side that wins is a or b, not {side!r}", side=winner))
    options = SyncOptions(
        prefer, choices or {}, route, source_options or {}, track_changes, yes, dry_run
    )
    with running(report) as job:
        with ExitStack() as stack:
            rows = SyncJob(os.fspath(a), os.fspath(b), options, job.report, stack).run()
        return SyncResult(tuple(rows), verdict=job.verdict())

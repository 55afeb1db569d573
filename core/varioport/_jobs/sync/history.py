"""Tracks changes: compares each side with what it held after the last sync, and records that.

Each side is compared with its own past, as it was read back, so no rounding or shortening looks
like a change. Where the past is unsure, it is forgotten or doubted: an item may then come back or
be a conflict, but is never removed.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from varioport._files import disk
from varioport._jobs.sync import findings
from varioport._jobs.sync.decisions import Match, SyncLedger, all_of
from varioport._jobs.sync.matching import same_place, trace
from varioport._jobs.sync.sides import KINDS, PendingWrite, Side
from varioport._report import Report
from varioport.errors import FormatError
from varioport.findings import Hint, Message, Text, count_of
from varioport.model import Kind, Route, Waypoint
from varioport.plugin import Format
from varioport.toolkit.records import from_json, to_json

_FEW = 5  # so many can go without being most of a list


def _from_version_1(content: dict[str, Any]) -> None:
    """Version 1 did not keep the details of waypoints alike."""
    content["has_details"] = False
    for pair in content["routes"]:
        routes = [pair["a"], pair["b"], *pair.get("writing", {}).values()]
        disk.with_typed_directions(routes)


STATE = disk.Layout("varioport-sync", 2, "sync state", {1: _from_version_1})
_TYPES: dict[Kind, type] = {Kind.WAYPOINTS: Waypoint, Kind.ROUTES: Route}


class PairRecord(NamedTuple):
    """One item as each side `held` it. While a sync writes over it on a side, `writing` has it as
    it was there just before. Keys are the sides' identities.
    """

    held: dict[str, Any]
    writing: dict[str, Any]


@dataclass
class LastSync:
    """`route` is the name by which a side's only route was paired. For each side, `unreadable`
    has the records that could not be read even then, and `sending` the routes on their way to it.
    `emptied` has the sides that looked so, until their losses are settled. `left_over` has the
    outdated waypoints that a side cannot delete; a state of release 0.2.0 lacks that key.
    Without `has_details`, a detail that a side has lost since is not cleared on the other.
    """

    pairs: dict[Kind, list[PairRecord]] = field(
        default_factory=lambda: {kind: [] for kind in _TYPES}
    )
    route: str | None = None
    unreadable: dict[str, list[str]] = field(default_factory=dict)
    sending: dict[str, list[str]] = field(default_factory=dict)
    emptied: set[str] = field(default_factory=set)
    left_over: dict[str, list[Waypoint]] = field(default_factory=dict)
    has_details: bool = True


class StateFile:
    """The state of one pair in the data folder. It is the same whichever side is named first."""

    def __init__(self, identities: Sequence[str]) -> None:
        self._sides = dict(zip("ab", sorted(identities), strict=True))
        digest = hashlib.sha256(ascii(sorted(identities)).encode()).hexdigest()[:16]
        self.path: Path = disk.data_folder() / "sync" / f"{digest}.json"

    def load(self) -> LastSync | None:
        if not self.path.exists():
            return None
        try:
            return self._decode(STATE.load(self.path))
        except FormatError as error:
            cause: object = error
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            cause = Message("{path} is damaged: {cause}", path=self.path, cause=error)
        hint = Hint("If you delete {path}, the next sync starts afresh.", path=self.path)
        raise FormatError(findings.STATE_UNREADABLE(cause=cause, hints=[hint]))

    def save(self, state: LastSync) -> None:
        data = STATE.dumps(self._encode(state))
        if not self.path.exists() or self.path.read_bytes() != data:
            disk.make_folder(self.path.parent)
            disk.save(self.path, data, force=True)

    def _encode(self, state: LastSync) -> dict[str, Any]:
        def lettered(values: dict[str, Any]) -> dict[str, Any]:
            return {key: to_json(values[s]) for key, s in self._sides.items() if values.get(s)}

        return {
            "sides": self._sides,
            "route": state.route,
            "has_details": state.has_details,
            "unreadable": lettered(state.unreadable),
            "sending": lettered(state.sending),
            "left_over": lettered({side: tuple(each) for side, each in state.left_over.items()}),
            "emptied": [key for key, side in self._sides.items() if side in state.emptied],
        } | {
            kind.value: [
                lettered(pair.held) | ({"writing": lettered(pair.writing)} if pair.writing else {})
                for pair in pairs
            ]
            for kind, pairs in state.pairs.items()
        }

    def _decode(self, content: dict[str, Any]) -> LastSync:
        def items(item_type: type, records: dict[str, Any], keys: Any) -> dict[str, Any]:
            return {self._sides[key]: from_json(item_type, records[key]) for key in keys}

        def texts(lists: dict[str, Any]) -> dict[str, list[str]]:
            return {self._sides[key]: list(map(str, lists[key])) for key in lists}

        def pair(item_type: type, record: dict[str, Any]) -> PairRecord:
            writing = record.get("writing", {})
            return PairRecord(items(item_type, record, "ab"), items(item_type, writing, writing))

        if content["sides"] != self._sides:
            raise ValueError(Message("it is about other sides"))
        return LastSync(
            {
                kind: [pair(item_type, each) for each in content[kind]]
                for kind, item_type in _TYPES.items()
            },
            content["route"],
            texts(content["unreadable"]),
            texts(content["sending"]),
            {self._sides[key] for key in content["emptied"]},
            {
                self._sides[key]: [from_json(Waypoint, record) for record in records]
                for key, records in content.get("left_over", {}).items()
            },
            content["has_details"],
        )


def _traced(state: LastSync, kind: Kind, side: Side) -> list[Any]:
    """What each recorded item has become on this side, or None where it is gone."""
    identity = side.identity() or ""
    left_over = state.left_over.get(identity, ())
    items = [item for item in side.items(kind) if item not in left_over]
    return trace([pair.held[identity] for pair in state.pairs[kind]], items)


class History:
    """Call `recall` before the sides are compared, `begin` before any write, and `end` after."""

    _ledger: SyncLedger

    def __init__(
        self, sides: Sequence[Side], route: str | None, report: Report, *, may_ask: bool
    ) -> None:
        self.may_empty: list[Side] = []
        self._report = report
        self._ids = {side: side.identity() or "" for side in sides}
        self._unasked = set(sides if may_ask else ())
        self._file = StateFile(list(self._ids.values()))
        state = self._file.load() if all(side.exists for side in sides) else None
        if state is None:
            report.add(findings.NO_PAST())
        self._state = state or LastSync()
        route = route.lower() if route and any(side.holds_one_route for side in sides) else None
        if self._state.route != route:
            self._state.route, self._state.pairs[Kind.ROUTES] = route, []
        # Where an earlier sync was cut off, and what stood there before it wrote.
        self._cut_off: dict[Match[Any], dict[Side, Any]] = {}
        for side in sides:
            if not all(item for kind in KINDS for item in _traced(self._state, kind, side)):
                side.confirm_listing()

    def recall(self, ledger: SyncLedger) -> None:
        """Enter in the ledger each item that the last sync has seen."""
        self._ledger, state = ledger, self._state
        ledger.may_clear = state.has_details
        for kind in KINDS:
            self._recall(kind)
        for side, identity in self._ids.items():
            ledger.half_sent[side] = state.sending.get(identity, [])
            left_over = state.left_over.get(identity, ())
            ledger.left_over[side] = [w for w in left_over if w in side.dataset.waypoints]
            if not any(self._lost(side, kind) for kind in ledger.matches):
                state.emptied.discard(identity)
            elif self._looks_emptied(side):
                state.emptied.add(identity)  # it would no longer look so once anything is added
            if not set(side.unreadable) <= set(state.unreadable.get(identity, ())):
                self._doubt(side, Message("it has unreadable records"))
            elif identity in state.emptied and not self._confirm_emptying(side):
                self._doubt(side, Message("it looks emptied or reset"))

    def _recall(self, kind: Kind) -> None:
        found = {side: _traced(self._state, kind, side) for side in self._ids}
        for number, pair in enumerate(self._state.pairs[kind]):
            now = {side: item for side in found if (item := found[side][number])}
            writing = {s: pair.writing[i] for s, i in self._ids.items() if i in pair.writing}
            if not now or not writing.keys() <= now.keys():
                continue
            match = Match(now, {side: pair.held[identity] for side, identity in self._ids.items()})
            for side in writing:
                if now[side] != writing[side]:
                    match.doubts[side] = Message("a sync was cut off while it wrote there")
            self._cut_off[match] = {side: writing[side] for side in match.doubts}
            self._ledger.matches[kind].append(match)

    def _doubt(self, side: Side, why: Text) -> None:
        for matches in self._ledger.matches.values():
            for match in matches:
                match.doubts[side] = why

    def _lost(self, side: Side, kind: Kind) -> list[Match[Any]]:
        return [match for match in self._ledger.matches[kind] if side not in match.now]

    def _looks_emptied(self, side: Side) -> bool:
        """Erasing all waypoints can leave those that routes use, and a reset its own examples."""
        matches = self._ledger.matches
        left = {match.now[side].name for match in matches[Kind.WAYPOINTS] if side in match.now}
        routes = () if isinstance(side.holder, Format) else side.dataset.routes
        in_routes = {w.name for route in routes for w in route.waypoints}
        if left <= in_routes and len(self._lost(side, Kind.WAYPOINTS)) > (2 if left else 0):
            return True
        return any(len(self._lost(side, k)) > max(len(matches[k]) / 2, _FEW) for k in matches)

    def _confirm_emptying(self, side: Side) -> bool:
        other = self._ledger.other[side]
        lost = {kind: self._lost(side, kind) for kind in self._ledger.matches}
        if any(self._ledger.preferred(match) is other for each in lost.values() for match in each):
            return False  # the pilot wants it filled again
        question = Message(
            "{side} looks emptied or reset: it has lost {items} since the last sync. "
            "Remove them from {other} too?",
            side=side.label,
            items=all_of([count_of(len(each), kind) for kind, each in lost.items() if each]),
            other=other.label,
        )
        if side in self._unasked and self._report.ask(question):
            self.may_empty.append(other)
        self._unasked.discard(side)
        return other in self.may_empty

    def begin(self, writes: Mapping[Side, PendingWrite]) -> None:
        """Marks what is about to be written, lest a cut-off run pass for the pilot's changes."""
        ledger, state = self._ledger, self._state
        if not any(ledger.edits.values()):
            return
        replaced = {side: {old for old, _ in edits} for side, edits in ledger.edits.items()}

        def at_risk(kind: Kind, match: Match[Any]) -> dict[Side, Any]:
            return {
                side: item
                for side, item in match.now.items()
                if kind in writes[side].rewrites or item in replaced[side]
            }

        for side, edits in ledger.edits.items():
            routes = [new.name for _, new in edits if isinstance(new, Route)]
            state.sending[self._ids[side]] = sorted({*ledger.half_sent[side], *routes})
        state.pairs = {
            kind: [self._old_record(match, at_risk(kind, match)) for match in matches if match.then]
            for kind, matches in ledger.matches.items()
        }
        self._file.save(state)

    def _old_record(self, match: Match[Any], writing: dict[Side, Any]) -> PairRecord:
        return PairRecord(*map(self._by_identity, (match.then, writing | self._cut_off[match])))

    def _by_identity(self, values: Mapping[Side, Any]) -> dict[str, Any]:
        return {self._ids[side]: value for side, value in values.items()}

    def end(self) -> None:
        """Records what the sides now hold. What was left alone keeps its old past."""
        ledger = self._ledger
        datasets = {s: s.read() if ledger.edits[s] else s.dataset for s in ledger.sides}
        state = LastSync(route=self._state.route, unreadable=self._state.unreadable)
        state.left_over = self._by_identity(ledger.left_over)
        is_settled = True
        for kind, matches in ledger.matches.items():
            arrived = self._arrived(matches, {s: s.items(kind, datasets[s]) for s in datasets})
            for match in matches:
                if match in arrived:
                    state.pairs[kind].append(PairRecord(self._by_identity(arrived[match]), {}))
                elif match.then and match.agreed != {}:
                    is_settled = False
                    lacking = {self._ids[side] for side in ledger.sides if side not in match.now}
                    state.emptied |= lacking & self._state.emptied
                    if match.agreed is None or len(match.now) == 2:
                        state.pairs[kind].append(self._old_record(match, {}))
        if is_settled:
            state.unreadable = self._by_identity({s: list(s.unreadable) for s in ledger.sides})
        state.has_details = is_settled or self._state.has_details
        self._file.save(state)

    def _arrived(
        self, matches: Sequence[Match[Any]], held: Mapping[Side, Sequence[Any]]
    ) -> dict[Match[Any], dict[Side, Any]]:
        """The matches that both sides now hold as agreed, and how they hold them."""
        agreed = {match: match.agreed for match in matches if match.agreed}
        found: dict[Match[Any], dict[Side, Any]] = {match: {} for match in agreed}
        for side, listed in held.items():
            items = [item for item in listed if item not in self._ledger.left_over[side]]
            traced = trace([each[side] for each in agreed.values()], items, side.precision)
            spare = set(items) - set(traced)
            for (match, wanted), item in zip(agreed.items(), traced, strict=True):
                if item and _has_arrived(item, wanted[side], match.now.get(side), spare, side):
                    found[match][side] = item
                else:
                    self._report.add(findings.NOT_ARRIVED(side=side.label, item=wanted[side]))
        return {match: items for match, items in found.items() if len(items) == 2}


def _has_arrived(found: Any, wanted: Any, old: Any, spare: set[Any], side: Side) -> bool:
    """An instrument may add where it should replace. One of the two is then among the `spare`."""
    if not isinstance(found, Waypoint):
        return True
    is_doubled = old in spare or (found == old != wanted and any(w.name == old.name for w in spare))
    return same_place(found, wanted, side.precision) and not is_doubled

"""Gives a sync its past, and records its result.

Each side is compared with its own past, as it was read back, so no rounding or shortening looks
like a change. Where the past is unsure, it is forgotten or doubted: an item may then come back or
be a conflict, but is never removed.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from varioport._internal.reporting.report import Report
from varioport._internal.sync.decisions import Ledger, Match
from varioport._internal.sync.matching import distinct, same_place, trace
from varioport._internal.sync.sides import Side, Write
from varioport._internal.sync.state import Link, State, StateFile
from varioport.errors import UsageError
from varioport.model import Dataset, Kind, Route, Waypoint
from varioport.toolkit.units import counted

_FEW = 5  # so many can go without being most of a list


class History:
    _ledger: Ledger

    def __init__(
        self, sides: Sequence[Side], route: str | None, report: Report, *, may_ask: bool
    ) -> None:
        self.may_empty: list[Side] = []
        self._report = report
        self._ids = {side: side.identity() for side in sides}
        if len(set(self._ids.values())) < 2:
            raise UsageError("changes cannot be tracked, as both sides are the same")
        self._unasked = set(sides if may_ask else ())
        self._file = StateFile(list(self._ids.values()))
        state = self._file.load() if all(side.exists for side in sides) else None
        if state is None:
            report.note("these two have no past yet; changes are tracked from this sync on")
        self._state = state or State()
        route = route.lower() if route and any(side.holds_one_route for side in sides) else None
        if self._state.route != route:
            self._state.route, self._state.links[Kind.ROUTES] = route, []
        # Where an earlier sync was cut off, and what stood there before it wrote.
        self._cut_off: dict[Match[Any], dict[Side, Any]] = {}

    def recall(self, ledger: Ledger) -> None:
        """Enters each item that has a past."""
        self._ledger, state = ledger, self._state
        for kind, links in state.links.items():
            self._recall(kind, links)
        for side, identity in self._ids.items():
            ledger.half_sent[side] = state.sending.get(identity, [])
            if not any(self._lost(side, kind) for kind in ledger.matches):
                state.emptied.discard(identity)
            elif self._looks_emptied(side):
                state.emptied.add(identity)  # it would no longer look so once anything is added
            if not set(side.unreadable) <= set(state.unreadable.get(identity, ())):
                self._doubt(side, "it has unreadable records")
            elif identity in state.emptied and not self._confirm_emptying(side):
                self._doubt(side, "it looks emptied or reset")

    def _recall(self, kind: Kind, links: Sequence[Link]) -> None:
        found = {
            side: trace([link.held[identity] for link in links], _items(side.dataset, kind))
            for side, identity in self._ids.items()
        }
        for number, link in enumerate(links):
            now = {side: item for side in found if (item := found[side][number])}
            writing = {s: link.writing[i] for s, i in self._ids.items() if i in link.writing}
            if not now or not writing.keys() <= now.keys():
                continue
            match = Match(now, {side: link.held[identity] for side, identity in self._ids.items()})
            for side in writing:
                if now[side] != writing[side]:
                    match.doubts[side] = "a sync was cut off while it wrote there"
            self._cut_off[match] = {side: writing[side] for side in match.doubts}
            self._ledger.matches[kind].append(match)

    def _doubt(self, side: Side, why: str) -> None:
        for matches in self._ledger.matches.values():
            for match in matches:
                match.doubts[side] = why

    def _lost(self, side: Side, kind: Kind) -> list[Match[Any]]:
        return [match for match in self._ledger.matches[kind] if side not in match.now]

    def _looks_emptied(self, side: Side) -> bool:
        """Erasing all waypoints can leave those that routes use, and a reset its own examples."""
        matches = self._ledger.matches
        left = {match.now[side].name for match in matches[Kind.WAYPOINTS] if side in match.now}
        in_routes = {w.name for route in side.dataset.routes for w in route.waypoints}
        if left <= in_routes and len(self._lost(side, Kind.WAYPOINTS)) > (2 if left else 0):
            return True
        return any(len(self._lost(side, k)) > max(len(matches[k]) / 2, _FEW) for k in matches)

    def _confirm_emptying(self, side: Side) -> bool:
        other = self._ledger.other[side]
        lost = {kind: self._lost(side, kind) for kind in self._ledger.matches}
        if any(self._ledger.preferred(match) is other for each in lost.values() for match in each):
            return False  # the pilot wants it filled again
        what = " and ".join(counted(len(each), k.singular) for k, each in lost.items() if each)
        if side in self._unasked and self._report.confirm(
            f"{side.name} looks emptied or reset: it has lost {what} since the last sync. "
            f"Remove them from {other.name} too?"
        ):
            self.may_empty.append(other)
        self._unasked.discard(side)
        return other in self.may_empty

    def begin(self, writes: Mapping[Side, Write]) -> None:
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
        state.links = {
            kind: [self._old_link(match, at_risk(kind, match)) for match in matches if match.then]
            for kind, matches in ledger.matches.items()
        }
        self._file.save(state)

    def _old_link(self, match: Match[Any], writing: dict[Side, Any]) -> Link:
        return Link(*map(self._by_identity, (match.then, writing | self._cut_off[match])))

    def _by_identity(self, values: Mapping[Side, Any]) -> dict[str, Any]:
        return {self._ids[side]: value for side, value in values.items()}

    def end(self) -> None:
        """Records what the sides now hold. What was left alone keeps its old past."""
        ledger = self._ledger
        datasets = {s: s.read() if ledger.edits[s] else s.dataset for s in ledger.sides}
        state = State(route=self._state.route, unreadable=self._state.unreadable)
        is_settled = True
        for kind, matches in ledger.matches.items():
            arrived = self._arrived(matches, {s: _items(datasets[s], kind) for s in datasets})
            for match in matches:
                if match in arrived:
                    state.links[kind].append(Link(self._by_identity(arrived[match]), {}))
                elif match.then and match.agreed != {}:
                    is_settled = False
                    lacking = {self._ids[side] for side in ledger.sides if side not in match.now}
                    state.emptied |= lacking & self._state.emptied
                    if match.agreed is None or len(match.now) == 2:
                        state.links[kind].append(self._old_link(match, {}))
        if is_settled:
            state.unreadable = self._by_identity({s: list(s.unreadable) for s in ledger.sides})
        self._file.save(state)

    def _arrived(
        self, matches: Sequence[Match[Any]], held: Mapping[Side, Sequence[Any]]
    ) -> dict[Match[Any], dict[Side, Any]]:
        """The matches that both sides now hold as agreed, and how they hold them."""
        agreed = {match: match.agreed for match in matches if match.agreed}
        found: dict[Match[Any], dict[Side, Any]] = {match: {} for match in agreed}
        for side, items in held.items():
            traced = trace([each[side] for each in agreed.values()], items, side.precision)
            spare = set(items) - set(traced)
            for (match, wanted), item in zip(agreed.items(), traced, strict=True):
                is_right = not isinstance(item, Waypoint) or (
                    same_place(item, wanted[side], side.precision)
                    and match.now.get(side) not in spare  # a unit may add where it should replace
                )
                if item and is_right:
                    found[match][side] = item
                else:
                    problem = f"an item is not on {side.name} as it was meant to be; check it there"
                    self._report.warn(problem, wanted[side].name)
        return {match: items for match, items in found.items() if len(items) == 2}


def _items(dataset: Dataset, kind: Kind) -> Sequence[Any]:
    if kind is Kind.WAYPOINTS:
        return distinct(dataset.waypoints)
    return [route for route in dataset.routes if route.points]

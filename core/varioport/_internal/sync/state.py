"""The file that holds what two sides last agreed on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from varioport._internal.files import disk, versioned
from varioport._internal.sync import findings
from varioport.errors import FormatError
from varioport.findings import Hint, Message
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit.records import from_json, to_json


def _from_version_1(content: dict[str, Any]) -> None:
    """Version 1 did not keep the details of waypoints alike."""
    content["has_details"] = False
    for pair in content["routes"]:
        routes = [pair["a"], pair["b"], *pair.get("writing", {}).values()]
        versioned.with_typed_directions(routes)


STATE = versioned.Layout("varioport-sync", 2, "sync state", {1: _from_version_1})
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

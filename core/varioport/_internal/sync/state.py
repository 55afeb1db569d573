"""The file that holds what two sides last agreed on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from varioport._internal.files import disk, versioned
from varioport.errors import FormatError
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit.records import from_json, to_json

STATE = versioned.Layout("varioport-sync", 1, "sync state")
_TYPES: dict[Kind, type] = {Kind.WAYPOINTS: Waypoint, Kind.ROUTES: Route}


class Link(NamedTuple):
    """One item as each side `held` it. While a sync writes over it on a side, `writing` has it as
    it was there just before. Keys are the sides' identities.
    """

    held: dict[str, Any]
    writing: dict[str, Any]


@dataclass
class State:
    """`route` is the name by which a side's only route was paired. For each side, `unreadable`
    has the records that could not be read even then, and `sending` the routes on their way to it.
    `emptied` has the sides that looked so, until their losses are settled.
    """

    links: dict[Kind, list[Link]] = field(default_factory=lambda: {kind: [] for kind in _TYPES})
    route: str | None = None
    unreadable: dict[str, list[str]] = field(default_factory=dict)
    sending: dict[str, list[str]] = field(default_factory=dict)
    emptied: set[str] = field(default_factory=set)


class StateFile:
    """The same file, whichever side is named first."""

    def __init__(self, identities: Sequence[str]) -> None:
        self._sides = dict(zip("ab", sorted(identities), strict=True))
        digest = hashlib.sha256(ascii(sorted(identities)).encode()).hexdigest()[:16]
        self.path: Path = disk.data_folder() / "sync" / f"{digest}.json"

    def load(self) -> State | None:
        if not self.path.exists():
            return None
        try:
            return self._decode(STATE.load(self.path))
        except FormatError as error:
            problem = str(error)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            problem = f"{self.path} is damaged: {error}"
        raise FormatError(f"{problem}. Without that file, the next sync starts afresh")

    def save(self, state: State) -> None:
        data = STATE.dumps(self._encode(state))
        if not self.path.exists() or self.path.read_bytes() != data:
            disk.make_folder(self.path.parent)
            disk.save(self.path, data, force=True)

    def _encode(self, state: State) -> dict[str, Any]:
        def lettered(values: dict[str, Any]) -> dict[str, Any]:
            return {key: to_json(values[s]) for key, s in self._sides.items() if values.get(s)}

        return {
            "sides": self._sides,
            "route": state.route,
            "unreadable": lettered(state.unreadable),
            "sending": lettered(state.sending),
            "emptied": [key for key, side in self._sides.items() if side in state.emptied],
        } | {
            kind.value: [
                lettered(link.held) | ({"writing": lettered(link.writing)} if link.writing else {})
                for link in links
            ]
            for kind, links in state.links.items()
        }

    def _decode(self, content: dict[str, Any]) -> State:
        def items(sort: type, records: dict[str, Any], keys: Any) -> dict[str, Any]:
            return {self._sides[key]: from_json(sort, records[key]) for key in keys}

        def texts(lists: dict[str, Any]) -> dict[str, list[str]]:
            return {self._sides[key]: list(map(str, lists[key])) for key in lists}

        def link(sort: type, record: dict[str, Any]) -> Link:
            writing = record.get("writing", {})
            return Link(items(sort, record, "ab"), items(sort, writing, writing))

        if content["sides"] != self._sides:
            raise ValueError("it is about other sides")
        return State(
            {kind: [link(sort, each) for each in content[kind]] for kind, sort in _TYPES.items()},
            content["route"],
            texts(content["unreadable"]),
            texts(content["sending"]),
            {self._sides[key] for key in content["emptied"]},
        )

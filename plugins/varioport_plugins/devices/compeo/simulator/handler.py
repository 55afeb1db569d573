"""The base of the simulator's request handlers, and the patterns that they share."""

from collections.abc import Callable, Mapping
from typing import Any

from varioport.instrument import Simulator

NAME = r"([^,]{17})"
_MINUTES = r"[0-5]\d\.\d{3}"
PLACE = rf"((?:[0-8]\d{_MINUTES}|9000\.000),[NS],(?:(?:0\d\d|1[0-7]\d){_MINUTES}|18000\.000),[EW])"
Lines = list[str] | str | None  # sentence bodies, raw text, or no reaction at all
# A pattern, its handler, and the seconds that the instrument works on it.
SimulatedCommand = tuple[str, Callable[..., Lines], float]


def key_of(name: str, table: Mapping[str, object]) -> str:
    """The key of the first item of that name: the padded name, with a suffix for a duplicate."""
    return next((key for key in table if key[:17] == name), name)


class CommandHandler:
    """Serves the requests for one kind of stored item."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._draft: list[str] = []  # the sentences so far of a route or CTR
        self._draft_key: object = None

    @property
    def _memory(self) -> dict[str, Any]:
        return self._simulator.memory

    def _commit(self, change: Callable[[], object]) -> list[str]:
        if not self._simulator.loses_upload():
            change()
            self._simulator.on_change()
        return []

    def _collect(self, key: object, index: int, text: str) -> bool:
        """False if the sentence is out of turn."""
        if index == 0:
            self._draft, self._draft_key = [], key
        if key != self._draft_key or index != len(self._draft):
            self._draft_key = None
            return False
        self._draft.append(text)
        return True

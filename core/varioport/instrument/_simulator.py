"""The base class of simulated instruments."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple


class Reply(NamedTuple):
    """Bytes for the computer, after the instrument has worked for `delay` seconds."""

    data: bytes
    delay: float = 0.0


class Simulator(ABC):
    """An instrument that speaks bytes.

    `memory` must be fit for JSON: the core keeps it in a file, and adds timing and line faults.
    """

    def __init__(self, memory: dict[str, Any]) -> None:
        self.memory = memory
        self.on_change: Callable[[], None] = lambda: None
        self.loses_upload: Callable[[], bool] = lambda: False

    def load(self, stored: dict[str, Any]) -> None:
        """Take over a stored memory. A key that it lacks keeps the new instrument's value."""
        self.memory = self.memory | stored

    @abstractmethod
    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        """Take bytes in any pieces, and answer each request as it completes.

        Ask `loses_upload()` before storing an item, and call `on_change()` after.
        """

    def each_second(self, baud: int, now: float) -> bytes:
        """What the instrument sends unasked."""
        return b""

"""Tells a request that a unit does not know from an answer that was lost."""

from collections.abc import Callable
from typing import TypeVar

from varioport.instrument import LinkTrouble, Silence

_T = TypeVar("_T")
_TRIES = 3
_BRIEFLY, _PATIENTLY = 0.3, 2.0  # seconds until an answer begins


class Denied(Silence):
    """Not a byte came, or only what may mean "I do not know that"."""


def if_known(
    attempt: Callable[[float], _T], identify: Callable[[], object], recover: Callable[[], object]
) -> _T | None:
    """The answer, or None if the unit denies it three times, yet says each time who it is.

    `attempt` is told how long to wait. That can be short: if the answer comes late, it arrives in
    place of the identity, and that counts as line trouble and not as a denial.
    """
    denials = troubles = 0
    while denials < _TRIES:
        try:
            try:
                return attempt(_PATIENTLY if troubles else _BRIEFLY)
            except Denied:
                identify()
                denials += 1
        except LinkTrouble:
            if (troubles := troubles + 1) == _TRIES:
                raise
            recover()
    return None

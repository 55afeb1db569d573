"""Airspace sorted into the kinds that a pilot ticks."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from varioport import Airspace
from varioport.toolkit.classes import Effect, effect_of, in_words

GROUPS = {
    Effect.UNKNOWN: "Not known, so it could be anything",
    Effect.RESTRICTING: "Closed, dangerous, or needs a clearance",
    Effect.OPEN: "Open to you",
    Effect.INFORMATION: "For information only",
}


class Sort(NamedTuple):
    """Each airspace has just one, so unticking class G cannot take a zone within it along."""

    effect: Effect
    words: str

    @property
    def is_preset(self) -> bool:
        return self.effect <= Effect.RESTRICTING


def sort_of(airspace: Airspace) -> Sort:
    effect = effect_of(airspace)
    is_type_decisive = airspace.type and effect_of(replace(airspace, type=None)) is not effect
    word = airspace.type if is_type_decisive else airspace.category
    if effect_of(replace(airspace, name="", extras={})) is not effect:
        return Sort(effect, f"{_in_words(word)}, going by its name")
    return Sort(effect, _in_words(word))


@cache
def _in_words(word: str | None) -> str:
    return in_words(word) if word else "no class given"

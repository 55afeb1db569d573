"""Groups airspace into the kinds that a pilot ticks."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from varioport import Airspace
from varioport.findings import Message, Text
from varioport.toolkit.classes import Effect, effect_of, in_words, type_in_name

EFFECTS = {
    Effect.UNKNOWN: Message("Not known, so it could be anything"),
    Effect.RESTRICTING: Message("Closed, dangerous, or needs a clearance"),
    Effect.OPEN: Message("Open to you"),
    Effect.INFORMATION: Message("For information only"),
}


class AirspaceGroup(NamedTuple):
    """Each airspace is in just one, so unticking class G cannot take a zone within it along."""

    effect: Effect
    label: Text

    @property
    def restricts(self) -> bool:
        """Whether it can be infringed. These groups are ticked at first."""
        return self.effect <= Effect.RESTRICTING


def group_of(airspace: Airspace) -> AirspaceGroup:
    """The group is named for the class, the type or the name, whichever decides the effect."""
    effect = effect_of(airspace)
    is_type_decisive = airspace.type and effect_of(replace(airspace, type=None)) is not effect
    word = airspace.type if is_type_decisive else airspace.category
    if effect_of(replace(airspace, name="", extras={})) is not effect:
        return AirspaceGroup(effect, _by_its_name(type_in_name(airspace) or word))
    return AirspaceGroup(effect, _in_words(word))


@cache
def _in_words(word: str | None) -> Text:
    return in_words(word) if word else Message("no class given")


@cache
def _by_its_name(word: str | None) -> Text:
    return Message("{kind}, going by its name", kind=_in_words(word))

"""The finding that the airspace files end, in a pilot's words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from varioport.borders._countries import country_name
from varioport.findings import (
    CommandRef,
    Finding,
    FindingType,
    Hint,
    Impact,
    Length,
    Message,
    OptionRef,
)

if TYPE_CHECKING:
    from varioport.borders._area import Gap

_MOST_NAMED = 4

SOURCES_END = FindingType(
    "sources-end",
    Impact.CAUTION,
    "the airspace files do not cover {places}",
    "airspace there is unknown, and it can also reach across the border",
    hints=[
        Hint(
            "If the files do cover that area, name all their countries with {option}.",
            option=OptionRef("covers", scope="filter"),
        )
    ],
)
BORDER_NEAR = FindingType(
    "uncovered-country-near",
    Impact.NOTICE,
    "the flight passes near a country that the airspace files do not cover, "
    "and whose airspace can reach across the border",
    "{places}",
)


def note_for(gaps: Sequence[Gap]) -> Finding:
    """The note for a flight that stays in the covered area, but comes near these gaps."""
    return BORDER_NEAR(
        countries=[gap.country for gap in gaps],
        places=[_place(gap) for gap in gaps],
        hints=[_download_hint(gap.country) for gap in gaps],
    )


def finding_for(gaps: Sequence[Gap]) -> Finding:
    """`gaps` has the nearest first. It is empty if only the open sea is uncovered."""
    places = [_place(gap) for gap in gaps[:_MOST_NAMED]] or [Message("this part of the sea")]
    if rest := len(gaps[_MOST_NAMED:]):
        places.append(Message(("{count} more country", "{count} more countries"), count=rest))
    return SOURCES_END(
        countries=[gap.country for gap in gaps],
        distances=[Length(round(gap.distance, -2)) for gap in gaps],
        places=places,
        hints=[_download_hint(gap.country) for gap in gaps[:_MOST_NAMED]],
    )


def _place(gap: Gap) -> Message:
    name = country_name(gap.country)
    if gap.is_partial:
        name = Message("a part of {country}", country=name)
    if not gap.distance:
        return name
    # The borders are good to about a kilometre.
    distance = Length(max(round(gap.distance, -3), 1000))
    return Message("{place} ({distance} away)", place=name, distance=distance)


def _download_hint(country: str) -> Hint:
    return Hint(
        "Add an airspace file for {country}. You can download one with {command}.",
        country=country_name(country),
        command=CommandRef("get airspace", (country,)),
    )

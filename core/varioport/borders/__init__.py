"""Where the airspace files of a Dataset end: at national borders, or at the edge of a region.

What a file covers is guessed from where its airspaces lie, unless `Selection.covers` names the
countries. Filters do not change it. The borders are loaded only when they are needed.

A polygon here is a list of rings: the outer one, and then its holes. A ring is an array with rows
of latitude and longitude. Longitudes run on past 180, so that a map can draw them as they are.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from varioport.borders._countries import country_codes, country_name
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
from varioport.model import Coverage, Dataset, Download

if TYPE_CHECKING:
    from varioport.borders._area import Gap
    from varioport.borders._countries import Points

__all__ = ["country_codes", "country_name", "covered_part", "sources_end", "uncovered_land"]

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

_USUAL_REACH = 30_000.0  # metres around a place that has no radius
_LEAST_REACH = 3000.0  # metres; the coasts are so coarse that a launch can seem to be at sea


def note_for(gaps: Sequence[Gap]) -> Finding:
    """The note for a flight that stays in the covered area, but comes near these gaps."""
    return BORDER_NEAR(
        countries=[gap.country for gap in gaps],
        places=[_place(gap) for gap in gaps],
        hints=list(map(_download_hint, gaps)),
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
        hints=list(map(_download_hint, gaps[:_MOST_NAMED])),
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


def _download_hint(gap: Gap) -> Hint:
    if gap.download:
        return other_file_hint(gap.download)
    return Hint(
        "Add an airspace file for {country}. You can download one with {command}.",
        country=country_name(gap.country),
        command=CommandRef("get airspace", (gap.country,)),
    )


def other_file_hint(download: Download) -> Hint:
    """What to do if the catalogue's file is not enough."""
    country = country_name(download.country)
    if download.others:
        return Hint(
            "The catalogue has other files for {country}: {names}. Get one with {command}.",
            country=country,
            names=download.others[:_MOST_NAMED],
            command=CommandRef("get airspace", (download.country,), (OptionRef("name"),)),
        )
    return Hint(
        "The catalogue has no other file for {country}. Ask its national association for one.",
        country=country,
    )


def sources_end(dataset: Dataset, coverage: Coverage | None = None) -> Finding | None:
    """The finding `sources-end`, if the selection or `coverage` reaches land that is not covered.

    The selection is the radius around `Dataset.focus`, or else its box. The finding's data
    has the ISO codes in `countries`, with the nearest first, and how far each is in `distances`.
    """
    focus, box = dataset.focus, dataset.selection.box
    course = coverage.course if coverage else focus and focus.course
    if not (course or box) or not dataset.whole.airspaces:
        return None
    from varioport.borders._area import CoveredArea

    if not course or (box and not (coverage or (focus and focus.radius))):
        assert box
        return finding_for(gaps) if (gaps := CoveredArea(dataset).gaps_in(box)) else None

    radius = max(coverage.radius if coverage else 0, (focus and focus.radius) or 0)
    gaps = CoveredArea(dataset).gaps_near(course, radius or _USUAL_REACH)
    if not radius:  # the edge of a regional file is no surprise, unless the place lies beyond it
        gaps = [gap for gap in gaps if not gap.is_partial or gap.distance <= _LEAST_REACH]
    return finding_for(gaps) if gaps else None


def uncovered_land(
    dataset: Dataset, south: float, west: float, north: float, east: float
) -> list[list[Points]]:
    """The polygons of land in a box that the airspace files do not cover, for a map to shade."""
    import shapely

    from varioport.borders._area import CoveredArea, as_rings, outlined

    east += 360 if east < west else 0
    lands = CoveredArea(dataset).uncovered_land(shapely.box(west, south, east, north))
    return as_rings(outlined(lands, east - west))


def covered_part(dataset: Dataset, coverage: Coverage) -> list[list[Points]]:
    """The polygons of an upload's `coverage`, without the land that the files do not cover."""
    import shapely

    from varioport.borders._area import CoveredArea, as_rings, surroundings

    area = surroundings(coverage.course, coverage.radius)
    # The wider window leaves no sliver along the edge of the area.
    lands = CoveredArea(dataset).uncovered_land(area.envelope.buffer(0.1))
    return as_rings(area.difference(shapely.union_all(lands)))

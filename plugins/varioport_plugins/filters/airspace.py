"""By class and by height. When in doubt, an airspace is kept."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from varioport import Airspace, Dataset, Report
from varioport.model import PRESSURE_SWING, Limit, Reference
from varioport.toolkit.classes import words_of

_HAZARDS = {"P", "R", "Q"}
# How much lower than its figure a floor can be: a low moves a flight level, and the geoid lies
# up to 85 m above the ellipsoid.
_SLACK = {Reference.FLIGHT_LEVEL: PRESSURE_SWING, Reference.ELLIPSOID: 100.0}


def by_class(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    wanted, unwanted = (words_of(*options[key] or ()) for key in ("class", "exclude-class"))
    present = words_of(*(word for each in dataset.airspaces for word in (each.class_, each.type)))
    for word in sorted((wanted | unwanted) - present):
        report.note("no airspace has this class or type", word)

    def keeps(airspace: Airspace) -> bool:
        words = words_of(airspace.class_, airspace.type)
        if not words or (any(map(str.isdecimal, words)) and words.isdisjoint(unwanted)):
            report.note("kept, as its class or type is missing or a mere number", airspace.name)
            return True
        if words & unwanted and words & _HAZARDS - unwanted:
            report.note("kept, as it is prohibited, restricted or dangerous too", airspace.name)
        elif words & unwanted:
            return False
        return not wanted or bool(words & wanted)

    return replace(dataset, airspaces=tuple(filter(keeps, dataset.airspaces)))


def _may_be_below(floor: Limit, height: float) -> bool:
    if floor.metres is None or floor.reference is Reference.GROUND:
        return True
    return floor.metres - _SLACK.get(floor.reference, 0) <= height


def below(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    height = options["below"]
    return replace(
        dataset,
        airspaces=tuple(each for each in dataset.airspaces if _may_be_below(each.floor, height)),
        waypoints=tuple(
            w for w in dataset.waypoints if w.elevation is None or w.elevation <= height
        ),
    )

"""Filters that select airspace by class and by height. When in doubt, an airspace is kept."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from varioport import Airspace, Dataset, Report
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.toolkit.classes import (
    Effect,
    effect_of,
    is_excluded,
    may_reach_below,
    type_in_name,
    words_of,
)
from varioport.toolkit.schedule import may_be_active

_ABSENT = FindingType("class-absent", Impact.NOTICE, "no airspace has this class or type", "{word}")
_KEPT_UNKNOWN = FindingType(
    "kept-without-class",
    Impact.NOTE,
    "kept, as its class or type is missing or tells nothing",
    "{item}",
)
_KEPT_HAZARD = FindingType(
    "kept-as-hazard",
    Impact.NOTICE,
    "kept, as it is prohibited, restricted or dangerous too",
    "{item}",
)
# It belongs to no item, or it would be hidden together with the airspace that it warns of.
_DROPPED = FindingType(
    "restricting-airspace-dropped",
    Impact.CAUTION,
    "dropped with its class, although it restricts",
    "{name} ({type})",
    hints=[
        Hint(
            "To keep the zones that restrict, take their class out of {option}.",
            option=OptionRef("exclude-class", scope="filter"),
        )
    ],
)


def by_class(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep the classes and types that are wanted, and drop those that are not."""
    wanted, unwanted = (words_of(*options[key] or ()) for key in ("class", "exclude-class"))
    present = words_of(
        *(
            word
            for each in dataset.airspaces
            for word in (each.class_, each.type, type_in_name(each))
        )
    )
    report.extend(_ABSENT(word=word) for word in sorted((wanted | unwanted) - present))

    def keeps(airspace: Airspace) -> bool:
        words, named = words_of(airspace.class_, airspace.type), type_in_name(airspace)
        is_vague = any(word.isdecimal() or word == "CUSTOM" for word in words)
        if not words or (is_vague and words.isdisjoint(unwanted)):
            report.add(_KEPT_UNKNOWN(item=airspace))
            return True
        if is_excluded(airspace, unwanted):
            is_only_by_class = (words | {named}) & unwanted <= {"E", "F", "G"}
            if is_only_by_class and effect_of(airspace) is Effect.RESTRICTING:
                type_ = named or airspace.type or airspace.class_
                report.add(_DROPPED(name=airspace.name, type=type_))
            return False
        if words & unwanted:
            report.add(_KEPT_HAZARD(item=airspace))
        return not wanted or bool(words & wanted) or named in wanted

    return replace(dataset.noting(by_class=True), airspaces=tuple(filter(keeps, dataset.airspaces)))


def below(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep the airspace and the waypoints that may lie at or below a height."""
    height = options["below"]
    return replace(
        dataset.noting(below=height),
        airspaces=tuple(each for each in dataset.airspaces if may_reach_below(each, height)),
        waypoints=tuple(
            w for w in dataset.waypoints if w.elevation is None or w.elevation <= height
        ),
    )


def active_on(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep the airspace that is or may be active on any of these days."""
    first, last = options["on"]
    active = (each for each in dataset.airspaces if may_be_active(each, first, last))
    return replace(dataset.noting(day=first), airspaces=tuple(active))

"""By class and by height. When in doubt, an airspace is kept."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from varioport import Airspace, Dataset, Report
from varioport.toolkit.classes import Effect, effect_of, is_excluded, may_reach_below, words_of


def by_class(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    wanted, unwanted = (words_of(*options[key] or ()) for key in ("class", "exclude-class"))
    present = words_of(*(word for each in dataset.airspaces for word in (each.class_, each.type)))
    for word in sorted((wanted | unwanted) - present):
        report.note("no airspace has this class or type", word)

    def keeps(airspace: Airspace) -> bool:
        words = words_of(airspace.class_, airspace.type)
        is_vague = any(word.isdecimal() or word == "CUSTOM" for word in words)
        if not words or (is_vague and words.isdisjoint(unwanted)):
            report.note("kept, as its class or type is missing or tells nothing", airspace.name)
            return True
        if is_excluded(airspace, unwanted):
            if words & unwanted <= {"E", "F", "G"} and effect_of(airspace) is Effect.RESTRICTING:
                problem = "dropped with its class, although it restricts"
                report.caution(problem, f"{airspace.name} ({airspace.type or airspace.class_})")
            return False
        if words & unwanted:
            report.note("kept, as it is prohibited, restricted or dangerous too", airspace.name)
        return not wanted or bool(words & wanted)

    return replace(dataset, airspaces=tuple(filter(keeps, dataset.airspaces)), by_class=True)


def below(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    height = options["below"]
    return replace(
        dataset,
        airspaces=tuple(each for each in dataset.airspaces if may_reach_below(each, height)),
        below=height,
        waypoints=tuple(
            w for w in dataset.waypoints if w.elevation is None or w.elevation <= height
        ),
    )

"""The file formats, and the options that several of them share."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.plugin import Option, Source, yes_or_no

if TYPE_CHECKING:
    from varioport.model import Airspace, Dataset, Limit

_LIMIT_MISSING = FindingType(
    "limit-missing",
    Impact.ALTERED,
    "a missing limit is unknown",
    "{item}: {missing}",
    columns={"item": "Airspace", "missing": "It has"},
)


def _limit(text: str, *, floor: bool) -> Limit:
    from varioport.toolkit.limits import parse_limit

    limit, doubt, unitless = parse_limit(text, floor=floor)
    if doubt or not limit.text or (unitless and limit.value):
        raise ValueError(
            Message("expected a limit such as GND, 1500m, 300m AGL, 4500ft, FL95 or UNL")
        )
    return limit


RECORDER_OPTION = Option(
    "recorder", "also write the recorder's model, firmware and other headers", yes_or_no, False
)
UNIT_OPTION = Option("unit", "the unit of limits that name none", choices=("ft", "m"))
LIMIT_OPTIONS = (
    Option("floor", "the floor of airspace that has none", partial(_limit, floor=True)),
    Option("ceiling", "the ceiling of airspace that has none", partial(_limit, floor=False)),
)


def supply_limits(dataset: Dataset, source: Source) -> Dataset:
    """Fill in missing limits from the options, and report those that stay unknown."""
    given = {side: limit for side in ("floor", "ceiling") if (limit := source.options[side])}

    def supplied(airspace: Airspace) -> Airspace:
        missing = [side for side in ("floor", "ceiling") if _is_missing(getattr(airspace, side))]
        if unknown := [side for side in missing if side not in given]:
            hints = list(map(_hint, unknown))
            lacks = _lacks(unknown)
            source.report.add(
                _LIMIT_MISSING(item=airspace, missing=lacks, line=airspace.line, hints=hints)
            )
        known = {side: given[side] for side in missing if side in given}
        return replace(airspace, **known) if known else airspace

    # A line may be an outline, and takes the limits along in case it becomes airspace.
    noted = {side: str(limit) for side, limit in given.items()}
    tracks = (
        replace(track, extras={**track.extras, **noted}) if noted else track
        for track in dataset.tracks
    )
    return replace(dataset, airspaces=tuple(map(supplied, dataset.airspaces)), tracks=tuple(tracks))


def _lacks(sides: list[str]) -> Message:
    if len(sides) == 2:
        return Message("no floor or ceiling")
    return Message("no floor") if sides == ["floor"] else Message("no ceiling")


def _hint(side: str) -> Hint:
    option = OptionRef(side, scope="source")
    if side == "floor":
        return Hint("If you know the missing floor, give it with {option}.", option=option)
    return Hint("If you know the missing ceiling, give it with {option}.", option=option)


def _is_missing(limit: Limit) -> bool:
    return limit.value is None and str(limit) == "UNKNOWN"

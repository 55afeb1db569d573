"""`-I floor=` and `-I ceiling=`, for the formats in which airspace can lack its limits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from varioport.plugin import Option, Source

if TYPE_CHECKING:
    from varioport.model import Airspace, Dataset, Limit


def _limit(text: str, *, floor: bool) -> Limit:
    from varioport.toolkit.limits import parse_limit

    limit, doubt, unitless = parse_limit(text, floor=floor)
    if doubt or not limit.text or (unitless and limit.value):
        raise ValueError("expected a limit such as GND, 1500m, 300m AGL, 4500ft, FL95 or UNL")
    return limit


LIMIT_OPTIONS = (
    Option("floor", "the floor of airspace that has none", partial(_limit, floor=True)),
    Option("ceiling", "the ceiling of airspace that has none", partial(_limit, floor=False)),
)


def supply_limits(dataset: Dataset, source: Source) -> Dataset:
    """Fills in the limits that are missing, or warns of them."""
    given = {side: limit for side in ("floor", "ceiling") if (limit := source.options[side])}

    def supplied(airspace: Airspace) -> Airspace:
        missing = [side for side in ("floor", "ceiling") if _is_missing(getattr(airspace, side))]
        if unknown := [side for side in missing if side not in given]:
            source.report.warn(
                "a missing limit is unknown; -I floor= and -I ceiling= supply one",
                f"{airspace.name}: no {' or '.join(unknown)}",
                airspace.line,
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


def _is_missing(limit: Limit) -> bool:
    return limit.value is None and str(limit) == "UNKNOWN"

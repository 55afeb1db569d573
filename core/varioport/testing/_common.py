"""What the checks of formats and of instruments share."""

from dataclasses import replace
from typing import Any

import numpy as np

import varioport
from varioport import Dataset, Kind
from varioport._internal.plugins.kept_details import DETAILS
from varioport.model import Airspace, Item, Route, Track
from varioport.plugin import Device, Format
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import distance

HOSTILE = '=A1,"b";</x>&\r\nAC R\n$P*00\t\x1b[2J\\ü'
_PRECISION = 3.0  # metres


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def check_record(record: Format | Device) -> None:
    kinds = {*record.reads, *record.writes, *record.single}
    require(kinds and kinds <= set(Kind), f"its kinds must be among {', '.join(Kind)}")
    unknown = set(record.keeps) - set(DETAILS)
    require(not unknown, f"`keeps` has unknown details: {sorted(unknown)}")


def renamed(dataset: Dataset, text: str) -> Dataset:
    def rename(item: Any) -> Any:
        if isinstance(item, Route):
            points = tuple(replace(p, waypoint=rename(p.waypoint)) for p in item.points)
            item = replace(item, points=points)
        described = {} if isinstance(item, Airspace) else {"description": text}
        return replace(item, name=text + item.name, **described)

    return Dataset.of(rename(item) for kind in Kind for item in dataset.items(kind))


def same_place(old: Item, new: Any) -> bool:
    if isinstance(old, Airspace):
        outlines = [geometry.outline(each.boundary).tolist() for each in (old, new)]
        return all(
            geometry.distance_to(other.boundary, varioport.Position(*point)) < 15
            for points, other in zip(outlines, (new, old), strict=True)
            for point in points[::20]
        )
    if isinstance(old, Track):
        return len(old) == len(new) and np.allclose(
            [old.lat, old.lon], [new.lat, new.lon], rtol=0, atol=2e-5
        )
    if isinstance(old, Route):
        return len(old.points) == len(new.points) and all(
            map(same_place, old.waypoints, new.waypoints)
        )
    return distance(old.position, new.position) < _PRECISION

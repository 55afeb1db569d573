"""What a file that is cut from others may say that it covers."""

from collections.abc import Iterator
from pathlib import PurePath

from varioport.borders._area import CoveredArea, shape_of
from varioport.borders._countries import territories_in
from varioport.model import Box, Dataset, Extract, Focus, Position
from varioport.toolkit.geodesy import distance

_Area = tuple[Focus | Box, tuple[str, ...]]


def extract_of(dataset: Dataset) -> Extract | None:
    """None unless the items were selected by area, or come from an extract."""
    focus, box = dataset.focus, dataset.selection.box
    earlier = [each.extract for each in dataset.origins if each.extract]
    files = tuple(dict.fromkeys(_files(dataset))) or ("the source",)
    if focus and focus.radius is not None:
        reach = min(focus.radius, _room_in(box, focus)) if box else focus.radius
        areas = _around(dataset, focus._replace(radius=reach))
        return Extract(f"{focus.radius / 1000:g} km around {_name(focus)}", files, tuple(areas))
    if box:
        corners = ", ".join(f"{each:g}" for each in box)
        return Extract(f"the box {corners}", files, tuple(_in_box(dataset, box)))
    if not earlier:
        return None
    description = " and ".join(each.description for each in earlier)
    return Extract(description, files, tuple(area for each in earlier for area in each.areas))


def _files(dataset: Dataset) -> Iterator[str]:
    for each in dataset.origins:
        name = PurePath(each.name).name + (f" ({each.date})" if each.date else "")
        yield from each.extract.files if each.extract else [name]


def _name(focus: Focus) -> str:
    position = "{:.4f}, {:.4f}".format(*focus.centre)
    if focus.corridor:
        return f"a route from {position}"
    return f"{focus.name} ({position})" if focus.name else position


def _countries(area: Focus | Box) -> set[str]:
    shape = shape_of(area)
    return {
        each.country
        for each in territories_in(*shape.bounds)
        if each.land.intersects(shape) or max(map(abs, shape.bounds)) > 180
    }


def _around(dataset: Dataset, focus: Focus) -> Iterator[_Area]:
    """A country that the files cover in part is covered only up to its nearest gap."""
    gaps = CoveredArea(dataset).gaps_near(focus.course, focus.radius or 0)
    if whole := _countries(focus) - {gap.country for gap in gaps}:
        yield focus, tuple(sorted(whole))
    for gap in gaps:
        if gap.is_partial and (reach := gap.distance * 0.99 // 100 * 100):
            yield focus._replace(radius=reach), (gap.country,)


def _in_box(dataset: Dataset, box: Box) -> Iterator[_Area]:
    gaps = CoveredArea(dataset).gaps_in(box)
    if whole := _countries(box) - {gap.country for gap in gaps}:
        yield box, tuple(sorted(whole))
    if any(gap.is_partial for gap in gaps):
        middle = shape_of(box).centroid
        focus = Focus(Position(middle.y, (middle.x + 180) % 360 - 180))
        yield from _around(dataset, focus._replace(radius=_room_in(box, focus)))


def _room_in(box: Box, focus: Focus) -> float:
    """The radius around the focus that stays within the box."""
    south, west, north, east = box

    def room(at: Position) -> float:
        if not (south <= at.lat <= north and (at.lon - west) % 360 <= (east - west) % 360):
            return 0
        sides = (south, at.lon), (north, at.lon), (at.lat, west), (at.lat, east)
        return 0.98 * min(distance(at, Position(*side)) for side in sides)

    return min(map(room, focus.course))

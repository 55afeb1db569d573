"""Names for CTRs, which must not land on other airspaces that are stored already."""

from collections.abc import Mapping, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Dataset, Report, VarioportError
from varioport.model import Circle, Ring
from varioport.toolkit.geometry import Plane, outline
from varioport.toolkit.names import fit_names
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import records

_ROUNDING = 10.0  # metres
_FAR_AWAY = shapely.Point(1e9, 1e9)


class Namer:
    """`reach` is how far an earlier upload may have moved a border."""

    def __init__(
        self,
        dataset: Dataset,
        remarks: Sequence[str],
        staying: Mapping[str, Ctr],
        reach: float,
    ) -> None:
        self._airspaces, self._remarks, self._reach = dataset.airspaces, remarks, reach + _ROUNDING
        self._staying = {name.lower(): ctr for name, ctr in staying.items()}
        names = [airspace.name for airspace in dataset.airspaces]
        self._whole = fit_names(names, NAMES, self._may_take, dataset.shared_names)
        self._taken = {name.lower() for name in self._whole}
        self._parts: dict[tuple[int, int], str] = {}

    def names(self, index: int, count: int) -> list[str]:
        """For an airspace in so many parts. A stored name keeps its letter case."""
        names = (
            [self._part(index, n) for n in range(1, count + 1)]
            if count > 1
            else [self._whole[index]]
        )
        return [self._staying[n.lower()].name if n.lower() in self._staying else n for n in names]

    def _part(self, index: int, number: int) -> str:
        if (index, number) not in self._parts:
            forms = NAMES.forms(f"{self._whole[index]} #{number}")
            name = next(
                f
                for f in forms
                if f.lower() not in self._taken and self._may_take(index, f, is_part=True)
            )
            self._taken.add(name.lower())
            self._parts[index, number] = name
        return self._parts[index, number]

    def _may_take(self, index: int, name: str, *, is_part: bool = False) -> bool:
        """A made-up or shared name overwrites only what looks like an earlier upload of it."""
        old = self._staying.get(name.lower())
        if old is None or old.remark != self._remarks[index]:
            return old is None
        original, stored = _areas(self._airspaces[index].boundary, old)
        is_within_reach = original.buffer(self._reach).covers(stored)
        shared = original.intersection(stored).area
        return is_within_reach and shared >= (
            0.5 * stored.area if is_part else 0.95 * original.area
        )


def covers(new: Ctr, old: Ctr) -> bool:
    """Whether overwriting leaves no area without its warning."""
    pairs = (_areas(boundary, old) for boundary in records.boundaries(new, Report()))
    return any(ours.buffer(_ROUNDING).covers(theirs) for ours, theirs in pairs)


def _areas(boundary: Circle | Ring, ctr: Ctr) -> tuple[BaseGeometry, BaseGeometry]:
    """Both on one plane."""
    ring = outline(boundary)
    plane = Plane.around(ring)
    try:
        others = [plane.area(outline(each)) for each in records.boundaries(ctr, Report())]
    except VarioportError:  # on the other side of the Earth
        return plane.area(ring), _FAR_AWAY
    return plane.area(ring), shapely.union_all(others)

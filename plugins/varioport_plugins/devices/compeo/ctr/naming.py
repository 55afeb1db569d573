"""Names the CTRs of an upload, and recognises those that are stored already."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Dataset, Report, VarioportError
from varioport.instrument import Request
from varioport.model import Circle, Limit, Reference, Ring
from varioport.toolkit.fitting import Fitted
from varioport.toolkit.geometry import Plane, along_geodesics, outline
from varioport.toolkit.names import name_airspaces
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import records

Boundary = Circle | Ring
_ROUNDING = 10.0  # metres

_PART = re.compile(r" #\d+(?=(\(\d+\))?$)")
_ENDINGS = re.compile(r"( [NESW]{1,3}\d*)?(\(\d+\)| #\d+|\+)*$")  # what we add to a name


def reach(tolerance: float) -> float:
    """How far an earlier upload may have moved a border, given the tolerance of this one."""
    return max(tolerance, Request({}).tolerance) + _ROUNDING


def boundaries(ctr: Ctr) -> list[Boundary]:
    return list(records.boundaries(ctr, Report()))


def covers(new: Ctr, old: Ctr) -> bool:
    """Whether overwriting leaves no area without its warning."""
    return new.members == old.members or lies_within(old, boundaries(new), _ROUNDING)


def lies_within(ctr: Ctr, others: Sequence[Boundary], margin: float = _ROUNDING) -> bool:
    """Whether no point of the CTR is more than `margin` metres outside the others."""
    stored, theirs = _areas([ctr], others)
    return bool(theirs.buffer(margin * 1.01).covers(stored))


def contain(ctrs: Sequence[Ctr], boundary: Boundary) -> bool:
    """Whether the CTRs together hold the whole boundary, but for rounding."""
    stored, theirs = _areas(ctrs, [boundary])
    return bool(stored.buffer(_ROUNDING).covers(theirs))


def shares(ctr: Ctr, boundary: Boundary) -> tuple[float, float]:
    """Their common area, as a share of the CTR and as a share of the boundary."""
    stored, theirs = _areas([ctr], [boundary])
    theirs = theirs.buffer(0.5)  # a cable has no area of its own
    common = stored.intersection(theirs).area
    return (common / stored.area, common / theirs.area) if common else (0, 0)


def has_limits_within(old: Ctr, new: Ctr) -> bool:
    """Whether the new remark's floor is no higher than the old one's, and its ceiling no lower."""

    def is_at_most(lower: Limit, upper: Limit) -> bool:
        if lower.metres == 0 or upper.reference is Reference.UNLIMITED:
            return True
        if lower.metres is None or upper.metres is None:
            return False
        return lower.reference is upper.reference and lower.metres <= upper.metres

    before, now = records.parse(old.remark), records.parse(new.remark)
    return is_at_most(now.floor, before.floor) and is_at_most(before.ceiling, now.ceiling)


def _areas(ctrs: Sequence[Ctr], others: Sequence[Boundary]) -> tuple[BaseGeometry, BaseGeometry]:
    """The CTRs and the others on one plane, without what lies on the far side of the Earth."""
    if not (own := [boundary for ctr in ctrs for boundary in boundaries(ctr)]):
        return shapely.Polygon(), shapely.Polygon()
    plane = Plane.around(outline(own[0]))
    return _area(own, plane), _area(others, plane)


def _area(shapes: Sequence[Boundary], plane: Plane) -> BaseGeometry:
    """With the edges, as spikes and cables enclose nothing."""
    areas = []
    for ring in map(outline, shapes):
        try:
            xy = plane.project(along_geodesics(ring))
            areas.append(area := plane.area(ring))
        except VarioportError:
            continue
        edge = shapely.LineString([*xy, xy[0]])
        if not area.area or area.length < edge.length - _ROUNDING:
            areas.append(edge.buffer(0.5) if edge.length else shapely.Point(xy[0]).buffer(0.5))
    return shapely.union_all(areas)


class _Wish(NamedTuple):
    """One shape, and the name that it would have on an empty instrument."""

    fitted: Fitted
    part: int
    name: str

    @property
    def is_part(self) -> bool:
        return len(self.fitted.boundaries) > 1


class CtrNamer:
    """Names CTRs beside those `staying`. `reach` is how far an upload may have moved a border."""

    def __init__(self, dataset: Dataset, staying: Mapping[str, Ctr], reach: float) -> None:
        self._whole, self._reach = dataset.whole.airspaces, reach
        self._staying = {name.lower(): ctr for name, ctr in staying.items()}
        uses = Counter(each.name.lower() for each in self._whole)
        self._shared = {name for name, count in uses.items() if count > 1}
        self._shared |= {name.lower() for name in dataset.selection.shared_names}

    def names(self, fitted: Sequence[Fitted]) -> list[list[str]]:
        """For each, a name for every shape. The name of a cut or merged one ends in `+`.

        An earlier upload keeps its name, since a new one would store it twice.
        """
        wishes = list(self._wishes(fitted))
        free = dict(self._staying)
        names: dict[int, str] = {}
        for search in (self._namesake, self._earlier_upload):  # a namesake has the first claim
            for index, wish in enumerate(wishes):
                if index not in names and free and (old := search(wish, free)):
                    names[index] = free.pop(old.name.lower()).name
        taken = set(self._staying)
        for is_first_choice in (True, False):
            for index, wish in enumerate(wishes):
                if index not in names and is_first_choice == (wish.name.lower() not in taken):
                    names[index] = next(f for f in NAMES.forms(wish.name) if f.lower() not in taken)
                    taken.add(names[index].lower())
        given = (names[index] for index in range(len(wishes)))
        return [[next(given) for _ in each.boundaries] for each in fitted]

    def _wishes(self, fitted: Sequence[Fitted]) -> Iterator[_Wish]:
        leads = [next(s for s in each.sources if s.name == each.airspace.name) for each in fitted]
        usual = name_airspaces(leads, NAMES, self._whole)
        marked = [lead for lead, each in zip(leads, fitted, strict=True) if not each.is_true]
        shorter = iter(name_airspaces(marked, NAMES._replace(length=NAMES.length - 1), self._whole))
        for each, name in zip(fitted, usual, strict=True):
            name = name if each.is_true else f"{next(shorter)}+"
            for part in range(len(each.boundaries)):
                ending = f" #{part + 1}" if each.boundaries[1:] else ""
                yield _Wish(each, part, NAMES.fit(name, suffix=ending))

    def _namesake(self, wish: _Wish, stored: Mapping[str, Ctr]) -> Ctr | None:
        """A name alone proves nothing: the CTR may be from another source or program."""
        key = wish.name.lower()
        return self._earlier_upload(wish, {key: stored[key]}) if key in stored else None

    def _earlier_upload(self, wish: _Wish, stored: Mapping[str, Ctr]) -> Ctr | None:
        """The stored CTR that has its limits, a name that it could have had, and its shape."""
        spellings = records.spellings(wish.fitted.airspace)
        alike = [old for old in stored.values() if old.remark in spellings]
        named = [old for old in alike if _may_be_named_for(old.name, wish)]
        named.sort(key=lambda old: old.name.lower() != wish.name.lower())
        return next((old for old in named if self._has_its_shape(wish, old)), None)

    def _has_its_shape(self, wish: _Wish, old: Ctr) -> bool:
        fitted, new = wish.fitted, wish.fitted.boundaries[wish.part]
        if old.members == records.members(new):
            return True
        sources = [each.boundary for each in fitted.sources]
        if not fitted.is_true:
            # It must take neither another site's cut of the airspace, nor the airspace as a whole.
            is_whole = "+" not in old.name and any(contain([old], s) for s in sources)
            return lies_within(old, [new]) or (not is_whole and min(shares(old, new)) >= 0.5)
        if not lies_within(old, sources, max(self._reach, *fitted.shifts)):
            return False
        if wish.is_part:
            return shares(old, sources[0])[0] >= 0.5
        # A cut or a part of it gives way to the whole. An earlier release did not mark its cuts.
        is_alone = fitted.airspace.name.lower() not in self._shared
        return is_alone or shares(old, sources[0])[1] >= 0.95


def _may_be_named_for(stored: str, wish: _Wish) -> bool:
    """Whether any release could have given it this name, from any edition of the file."""
    if NAMES.may_stand_for(stored, wish.name):
        return True
    number = _PART.search(stored)
    if (number[0] if number else "") not in (f" #{wish.part + 1}", "" if wish.part == 0 else None):
        return False
    stem = _ENDINGS.sub("", stored)
    short = stored if stem == stored else f"{stem}(2)"
    return any(NAMES.may_stand_for(short, each.name) for each in wish.fitted.sources)

"""Names for CTRs, which find earlier uploads again and never land on other airspaces."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Dataset, Report, VarioportError
from varioport.model import Circle, Ring
from varioport.toolkit.fitting import Fitted
from varioport.toolkit.geometry import Plane, outline
from varioport.toolkit.names import name_airspaces
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import records, remarks

_ROUNDING = 10.0  # metres
_FAR_AWAY = shapely.Point(1e9, 1e9)
_PART = re.compile(r" #\d+(?=(\(\d+\))?$)")
_ENDINGS = re.compile(r"( [NESW]{1,3}\d*)?(\(\d+\)| #\d+)*$")  # what we add to a name


class _Wish(NamedTuple):
    """One shape, and the name that it would have on an empty instrument."""

    fitted: Fitted
    part: int
    name: str

    @property
    def is_part(self) -> bool:
        return len(self.fitted.boundaries) > 1


class Namer:
    """`reach` is how far an earlier upload may have moved a border."""

    def __init__(self, dataset: Dataset, staying: Mapping[str, Ctr], reach: float) -> None:
        self._whole, self._reach = dataset.whole.airspaces, reach + _ROUNDING
        self._staying = {name.lower(): ctr for name, ctr in staying.items()}
        uses = Counter(each.name.lower() for each in self._whole)
        self._shared = {name for name, count in uses.items() if count > 1}
        self._shared |= {name.lower() for name in dataset.shared_names}

    def names(self, fitted: Sequence[Fitted]) -> list[list[str]]:
        """For each, one for every shape. A stored name keeps its spelling."""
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
        groups = [lead for lead, each in zip(leads, fitted, strict=True) if each.sources[1:]]
        shorter = iter(name_airspaces(groups, NAMES._replace(length=NAMES.length - 1), self._whole))
        for each, name in zip(fitted, usual, strict=True):
            name = f"{next(shorter)}+" if each.sources[1:] else name
            for part in range(len(each.boundaries)):
                ending = f" #{part + 1}" if each.boundaries[1:] else ""
                yield _Wish(each, part, NAMES.fit(name, suffix=ending))

    def _namesake(self, wish: _Wish, stored: Mapping[str, Ctr]) -> Ctr | None:
        """Only an airspace's very own name needs no proof that the two are the same."""
        key = wish.name.lower()
        if key not in stored:
            return None
        is_its_own = wish.name == wish.fitted.airspace.name and key not in self._shared
        if is_its_own and wish.fitted.is_true:
            return stored[key]
        return self._earlier_upload(wish, {key: stored[key]})

    def _earlier_upload(self, wish: _Wish, stored: Mapping[str, Ctr]) -> Ctr | None:
        """One with its limits, a name that it could have had, and its shape."""
        spellings = remarks.spellings(wish.fitted.airspace)
        for old in (old for old in stored.values() if old.remark in spellings):
            has_its_name = NAMES.may_stand_for(old.name, wish.name)
            if not wish.fitted.is_true:  # it must not take another site's cut of the same airspace
                if has_its_name and _covers(wish.fitted.boundaries[wish.part], old):
                    return old
            elif (has_its_name or _may_be_named_for(old.name, wish)) and self._has_its_shape(
                wish, old
            ):
                return old
        return None

    def _has_its_shape(self, wish: _Wish, old: Ctr) -> bool:
        original, stored = _areas(wish.fitted.airspace.boundary, old)
        least = 0.5 * stored.area if wish.is_part else 0.95 * original.area
        return original.intersection(stored).area >= least and bool(
            original.buffer(self._reach).covers(stored)
        )


def _may_be_named_for(stored: str, wish: _Wish) -> bool:
    """By any release, and from any edition of the file."""
    number = _PART.search(stored)
    if (number[0] if number else "") != (f" #{wish.part + 1}" if wish.is_part else ""):
        return False
    name, stem = wish.fitted.airspace.name, _ENDINGS.sub("", stored)
    return NAMES.may_stand_for(stored if stem == stored else f"{stem}(2)", name)


def covers(new: Ctr, old: Ctr) -> bool:
    """Whether overwriting leaves no area without its warning."""
    return any(_covers(boundary, old) for boundary in records.boundaries(new, Report()))


def _covers(boundary: Circle | Ring, old: Ctr) -> bool:
    ours, theirs = _areas(boundary, old)
    return bool(ours.buffer(_ROUNDING).covers(theirs))


def _areas(boundary: Circle | Ring, ctr: Ctr) -> tuple[BaseGeometry, BaseGeometry]:
    """Both on one plane."""
    ring = outline(boundary)
    plane = Plane.around(ring)
    try:
        others = [plane.area(outline(each)) for each in records.boundaries(ctr, Report())]
    except VarioportError:  # on the other side of the Earth
        return plane.area(ring), _FAR_AWAY
    return plane.area(ring), shapely.union_all(others)

"""Names for CTRs, which find earlier uploads again and never land on other airspaces."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from varioport import Dataset
from varioport.toolkit.fitting import Fitted
from varioport.toolkit.names import name_airspaces
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import matching, records, remarks

_PART = re.compile(r" #\d+(?=(\(\d+\))?$)")
_ENDINGS = re.compile(r"( [NESW]{1,3}\d*)?(\(\d+\)| #\d+|\+)*$")  # what we add to a name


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
        """Only an airspace's very own name needs no proof that the two are the same."""
        key = wish.name.lower()
        if key not in stored:
            return None
        is_its_own = wish.name == wish.fitted.airspace.name and key not in self._shared
        if is_its_own and wish.fitted.is_true:
            return stored[key]
        return self._earlier_upload(wish, {key: stored[key]})

    def _earlier_upload(self, wish: _Wish, stored: Mapping[str, Ctr]) -> Ctr | None:
        """The stored CTR that has its limits, a name that it could have had, and its shape."""
        spellings = remarks.spellings(wish.fitted.airspace)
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
            is_whole = "+" not in old.name and any(matching.contain([old], s) for s in sources)
            return matching.lies_within(old, [new]) or (
                not is_whole and min(matching.shares(old, new)) >= 0.5
            )
        if not matching.lies_within(old, sources, max(self._reach, *fitted.shifts)):
            return False
        if wish.is_part:
            return matching.shares(old, sources[0])[0] >= 0.5
        # A cut or a part of it gives way to the whole. An earlier release did not mark its cuts.
        is_alone = fitted.airspace.name.lower() not in self._shared
        return is_alone or matching.shares(old, sources[0])[1] >= 0.95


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

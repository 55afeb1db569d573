"""Names for CTRs, which must not land on other airspaces that are stored already."""

from collections.abc import Mapping, Sequence

import numpy as np

from varioport import Airspace, Report
from varioport.model import Circle, Ring
from varioport.toolkit.geometry import outline
from varioport.toolkit.names import fit_names
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import records


class Namer:
    def __init__(
        self, airspaces: Sequence[Airspace], remarks: Sequence[str], staying: Mapping[str, Ctr]
    ) -> None:
        self._airspaces, self._remarks = airspaces, remarks
        self._staying = {name.lower(): ctr for name, ctr in staying.items()}
        self._whole = fit_names([airspace.name for airspace in airspaces], NAMES, self._may_take)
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
                f for f in forms if f.lower() not in self._taken and self._may_take(index, f)
            )
            self._taken.add(name.lower())
            self._parts[index, number] = name
        return self._parts[index, number]

    def _may_take(self, index: int, name: str) -> bool:
        """A made-up name may overwrite only what looks like an earlier upload of the same."""
        old = self._staying.get(name.lower())
        if old is None:
            return True
        is_numbered = name.endswith(")")
        return overlaps(old, self._airspaces[index].boundary) and not (
            is_numbered and old.remark != self._remarks[index]
        )


def overlaps(ctr: Ctr, boundary: Circle | Ring) -> bool:
    """Whether their bounding boxes do."""
    ours = outline(boundary)
    return any(
        bool(
            np.all(
                (theirs.min(axis=0) <= ours.max(axis=0)) & (ours.min(axis=0) <= theirs.max(axis=0))
            )
        )
        for theirs in map(outline, records.boundaries(ctr, Report()))
    )

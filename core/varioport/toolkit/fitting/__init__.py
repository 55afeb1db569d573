"""Airspace in few enough points and shapes for a sink, and never smaller than the real thing."""

from varioport._report import Report
from varioport.model import Airspace, Circle, Dataset, Ring
from varioport.toolkit.fitting._claim import Choice, Fitted
from varioport.toolkit.fitting._fitter import Fitter
from varioport.toolkit.fitting._ranking import Room, Storage

__all__ = ["Choice", "Fitted", "Fitter", "Room", "Storage", "fit_airspace"]

_PLENTY = Room(10**9, 10**9)


def fit_airspace(
    airspace: Airspace, storage: Storage, report: Report, tolerance: float = 1000.0
) -> list[Circle | Ring]:
    """Boundaries that together contain the airspace, for a sink that limits only each shape.

    Every change is told to the report. The list is empty, and that is reported too, only for an
    airspace that spans nearly half the Earth.
    """
    dataset = Dataset(airspaces=(airspace,))
    choice = Fitter(dataset, storage, tolerance, Report()).all(_PLENTY)
    choice.tell(dataset, report)
    return [boundary for each in choice.fitted for boundary in each.boundaries]

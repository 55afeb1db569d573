"""Airspace in few enough points for a sink, and never smaller than the real thing."""

from varioport._internal.basics.report import Report
from varioport.model import Airspace, Circle, Ring
from varioport.toolkit.fitting._budget import coarsen, least_need, present_need, split_loose
from varioport.toolkit.fitting._medium import Medium, Room
from varioport.toolkit.fitting._shapes import Fitting

__all__ = [
    "Fitting",
    "Medium",
    "Room",
    "coarsen",
    "fit_airspace",
    "least_need",
    "present_need",
    "split_loose",
]


def fit_airspace(
    airspace: Airspace, medium: Medium, report: Report, tolerance: float = 1000.0
) -> list[Circle | Ring]:
    """For a sink with memory to spare: boundaries that together contain the airspace."""
    fittings = [Fitting(airspace, medium, tolerance, report)]
    split_loose(fittings, lambda: Room(10**9, 10**9))
    return list(fittings[0].boundaries())

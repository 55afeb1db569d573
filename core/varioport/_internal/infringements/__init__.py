"""Checks flights against airspace: `varioport.infringements` and its results."""

from varioport._internal.infringements.api import infringements
from varioport._internal.infringements.results import (
    AirspaceBand,
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
)

__all__ = [
    "AirspaceBand",
    "Approach",
    "FlightCheck",
    "FlightOutcome",
    "Infringement",
    "infringements",
]

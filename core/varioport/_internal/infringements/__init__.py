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

# Until the page has moved to `infringements`.
Verdict, Band, CAUTION = FlightCheck, AirspaceBand, "This is an aid, not a ruling."


class Checker:
    def __init__(self, airspaces):  # type: ignore[no-untyped-def]
        self.airspaces = airspaces

    def check(self, track, qnh):  # type: ignore[no-untyped-def]
        return infringements(track, self.airspaces, qnh=qnh)[0]

    def bands(self, track, qnh):  # type: ignore[no-untyped-def]
        return []

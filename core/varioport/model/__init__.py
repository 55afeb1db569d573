"""What passes between sources and sinks: WGS84 degrees, metres and UTC. Unknown is None."""

from varioport.model._airspace import (
    PRESSURE_SWING,
    Activation,
    Airspace,
    Arc,
    Circle,
    Limit,
    Reference,
    Ring,
)
from varioport.model._dataset import (
    Box,
    Coverage,
    Dataset,
    Download,
    Extract,
    Focus,
    Item,
    Kind,
    Origin,
    Selection,
)
from varioport.model._route import Facing, OtherRule, Role, Route, RoutePoint, Shape, Zone
from varioport.model._track import Datum, FlightHeader, Original, Track
from varioport.model._waypoint import Airfield, Position, Waypoint

__all__ = [
    "PRESSURE_SWING",
    "Activation",
    "Airfield",
    "Airspace",
    "Arc",
    "Box",
    "Circle",
    "Coverage",
    "Dataset",
    "Datum",
    "Download",
    "Extract",
    "Facing",
    "FlightHeader",
    "Focus",
    "Item",
    "Kind",
    "Limit",
    "Origin",
    "Original",
    "OtherRule",
    "Position",
    "Reference",
    "Ring",
    "Role",
    "Route",
    "RoutePoint",
    "Selection",
    "Shape",
    "Track",
    "Waypoint",
    "Zone",
]

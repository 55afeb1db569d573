"""Varioport converts waypoints, routes, airspace and flights between files and instruments.

Public are the names in `__all__`, here and in each module whose path has no underscore in front.
"""

from ._arguments import is_simulator
from ._files.disk import data_folder, find_terrain
from ._jobs.desk import Visit, desk
from ._jobs.infringements import (
    AirspaceBand,
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
    infringements,
)
from ._jobs.sync import Difference, SyncResult, sync
from ._jobs.update import LoadedAirspace, loaded_airspace, update
from ._pipeline.api import convert, read, write, write_each
from ._pipeline.sinks import Result
from ._pipeline.sources import files_in
from ._plugins import devices, filters, formats
from ._report import Level, Report, VarioportWarning
from ._sessions.backup import BackupSummary, backups
from ._sessions.instrument import Instrument, RestoreResult, SavedFlights, connect
from ._sessions.transports import attached
from .errors import (
    CapacityError,
    FormatError,
    InstrumentError,
    UsageError,
    VarioportError,
)
from .model import Airspace, Dataset, Kind, Position, Route, Track, Waypoint

__version__: str
__all__ = [
    "Airspace",
    "AirspaceBand",
    "Approach",
    "BackupSummary",
    "CapacityError",
    "Dataset",
    "Difference",
    "FlightCheck",
    "FlightOutcome",
    "FormatError",
    "Infringement",
    "Instrument",
    "InstrumentError",
    "Kind",
    "Level",
    "LoadedAirspace",
    "Position",
    "Report",
    "RestoreResult",
    "Result",
    "Route",
    "SavedFlights",
    "SyncResult",
    "Track",
    "UsageError",
    "VarioportError",
    "VarioportWarning",
    "Visit",
    "Waypoint",
    "attached",
    "backups",
    "connect",
    "convert",
    "data_folder",
    "desk",
    "devices",
    "files_in",
    "filters",
    "find_terrain",
    "formats",
    "infringements",
    "is_simulator",
    "loaded_airspace",
    "read",
    "sync",
    "update",
    "write",
    "write_each",
]

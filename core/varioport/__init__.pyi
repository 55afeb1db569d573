"""Varioport converts waypoints, routes, airspace and flights between files and instruments.

Public are the names in `__all__`, here and in each module whose path has no underscore in front.
"""

from ._internal.desk import Visit, desk
from ._internal.files.default_terrain import find_terrain
from ._internal.files.disk import data_folder
from ._internal.infringements import (
    AirspaceBand,
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
    infringements,
)
from ._internal.instruments.backup_summary import BackupSummary, backups
from ._internal.instruments.instrument import (
    Instrument,
    RestoreResult,
    SavedFlights,
    connect,
)
from ._internal.links.address import is_simulator
from ._internal.links.discovery import attached
from ._internal.pipeline.api import convert, read, write, write_each
from ._internal.pipeline.folders import files_in
from ._internal.pipeline.sinks import Result
from ._internal.plugins.registry import devices, filters, formats
from ._internal.reporting.report import Level, Report, VarioportWarning
from ._internal.sync import Difference, SyncResult, sync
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
    "read",
    "sync",
    "write",
    "write_each",
]

"""Varioport converts waypoints, routes, airspace and flights between files and instruments.

Public are the names in `__all__`, here and in each module whose path has no underscore in front.
"""

import importlib
from typing import TYPE_CHECKING, Any

from varioport.errors import (
    CapacityError,
    FormatError,
    InstrumentError,
    UsageError,
    VarioportError,
)

if TYPE_CHECKING:
    from varioport._internal.desk import Visit, desk
    from varioport._internal.files.default_terrain import find_terrain
    from varioport._internal.files.disk import data_folder
    from varioport._internal.infringements import (
        AirspaceBand,
        Approach,
        FlightCheck,
        FlightOutcome,
        Infringement,
        infringements,
    )
    from varioport._internal.instruments.backup_summary import BackupSummary, backups
    from varioport._internal.instruments.instrument import (
        Instrument,
        RestoreResult,
        SavedFlights,
        connect,
    )
    from varioport._internal.links.address import is_simulator
    from varioport._internal.links.discovery import attached
    from varioport._internal.pipeline.api import convert, read, write, write_each
    from varioport._internal.pipeline.folders import files_in
    from varioport._internal.pipeline.sinks import Result
    from varioport._internal.plugins.registry import devices, filters, formats
    from varioport._internal.reporting.report import Level, Report, VarioportWarning
    from varioport._internal.sync import Difference, SyncResult, sync
    from varioport.model import Airspace, Dataset, Kind, Position, Route, Track, Waypoint

__version__ = "0.3.0"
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

# Imported on first use, so that `varioport --help` does not wait for them.
_HOMES = {
    "_internal.instruments.instrument": ("Instrument", "RestoreResult", "SavedFlights", "connect"),
    "_internal.instruments.backup_summary": ("BackupSummary", "backups"),
    "_internal.pipeline.api": ("convert", "read", "write", "write_each"),
    "_internal.plugins.registry": ("devices", "filters", "formats"),
    "_internal.links.address": ("is_simulator",),
    "_internal.links.discovery": ("attached",),
    "_internal.files.default_terrain": ("find_terrain",),
    "_internal.files.disk": ("data_folder",),
    "_internal.infringements": (
        "AirspaceBand",
        "Approach",
        "FlightCheck",
        "FlightOutcome",
        "Infringement",
        "infringements",
    ),
    "_internal.reporting.report": ("Level", "Report", "VarioportWarning"),
    "_internal.pipeline.folders": ("files_in",),
    "_internal.pipeline.sinks": ("Result",),
    "_internal.desk": ("Visit", "desk"),
    "_internal.sync": ("Difference", "SyncResult", "sync"),
    "model": ("Airspace", "Dataset", "Kind", "Position", "Route", "Track", "Waypoint"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"varioport.{module}"), name)
        raise AttributeError(f"module 'varioport' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

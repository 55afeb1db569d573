"""Varioport converts waypoints, routes, airspace and flights between files and instruments.

The names here, and in `model`, `plugin`, `instrument`, `toolkit` and `testing`, are public.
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
    from varioport._internal.connection import Instrument, connect
    from varioport._internal.pipeline import convert, read, write
    from varioport._internal.registry import devices, formats
    from varioport._internal.report import Level, Report, VarioportWarning
    from varioport._internal.sinks import Result
    from varioport._internal.sync import Difference, sync
    from varioport.model import Airspace, Dataset, Kind, Position, Route, Track, Waypoint

__version__ = "0.1.0"
__all__ = [
    "Airspace",
    "CapacityError",
    "Dataset",
    "Difference",
    "FormatError",
    "Instrument",
    "InstrumentError",
    "Kind",
    "Level",
    "Position",
    "Report",
    "Result",
    "Route",
    "Track",
    "UsageError",
    "VarioportError",
    "VarioportWarning",
    "Waypoint",
    "connect",
    "convert",
    "devices",
    "formats",
    "read",
    "sync",
    "write",
]

# Imported on first use, so that `varioport --help` does not wait for them.
_HOMES = {
    "_internal.connection": ("Instrument", "connect"),
    "_internal.pipeline": ("convert", "read", "write"),
    "_internal.registry": ("devices", "formats"),
    "_internal.report": ("Level", "Report", "VarioportWarning"),
    "_internal.sinks": ("Result",),
    "_internal.sync": ("Difference", "sync"),
    "model": ("Airspace", "Dataset", "Kind", "Position", "Route", "Track", "Waypoint"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"varioport.{module}"), name)
        raise AttributeError(f"module 'varioport' has no attribute {name!r}")

"""What drivers and simulators are built from. See docs/plugins.md."""

from varioport.instrument._capabilities import (
    Closing,
    Configurable,
    Driver,
    Eraser,
    FlightEntry,
    Identity,
    Inspectable,
    Live,
    Logger,
    Reader,
    Reading,
    ScreenLogger,
    Status,
    Uploader,
)
from varioport.instrument._link import Busy, Garbled, Link, LinkTrouble, Silence
from varioport.instrument._plan import Action, Change, Gauge, Plan, Request, State, Step, deliver
from varioport.instrument._setting import Setting, Value
from varioport.instrument._simulator import Reply, Simulator

__all__ = [
    "Action",
    "Busy",
    "Change",
    "Closing",
    "Configurable",
    "Driver",
    "Eraser",
    "FlightEntry",
    "Garbled",
    "Gauge",
    "Identity",
    "Inspectable",
    "Link",
    "LinkTrouble",
    "Live",
    "Logger",
    "Plan",
    "Reader",
    "Reading",
    "Reply",
    "Request",
    "ScreenLogger",
    "Setting",
    "Silence",
    "Simulator",
    "State",
    "Status",
    "Step",
    "Uploader",
    "Value",
    "deliver",
]

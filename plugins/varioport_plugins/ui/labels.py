"""The names of the page's controls, screens and instruments.

Controls and hints both take their words from here, so a hint never names a control that is not
on the page.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Dataset, Kind
from varioport.findings import Message, Text, count_of
from varioport.plugin import Device

_CONTROLS = {
    "activate": Message("Make XCSoar use the files"),
    "activations": Message("Activation times"),
    "airborne": Message("Only the time in the air"),
    "altitude": Message("Altitude"),
    "anonymous": Message("Anonymous"),
    "arcs": Message("Arcs"),
    "as": Message("Turn into"),
    "bbox": Message("Box"),
    "below": Message("Starting below"),
    "ceiling": Message("Ceiling"),
    "checksums": Message("Checksums"),
    "class": Message("Kinds of airspace"),
    "columns": Message("Columns"),
    "competition": Message("Competition task"),
    "compress": Message("Compress"),
    "covers": Message("Countries that the files cover"),
    "date": Message("Date"),
    "dialect": Message("Dialect"),
    "encoding": Message("Encoding"),
    "every": Message("Time between fixes"),
    "exclude-class": Message("Kinds to leave out"),
    "file": Message("File name"),
    "fill-elevation": Message("Fill in missing elevations"),
    "fit": Message("If not all fit"),
    "floor": Message("Floor"),
    "force": Message("Replace files of the same name"),
    "from": Message("Read as"),
    "geoid": Message("Geoid"),
    "ground": Message("Ground"),
    "image": Message("Picture"),
    "infringements": Message("Infringements"),
    "keep": Message("When restoring, remove nothing"),
    "model": Message("Model"),
    "name": Message("Name"),
    "near": Message("Site"),
    "on": Message("Active on"),
    "only": Message("What"),
    "overwrite": Message("Overwrite"),
    "qnh": Message("QNH"),
    "radius": Message("Radius"),
    "replace": Message("Remove what else it holds"),
    "route": Message("Route"),
    "shift-weeks": Message("Shift by weeks"),
    "since": Message("Since"),
    "style": Message("Style"),
    "to": Message("Format"),
    "tolerance": Message("Borders may grow by"),
    "trace": Message("Record a trace"),
    "track-changes": Message("Also follow moves and deletions"),
    "traffic": Message("Traffic"),
    "unique": Message("Without duplicates"),
    "unit": Message("Unit"),
    "until": Message("Until"),
    "verify": Message("Download twice and compare"),
    "version": Message("Version"),
    "warning": Message("Warning distance"),
    "zones": Message("Zones"),
}
FITS = {
    "nearest": Message("Keep what matters most"),
    "widest": Message("Cover the widest circle"),
    "all": Message("Upload nothing"),
}
KINDS = {
    Kind.WAYPOINTS: Message("Waypoints"),
    Kind.ROUTES: Message("Routes and tasks"),
    Kind.AIRSPACES: Message("Airspaces"),
    Kind.TRACKS: Message("Flights"),
}
# Values of options and settings that are words. Others, such as units, are shown as they are.
_WORDS: Mapping[Any, Message] = {
    "airspeed": Message("Airspeed"),
    "alt_above_best_glide": Message("Height above the best glide"),
    "alt_above_goal": Message("Height above the goal"),
    "alt_above_waypoint": Message("Height above the waypoint"),
    "auto": Message("Automatic"),
    "automatic": Message("Automatic"),
    "bearing": Message("Bearing"),
    "blank": Message("Blank"),
    "default": Message("Default"),
    "flight_level": Message("Flight level"),
    "flight_time": Message("Flight time"),
    "glide_air": Message("Glide ratio in air"),
    "glide_ground": Message("Glide ratio over ground"),
    "glide_required": Message("Required glide ratio"),
    "ground_speed": Message("Ground speed"),
    "large": Message("Large"),
    "manual": Message("Manual"),
    "no": Message("No"),
    "off": Message("Off"),
    "on": Message("On"),
    "small": Message("Small"),
    "speed_difference": Message("Speed difference"),
    "temperature": Message("Temperature"),
    "time": Message("Time of day"),
    "to_ctr": Message("Distance to airspace"),
    "to_goal": Message("Distance to the goal"),
    "to_start": Message("Distance to the start"),
    "to_thermal": Message("Distance to the thermal"),
    "to_waypoint": Message("Distance to the waypoint"),
    "track": Message("Track over ground"),
    "wind": Message("Wind"),
    "yes": Message("Yes"),
}
_CHOICES: dict[str, Mapping[Any, Message]] = {"fit": FITS, "only": KINDS, "as": KINDS}


class CommandTarget(NamedTuple):
    """What the page has for a command. Without a screen's `path`, it is a button."""

    label: Message
    path: str = ""


COMMANDS = {
    "backup": CommandTarget(Message("Instrument > Backups"), "/instrument"),
    "convert": CommandTarget(Message("Transfer"), "/transfer"),
    "delete": CommandTarget(Message("Instrument > Contents"), "/instrument"),
    "devices": CommandTarget(Message("Choose an instrument")),
    "flights": CommandTarget(Message("Flights"), "/flights"),
    "formats": CommandTarget(Message("Read as")),
    "get airspace": CommandTarget(Message("Download airspace")),
    "get terrain": CommandTarget(Message("Download terrain")),
    "get waypoints": CommandTarget(Message("Download waypoints")),
    "info": CommandTarget(Message("Instrument"), "/instrument"),
    "infringements": CommandTarget(Message("Flights"), "/flights"),
    "list": CommandTarget(Message("Instrument > Contents"), "/instrument"),
    "restore": CommandTarget(Message("Instrument > Backups"), "/instrument"),
    "settings": CommandTarget(Message("Instrument > Settings"), "/instrument"),
    "sync": CommandTarget(Message("Sync"), "/sync"),
    "update": CommandTarget(Message("Airspace"), "/airspace"),
}


def has_control(name: str) -> bool:
    """Whether the page has a label of its own for this option."""
    return name in _CONTROLS


def control(name: str) -> Text:
    """The label for an option. An outside plugin's option is called by its name."""
    return _CONTROLS.get(name) or name.replace("-", " ").replace("_", " ").capitalize()


def choice(name: str, value: object) -> object:
    """The label for one value of an option or a setting."""
    if isinstance(value, bool):
        return _WORDS["yes" if value else "no"]
    if name == "to":
        return next(
            (Message.declared(f.title) for f in varioport.formats() if f.name == value), value
        )
    return _CHOICES.get(name, _WORDS).get(value, value)


def count_of_kind(count: int, kind: Kind) -> Message:
    """`3 flights`. Pilots say flight for a track, and task for most routes."""
    if kind is Kind.ROUTES:
        return Message(("{count} route or task", "{count} routes or tasks"), count=count)
    return count_of(count, "flights" if kind is Kind.TRACKS else kind)


def contents_of(dataset: Dataset) -> Message:
    """`6 waypoints, 1 flight`."""
    counts = [count_of_kind(len(dataset.items(kind)), kind) for kind in dataset.kinds]
    return Message("{items}", items=counts) if counts else Message("nothing")


def device_at(address: str) -> Device | None:
    """The device plugin that an address names, if it names one."""
    return next((each for each in varioport.devices() if address.startswith(f"{each.name}:")), None)


def place_of(address: str) -> Text:
    """An address as the page shows it while the instrument has not said who it is."""
    device = device_at(address)
    if device and varioport.is_simulator(address):
        return Message("Simulator: {title}", title=Message.declared(device.title))
    return address.partition(":")[2] or Message("Whatever is plugged in")


def instrument_name(address: str, model: Text, serial: str) -> Message:
    """Its model and number. A drive that tells no serial number is known by where it is."""
    name = Message("{model} no. {serial}", model=model, serial=serial) if serial else model
    if varioport.is_simulator(address):
        return Message("simulated {name}", name=name)
    if serial:
        return Message("{name}", name=name)
    place = address.partition(":")[2].partition(",")[0]
    return Message("{model} at {place}", model=model, place=Path(place).name or place)


def declared(facts: Mapping[str, Text]) -> dict[Message, Message]:
    """A driver's facts, which are plain text for programs, as messages."""
    return {Message.declared(name): Message.declared(value) for name, value in facts.items()}

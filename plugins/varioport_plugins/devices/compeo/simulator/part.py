"""MOVING to handler.py."""

from varioport_plugins.devices.compeo.simulator.handler import NAME, PLACE, Lines, key_of
from varioport_plugins.devices.compeo.simulator.handler import CommandHandler as Part
from varioport_plugins.devices.compeo.simulator.handler import SimulatedCommand as Command

__all__ = ["NAME", "PLACE", "Command", "Lines", "Part", "key_of"]

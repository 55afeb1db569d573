from pathlib import Path

import varioport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.connection_monitor import Slot
from varioport_plugins.ui.state.desk import Desk
from varioport_plugins.ui.state.flights import Flights
from varioport_plugins.ui.state.maintenance import Care
from varioport_plugins.ui.state.open_sources import Library
from varioport_plugins.ui.state.preferences import Memory
from varioport_plugins.ui.state.syncing import Syncing
from varioport_plugins.ui.state.transfer import Transfer


class Workspace:
    """All state of the page. The server has one, so a reload or a second tab loses nothing."""

    def __init__(self, scratch: Path) -> None:
        self.jobs = Jobs(scratch)
        self.memory = Memory(varioport.data_folder() / "page.json")
        self.library = Library(self.jobs)
        self.slot = Slot(self.jobs)
        shared = (self.jobs, self.library, self.slot, self.memory)
        self.airspace = AirspaceTransfer(*shared)
        self.transfer = Transfer(*shared)
        self.flights = Flights(*shared)
        self.care = Care(self.jobs, self.slot)
        self.syncing = Syncing(self.jobs, self.slot)
        self.desk = Desk(self.jobs, self.library, self.memory)

    def close(self) -> None:
        self.jobs.close()
        self.memory.save()

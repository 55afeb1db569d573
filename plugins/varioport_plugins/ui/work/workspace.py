from pathlib import Path

import varioport
from varioport_plugins.ui.running.jobs import Jobs
from varioport_plugins.ui.work.airspace import AirspaceTransfer
from varioport_plugins.ui.work.care import Care
from varioport_plugins.ui.work.desk import Desk
from varioport_plugins.ui.work.flights import Flights
from varioport_plugins.ui.work.library import Library
from varioport_plugins.ui.work.memory import Memory
from varioport_plugins.ui.work.slot import Slot
from varioport_plugins.ui.work.syncing import Syncing
from varioport_plugins.ui.work.transfer import Transfer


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

"""The first screen: the jobs, and what is open."""

from functools import partial

from nicegui import ui

from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Scene, overview
from varioport_plugins.ui.widgets.live import live
from varioport_plugins.ui.widgets.primitives import box, button, card, choice
from varioport_plugins.ui.widgets.sources import openers, source_list

_MAIN_JOBS = (
    ("/airspace", "layers", "Load airspace", "Around your site, into the instrument"),
    ("/flights", "paragliding", "Get flights", "Download, look at, check and export them"),
    ("/sync", "sync_alt", "Sync waypoints", "The same on two instruments"),
)


def draw(work: Workspace) -> None:
    library = work.library

    def transfer(target: str) -> None:
        work.transfer.target, work.transfer.separately = target, True
        ui.navigate.to("/transfer")

    with box("scroll"):
        for path, *words in _MAIN_JOBS:
            choice(words[0], words[1], words[2], partial(ui.navigate.to, path)).classes("job")
        with box("pair"):
            choice("flag", "Send a task or waypoints", "", partial(transfer, "instrument"))
            choice("swap_horiz", "Convert files", "", partial(transfer, "file"))
            choice("tune", "Backup and settings", "", partial(ui.navigate.to, "/instrument"))
            choice("groups", "Run a desk", "", partial(ui.navigate.to, "/desk"))
        with card("Open now") as heading:
            with heading:

                @live(lambda: len(library.sources) > 1)
                def _() -> None:
                    if len(library.sources) > 1:
                        button("Close all", None, lambda: library.close(*library.sources))

            empty = "Drop flights, waypoints, tasks or airspace anywhere on this page."
            source_list(library, lambda: library.sources, empty)
            openers(work)


def scene(work: Workspace) -> Scene:
    return Scene(overview(work.library.sources))

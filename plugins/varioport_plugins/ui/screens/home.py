"""The first screen: the jobs, and what is open."""

from functools import partial

from nicegui import ui

from varioport import Kind
from varioport.findings import Message
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.map_view import Scene, overview
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    card,
    choice,
    controls,
    enabled_if,
    hint,
    tab_wording,
)
from varioport_plugins.ui.widgets.results import results
from varioport_plugins.ui.widgets.sources import open_buttons, source_list

MACHINE_MADE = Message("The German and French texts are machine-made, and may have mistakes.")


def draw(work: Workspace) -> None:
    sources = work.open_sources

    def transfer(job: str, target: str) -> None:
        work.switch_transfer(job, target)
        ui.navigate.to("/transfer")

    def go(path: str) -> partial[None]:
        return partial(ui.navigate.to, path)

    jobs = [
        (
            "layers",
            Message("Load airspace"),
            Message("Around your site, into the instrument"),
            go("/airspace"),
        ),
        (
            "paragliding",
            Message("Get flights"),
            Message("Download, look at, check and export them"),
            go("/flights"),
        ),
        (
            "flag",
            Message("Make a task"),
            Message("Copy it from the board, or change one"),
            go("/task"),
        ),
        (
            "send",
            Message("Send a task or waypoints"),
            Message("From a file to the instrument or a phone"),
            partial(transfer, "send", "instrument"),
        ),
        (
            "sync_alt",
            Message("Sync waypoints"),
            Message("The same on two instruments"),
            go("/sync"),
        ),
        (
            "swap_horiz",
            Message("Convert files"),
            Message("From one format to another"),
            partial(transfer, "transfer", "file"),
        ),
        (
            "tune",
            Message("Backup and settings"),
            Message("Look after one instrument"),
            go("/instrument"),
        ),
        (
            "groups",
            Message("Run a desk"),
            Message("Serve many pilots at a competition"),
            go("/desk"),
        ),
    ]
    with controls():
        for job in jobs:
            choice(*job).classes("job")
        if tab_wording().language != "en":
            hint(MACHINE_MADE)
    with results(work.jobs), box("open-now"), card(Message("Open now")) as head:
        with head:
            open_buttons(work, "")
        empty = Message("Drop flights, waypoints, tasks or airspace anywhere on this page.")
        source_list(sources, "", list(Kind), empty)
        close = button(Message("Close all"), None, lambda: sources.close(*sources.all))
        enabled_if(close, lambda: sources.all)


def scene(work: Workspace) -> Scene | None:
    sources = work.open_sources.all
    return Scene(overview(sources)) if sources else None

"""The Airspace screen: the airspace around a site, into an instrument or a file."""

from functools import partial
from pathlib import PurePath

import varioport
from varioport import Kind
from varioport.findings import Message
from varioport_plugins.ui.labels import COMMANDS, control
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.airspace_choices import airspace_scene, kind_fields, place_fields
from varioport_plugins.ui.widgets.destination import (
    destination_card,
    transfer_action,
    transfer_results,
)
from varioport_plugins.ui.widgets.map_view import Scene
from varioport_plugins.ui.widgets.notices import download_after
from varioport_plugins.ui.widgets.primitives import (
    button,
    card,
    choice,
    controls,
    enabled_if,
    hint,
    live,
    on_refresh,
)
from varioport_plugins.ui.widgets.sources import download_dialog, open_buttons, source_list


def draw(work: Workspace) -> None:
    transfer = work.airspace
    work.open_sources.claim(transfer.job, [Kind.AIRSPACES])
    with controls():
        with card(Message("From"), 1) as head:
            with head:
                open_buttons(work, transfer.job, download="get airspace")
            empty = Message("Open your country's airspace file, or drop it on this page.")
            source_list(work.open_sources, transfer.job, [Kind.AIRSPACES], empty)
        with card(control("near"), 2):
            place_fields(transfer)
            kind_fields(transfer)
        destination_card(work, transfer, 3, ["instrument", "file", "folder"])
    transfer_action(transfer)
    with transfer_results(transfer):

        @live(lambda: bool(transfer.sources))
        def _() -> None:
            if not transfer.sources:
                get = partial(download_dialog, work, "get airspace", transfer.job)
                caption = Message("If you have no file yet, get one for your country")
                choice("cloud_download", COMMANDS["get airspace"].label, caption, get)

        on_refresh(transfer.loaded.poll)
        live(lambda: transfer.target == "instrument" and transfer.loaded.latest)(
            partial(_update, transfer)
        )
        for pdf in (each for each in varioport.formats() if each.name == "pdf"):
            save = partial(transfer.save, pdf)
            briefing = button(Message("Save a briefing to print"), "print")
            briefing.on_click(lambda _, save=save: download_after(work.jobs, save()))
            enabled_if(briefing, lambda: transfer.selection() and not work.jobs.local.jobs)
        hint(Message("This never replaces official airspace information."))


def _update(transfer: AirspaceTransfer) -> None:
    """One button for an instrument that Varioport has loaded before."""
    if transfer.target != "instrument" or not (loaded := transfer.loaded.latest):
        return
    files = [
        Message("{name} of {date}", name=PurePath(path).name, date=date)
        if date
        else PurePath(path).name
        for path, date in loaded.files
    ]
    place = [loaded.site.name] if loaded.site and loaded.site.name else []
    caption = Message("It holds {items}.", items=[*files, *place])

    def update() -> None:
        if not transfer.jobs.cable.jobs:
            transfer.update()

    choice("update", Message("Update its airspace from today's files"), caption, update)


def scene(work: Workspace) -> Scene:
    return airspace_scene(work.airspace)

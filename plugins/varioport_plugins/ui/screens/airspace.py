"""The Airspace screen: the airspace around a site, into an instrument or a file."""

from functools import partial

from varioport import Kind
from varioport.findings import Message
from varioport_plugins.ui.labels import COMMANDS, control
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.airspace_choices import airspace_scene, kind_fields, place_fields
from varioport_plugins.ui.widgets.destination import (
    destination_card,
    transfer_action,
    transfer_results,
)
from varioport_plugins.ui.widgets.map_view import Scene
from varioport_plugins.ui.widgets.primitives import card, choice, controls, hint, live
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

        hint(Message("This never replaces official airspace information."))


def scene(work: Workspace) -> Scene:
    return airspace_scene(work.airspace)

"""The dialog for downloading a country's airspace or waypoints."""

from functools import partial
from pathlib import Path

from varioport import Kind
from varioport.borders import country_name
from varioport.findings import Message
from varioport_plugins.ui.labels import COMMANDS, control
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.live import enabled_if
from varioport_plugins.ui.widgets.primitives import (
    choice,
    dialog,
    heading,
    hint,
    main_button,
    text_field,
)

DOWNLOADS = {"get airspace": Kind.AIRSPACES, "get waypoints": Kind.WAYPOINTS}


def download_dialog(work: Workspace, command: str, job: str, country: str = "") -> None:
    """`command` is one of DOWNLOADS, and `country` the ISO code that the dialog starts with."""
    kind = DOWNLOADS[command]

    def start() -> None:
        if typed := place.value.strip():
            work.downloads.get_file(kind, typed, name.value.strip(), job)
            opened.close()

    def reopen(path: Path) -> None:
        work.open_sources.open_files([path], job)
        opened.close()

    with dialog(COMMANDS[command].label) as opened:
        hint(Message("The files are found through XCSoar's catalogue. They are not official."))
        place = text_field(Message("Country"), value=tr(country_name(country)) if country else "")
        place.props("autofocus").on("keydown.enter", start)
        name = text_field(control("name"))
        hint(Message("Leave the name empty, and you can choose among the country's files."))
        enabled_if(main_button(Message("Download"), "cloud_download", start), lambda: place.value)
        if stored := work.downloads.stored(kind):
            heading(Message("Downloaded earlier"), 3)
            for path in stored:
                choice("description", path.name, Message("Open it as it is"), partial(reopen, path))

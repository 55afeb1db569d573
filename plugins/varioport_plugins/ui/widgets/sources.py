"""Widgets for opening files, folders and instruments, and the list of what is open."""

from collections.abc import Collection
from functools import partial
from typing import Any

from nicegui import context

import varioport
from varioport import Kind
from varioport.findings import Message, Outcome
from varioport.plugin import Option
from varioport_plugins.ui.labels import COMMANDS, contents_of, control
from varioport_plugins.ui.state.open_sources import OpenSource, OpenSources
from varioport_plugins.ui.state.saving import filled_in
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.downloads import download_dialog
from varioport_plugins.ui.widgets.file_browser import browse
from varioport_plugins.ui.widgets.findings import full_findings, notes
from varioport_plugins.ui.widgets.language import tab_wording
from varioport_plugins.ui.widgets.live import live, paged_list
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.picker import pick_instrument
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    dialog,
    hint,
    icon_button,
    main_button,
    select,
    tick,
    titled,
)

_ENCODING = Option("encoding", "how the text is encoded, such as cp1250, if names look wrong")


def current_job() -> str:
    """The job of this tab's screen, which files are opened for."""
    return str(context.client.storage.get("job", ""))


def open_buttons(
    work: Workspace, job: str, *, instruments: bool = True, download: str = ""
) -> None:
    """Buttons for the heading of a card. What they open is ticked for `job`.

    `download` is the command for which there is a button too, such as `get airspace`.
    """
    sources = work.open_sources
    context.client.storage["job"] = job

    def open_folder() -> None:
        take = partial(sources.open_folder, job=job)
        browse(Message("Open a folder"), work.preferences.folder, take)

    files = button(Message("Open files"), None).on("click", js_handler="() => chooseFiles()")
    files.props["data-job"] = job  # also tells the script whom dropped files are for
    icon_button(Message("Open a folder"), "folder_open", open_folder)
    if instruments:
        read = partial(pick_instrument, work, partial(sources.open_instrument, job=job))
        icon_button(Message("Read from an instrument"), "usb", read)
    if download:
        get = partial(download_dialog, work, download, job)
        icon_button(COMMANDS[download].label, "cloud_download", get)


def source_list(sources: OpenSources, job: str, kinds: Collection[Kind], empty: object) -> None:
    """The sources that a job can use, in a box of fixed height. The job "" has no ticks."""

    def listed() -> list[OpenSource]:
        return sources.listed(job, *kinds)

    def draw(source: OpenSource) -> None:
        with box("entry source"):
            if job and source.dataset:
                tick(source.name, sources.ticks[job], [source.key])
            held = (
                Message("Could not be read") if source.has_failed else contents_of(source.dataset)
            )
            titled(source.name, held)
            source_buttons(sources, source)

    with box("rows sources"):
        paged_list(listed, draw)

        @live(lambda: not listed())
        def _() -> None:
            if not listed():
                hint(empty).classes("empty")


def source_buttons(sources: OpenSources, source: OpenSource) -> None:
    """One shows what its reader found, and the other closes it."""
    about, name = partial(_about, sources, source), source.name
    if source.has_failed:
        icon_button(Message("Problems in {name}", name=name), "error", about).classes("bad")
    elif source.verdict.outcome is Outcome.ATTENTION:
        icon_button(Message("Warnings for {name}", name=name), "warning", about).classes("caution")
    else:
        icon_button(Message("About {name}", name=name), "tune", about)
    icon_button(Message("Close {name}", name=name), "close", partial(sources.close, source))


def _about(sources: OpenSources, source: OpenSource) -> None:
    readers = {each.name: each for each in varioport.formats() if each.read}
    values: dict[str, Any] = dict(source.options)

    def options() -> list[Option]:
        chosen = [readers[format.value]] if format.value else readers.values()
        suffix = source.path.suffix.lower() if source.path else ""
        likely = (each for each in chosen if format.value or suffix in each.extensions)
        declared = {option.name: option for each in likely for option in each.read_options}
        return [*declared.values(), _ENCODING]

    def again() -> None:
        assert source.path
        filled = filled_in({option.name: values.get(option.name) for option in options()})
        sources.read_again(source.path, format.value or None, filled)
        opened.close()

    with dialog(source.name) as opened:
        if not source.has_failed:
            hint(Message("It holds {items}.", items=contents_of(source.dataset)))
        full_findings(source.verdict.missing, tab_wording())
        notes(source.verdict.notes, tab_wording())
        if source.path:
            titles = {name: Message.declared(each.title) for name, each in readers.items()}
            format = select({"": Message("Automatic")} | titles, control("from"))
            format.value = source.format or ""
            live(lambda: format.value)(lambda: option_fields(options(), values))
            main_button(Message("Read again"), "refresh", again)

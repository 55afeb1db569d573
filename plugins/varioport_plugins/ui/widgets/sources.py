"""Widgets for opening files, folders and instruments, and the list of what is open."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import context

import varioport
from varioport import Kind
from varioport.borders import country_name
from varioport.findings import Message, Outcome, translatable
from varioport.plugin import Option
from varioport_plugins.ui.labels import COMMANDS, contents_of, control
from varioport_plugins.ui.state.requests import filled_in
from varioport_plugins.ui.state.sources import OpenSource, OpenSources
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import full_findings, notes
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.picker import browse, pick_instrument
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    choice,
    dialog,
    enabled_if,
    heading,
    hint,
    icon_button,
    live,
    main_button,
    paged_list,
    select,
    tab_wording,
    text_field,
    tick,
    titled,
    tr,
)

DOWNLOADS = {"get airspace": Kind.AIRSPACES, "get waypoints": Kind.WAYPOINTS}

NO_USE = Message("Not for this screen")
_ENCODING = Option(
    "encoding", translatable("how the text is encoded, such as cp1250, if names look wrong")
)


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


def current_job() -> str:
    """The job of this tab's screen, which files are opened for."""
    return str(context.client.storage.get("job", ""))


def takes_files_for(job: str) -> None:
    """Files that are dropped on this screen are opened for `job`."""
    context.client.storage["job"] = box("hidden").props["data-job"] = job


def open_buttons(
    work: Workspace, job: str, *, instruments: bool = True, download: str = ""
) -> None:
    """Buttons for the heading of a card. What they open is ticked for `job`.

    `download` is the command for which there is a button too, such as `get airspace`.
    """
    sources = work.open_sources
    takes_files_for(job)

    def open_folder() -> None:
        take = partial(sources.open_folder, job=job)
        browse(Message("Open a folder"), work.preferences.folder, take)

    button(Message("Open files"), None).on("click", js_handler="() => chooseFiles()")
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
            is_usable = any(map(source.dataset.items, kinds))
            if job and is_usable:
                tick(source.name, sources.ticks[job], [source.key])
            titled(source.name, _held(source), "" if is_usable or not source.dataset else NO_USE)
            source_buttons(sources, source)

    with box("rows sources"):
        paged_list(listed, draw)

        @live(lambda: not listed())
        def _() -> None:
            if not listed():
                hint(empty).classes("empty")


def _held(source: OpenSource) -> Message:
    return Message("Could not be read") if source.has_failed else contents_of(source.dataset)


def stray_files(
    sources: OpenSources, job: str, why: Callable[[OpenSource], object], *kinds: Kind
) -> None:
    """For a screen without a list of sources: those for which `why` has a remark."""

    def draw(source: OpenSource) -> None:
        with box("entry source"):
            titled(source.name, _held(source), why(source) if source.dataset else "")
            source_buttons(sources, source)

    with box("stack tight strays"):
        paged_list(lambda: [each for each in sources.listed(job, *kinds) if why(each)], draw)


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

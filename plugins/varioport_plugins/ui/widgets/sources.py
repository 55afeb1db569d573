"""Where data comes from: files, a folder or an instrument, and the list of what is open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import varioport
from varioport import Level
from varioport.plugin import Option
from varioport_plugins.ui.jobs.outcome import tally
from varioport_plugins.ui.jobs.wording import control
from varioport_plugins.ui.state.open_sources import Library, Source
from varioport_plugins.ui.state.transfer import given
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import browse
from varioport_plugins.ui.widgets.live import growing, live
from varioport_plugins.ui.widgets.notices import findings, notice
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.picker import pick_instrument
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    hint,
    icon_button,
    main_button,
    select,
    sheet,
    tick,
    titled,
)

_ENCODING = Option("encoding", "how the text is encoded, such as cp1250, if names look wrong")


def openers(work: Workspace, *, instruments: bool = True) -> None:
    library = work.library
    with box("line wrap"):
        button("Open files", "note_add").on("click", js_handler="() => chooseFiles()")
        button(
            "Folder",
            "folder_open",
            lambda: browse("Open a folder", work.memory.folder, library.open_folder),
        )
        if instruments:
            button("Instrument", "usb", partial(pick_instrument, work, library.open_instrument))


def source_list(
    library: Library,
    shown: Callable[[], Sequence[Source]],
    empty: str,
    unticked: set[int] | None = None,
) -> None:
    """With `unticked`, each has a tick box. A file that could not be read is always listed."""

    def listed() -> list[Source]:
        wanted = set(shown())
        return [each for each in library.sources if each in wanted or not each.dataset]

    def draw(source: Source) -> None:
        with box("entry source"):
            if unticked is not None and source.dataset:
                tick(source.name, unticked, [id(source)], if_absent=True)
            titled(source.name, "Could not be read" if source.failure else tally(source.dataset))
            about_button(library, source)
            icon_button(f"Close {source.name}", "close", partial(library.close, source))

    @live(lambda: not listed())
    def _() -> None:
        if not listed():
            hint(empty)
            return
        with box("rows").style("max-height: 200px"):
            growing(listed, draw)


def about_button(library: Library, source: Source) -> None:
    levels = {message.level for message in source.messages}
    about = partial(_about, library, source)
    if source.failure or Level.ERROR in levels:
        icon_button(f"Problems in {source.name}", "error", about).props("color=negative")
    elif Level.WARNING in levels:
        icon_button(f"Warnings for {source.name}", "warning", about).props("color=orange-9")
    else:
        icon_button(f"About {source.name}", "tune", about)


def _about(library: Library, source: Source) -> None:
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
        filled = given({option.name: values.get(option.name) for option in options()})
        library.read_again(source.path, format.value or None, filled)
        dialog.close()

    with sheet(source.name) as dialog:
        if source.failure:
            notice("bad", source.failure)
        else:
            hint(f"It holds {tally(source.dataset)}.")
        findings(source.messages)
        if source.path:
            titles = {name: each.title for name, each in readers.items()}
            format = select({"": "Automatic"} | titles, control("from"))
            format.value = source.format or ""
            live(lambda: format.value)(lambda: option_fields(options(), values))
            main_button("Read again", "refresh", again)

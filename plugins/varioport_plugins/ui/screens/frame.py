"""What surrounds every screen: the header with its menu, the map, and the dialogs of jobs."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from nicegui import app, context, ui

from varioport.findings import CommandRef, Message
from varioport.translations import LANGUAGES
from varioport_plugins.ui import OPEN_STREET_MAP, labels
from varioport_plugins.ui.screens import (
    airspace,
    desk,
    flights,
    home,
    instrument,
    sync,
    task,
    transfer,
)
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import forget_options, offer_commands
from varioport_plugins.ui.widgets.map_view import MapView, Scene, highlight
from varioport_plugins.ui.widgets.notices import questions
from varioport_plugins.ui.widgets.primitives import (
    bind,
    box,
    button,
    checkbox,
    dialog,
    heading,
    hint,
    icon_button,
    main_button,
    on_change,
    on_refresh,
    start_refreshing,
    switcher,
    tab_wording,
    text,
    tr,
    use_wording,
)
from varioport_plugins.ui.widgets.sources import DOWNLOADS, current_job, download_dialog

_STYLES = ("theme", "frame", "widgets", "map", "task")
_SCRIPTS = ("files", "keyboard", "steady")
_HEAD = "".join(
    [
        *(f'<link rel="stylesheet" href="/static/{name}.css">' for name in _STYLES),
        *(f'<script type="module" src="/static/{name}.js"></script>' for name in _SCRIPTS),
    ]
)


class Screen(NamedTuple):
    """An entry of the menu. While `scene` gives None, the screen has the map's room too.

    `controls` has the names of the options that it can set, or their scope if it has them all.
    """

    title: Message
    icon: str
    draw: Callable[[Workspace], None]
    scene: Callable[[Workspace], Scene | None]
    controls: str = ""


_AIRSPACE = "near radius below on class exclude-class covers fit tolerance replace"
_SENDING = "sink replace force to"
_SCREENS = {
    "/": Screen(Message("Home"), "home", home.draw, home.scene),
    "/airspace": Screen(
        Message("Airspace"), "layers", airspace.draw, airspace.scene, f"{_AIRSPACE} {_SENDING}"
    ),
    "/flights": Screen(
        Message("Flights"), "paragliding", flights.draw, flights.scene, "sink to qnh covers verify"
    ),
    "/task": Screen(Message("Task"), "flag", task.draw, task.scene, _SENDING),
    "/transfer": Screen(
        Message("Transfer"),
        "east",
        transfer.draw,
        transfer.scene,
        f"filter only as fit tolerance {_SENDING}",
    ),
    "/sync": Screen(Message("Sync"), "sync_alt", sync.draw, sync.scene, "route track-changes"),
    "/instrument": Screen(
        Message("Instrument"), "speed", instrument.draw, instrument.scene, "keep trace"
    ),
    "/desk": Screen(Message("Desk"), "groups", desk.draw, desk.scene, f"{_AIRSPACE} activate"),
}
_asking: ContextVar[str] = ContextVar("screen", default="")


def current_screen() -> str:
    """That of the tab for which this code runs."""
    return _asking.get() or str(context.client.storage.get("screen", "/"))


@contextmanager
def asking_from(screen: str) -> Iterator[None]:
    """For what runs outside a tab."""
    token = _asking.set(screen)
    try:
        yield
    finally:
        _asking.reset(token)


def build(work: Workspace, tiles: str | None) -> None:
    """Draw one tab."""
    ui.colors(primary="var(--accent)", negative="var(--bad)", dark="var(--surface)")
    ui.add_head_html(_HEAD)
    start_refreshing()
    _set_language(work)
    offer_commands(partial(_command, work))
    refused = Message("That could not be opened. A folder has a button of its own.")
    ui.on("files-refused", lambda: ui.notify(tr(refused)))
    on_refresh(work.poll)
    links = _header(work, tiles)
    with box("workspace") as workspace:
        screens = box("live")
        map_view = MapView(tiles, work.preferences, work.jobs)

    def opener(path: str) -> Callable[[], None]:
        def open_screen() -> None:
            screen = _SCREENS[path]
            for other, link in links.items():
                link.props["aria-current"] = "page" if other == path else "false"
            if workspace.props.get("data-screen", path) != path:  # a reload keeps the result
                work.jobs.go_to(path)
            workspace.props["data-screen"] = context.client.storage["screen"] = path
            use_wording(replace(tab_wording(), controls=screen.controls.split()))
            heading(screen.title, 1).classes("unseen").props("tabindex=-1")
            highlight(None)
            forget_options()
            screen.draw(work)
            map_view.scene = partial(screen.scene, work)
            map_view.update(at_once=True)

        return open_screen

    with screens:
        ui.sub_pages({path: opener(path) for path in _SCREENS})
    questions(work.jobs)
    desk.board(work)


def _set_language(work: Workspace) -> None:
    """A tab is drawn in one wording, and is loaded again when the preferences ask for another."""
    accepted = context.client.request.headers.get("accept-language", "")
    wording = work.wording(accepted)
    use_wording(wording)

    def reload_if_changed() -> None:
        if work.wording(accepted) != wording:
            ui.navigate.reload()

    on_change(lambda: work.wording(accepted), reload_if_changed)
    words = {
        "language": wording.language,
        "drop": tr(Message("Drop to open")),
        "lost": tr(Message("The connection to Varioport is lost. Trying again…")),
    }
    ui.run_javascript(f"import('/static/text.js').then((it) => it.translate({json.dumps(words)}))")


def _command(work: Workspace, command: CommandRef) -> Callable[[], Any] | None:
    """What the button for a command in a hint does."""
    if command.name == "get terrain":
        area = {each.name: each.value for each in command.options if each.value}
        return partial(work.downloads.get_terrain, area) if area else None
    if command.name in DOWNLOADS:
        country = str(next(iter(command.arguments), ""))
        return partial(download_dialog, work, command.name, current_job(), country)
    path = labels.COMMANDS[command.name].path
    is_elsewhere = path and path != context.client.sub_pages_router.current_path
    return partial(ui.navigate.to, path) if is_elsewhere else None


def _header(work: Workspace, tiles: str | None) -> dict[str, ui.link]:
    links = {}
    with box("header", "header"):
        ui.label("Varioport").classes("brand")
        with box("nav", "nav"):
            for path, screen in _SCREENS.items():
                with ui.link(target=path) as links[path]:
                    ui.icon(screen.icon)
                    text(screen.title)
        settings = partial(_language_and_units, work, tiles)
        icon_button(Message("Language and units"), "translate", settings)
        icon_button(Message("Quit"), "power_settings_new", partial(_quit, work))
    return links


def _language_and_units(work: Workspace, tiles: str | None) -> None:
    preferences = work.preferences

    def apply() -> None:
        preferences.language = language.value
        preferences.feet, preferences.utc = feet.value, utc.value
        opened.close()

    with dialog(Message("Language and units")) as opened:
        language = switcher({"": Message("As the browser"), **LANGUAGES})
        hint(home.MACHINE_MADE)
        feet = switcher({False: Message("Metres"), True: Message("Feet")})
        utc = switcher({False: Message("Local time"), True: "UTC"})
        language.value = preferences.language if preferences.language in LANGUAGES else ""
        feet.value, utc.value = tab_wording().feet, tab_wording().utc
        if tiles == OPEN_STREET_MAP:
            shown = checkbox(Message("Show OpenStreetMap, which then learns where you look"))
            bind(shown, lambda: bool(preferences.tiles), partial(setattr, preferences, "tiles"))
        main_button(Message("Apply"), None, apply)


def _quit(work: Workspace) -> None:
    def stop() -> None:
        opened.close()
        with context.client.content, box("board stopped"), box("call plain"):
            text(Message("Varioport has stopped. You can close this tab."), "huge")
            ui.timer(0.5, app.shutdown, once=True)

    with dialog(Message("Quit Varioport?")) as opened:
        closed = Message("A task that is not saved is lost.")
        hint(Message("The running job is cancelled.") if work.jobs.running else closed)
        with box("pair"):
            button(Message("Stay"), None, opened.close)
            main_button(Message("Quit now"), None, stop)

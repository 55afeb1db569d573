"""What every screen has around it: the header, the map, and the running job."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nicegui import app, context, ui

from varioport_plugins.ui.screens import airspace, desk, flights, home, instrument, sync, transfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Chart, Scene
from varioport_plugins.ui.widgets.live import each_beat, start_beat
from varioport_plugins.ui.widgets.notices import status
from varioport_plugins.ui.widgets.primitives import box, button, hint, main_button, sheet

_HEAD = (
    '<link rel="stylesheet" href="/static/frame.css">'
    '<link rel="stylesheet" href="/static/parts.css">'
    '<script type="module" src="/static/files.js"></script>'
)


class _Screen(NamedTuple):
    title: str
    icon: str
    draw: Callable[[Workspace], None]
    scene: Callable[[Workspace], Scene]


_SCREENS = {
    "/": _Screen("Start", "home", home.draw, home.scene),
    "/airspace": _Screen("Airspace", "layers", airspace.draw, airspace.scene),
    "/flights": _Screen("Flights", "paragliding", flights.draw, flights.scene),
    "/transfer": _Screen("Transfer", "east", transfer.draw, transfer.scene),
    "/sync": _Screen("Sync", "sync_alt", sync.draw, home.scene),
    "/instrument": _Screen("Instrument", "speed", instrument.draw, instrument.scene),
    "/desk": _Screen("Desk", "groups", desk.draw, home.scene),
}


def build(work: Workspace, tiles: str | None) -> None:
    ui.colors(primary="#1f5fbf", negative="#b3202f")
    ui.add_head_html(_HEAD)
    ui.on(
        "files-refused", lambda: ui.notify("That could not be opened. For a folder, use “Folder”.")
    )
    start_beat()
    each_beat(work.memory.save)
    links = _header(work)
    with box("workspace"):
        panel = box("panel")
        with box("stage"):
            chart = Chart(tiles, work.memory.site and work.memory.site.position, work.jobs)

    def opener(path: str) -> Callable[[], None]:
        def open_screen() -> None:
            for other, link in links.items():
                link.classes(add="here") if other == path else link.classes(remove="here")
            chart.scene = partial(_SCREENS[path].scene, work)
            _SCREENS[path].draw(work)

        return open_screen

    with panel:
        ui.sub_pages({path: opener(path) for path in _SCREENS})
        status(work.jobs)
    desk.board(work)


def _header(work: Workspace) -> dict[str, ui.link]:
    links = {}
    with box("header"):
        ui.label("Varioport").classes("brand")
        with ui.element("nav").classes("nav"):
            for path, screen in _SCREENS.items():
                with ui.link(target=path).on("click", work.jobs.dismiss) as links[path]:
                    ui.icon(screen.icon)
                    ui.label(screen.title)
        leave = ui.button("Quit", icon="power_settings_new", on_click=partial(_quit, work))
        leave.props("flat no-caps color=white aria-label=Quit").classes("quit")
    return links


def _quit(work: Workspace) -> None:
    def stop() -> None:
        dialog.close()
        with context.client.content, box("board plain stopped"), box("call"):
            ui.label("Varioport has stopped. You can close this tab.").classes("huge")
            ui.timer(0.5, app.shutdown, once=True)

    with sheet("Quit Varioport?") as dialog:
        hint("The running job is cancelled." if work.jobs.running else "The open files are closed.")
        with box("pair"):
            button("Stay", None, dialog.close)
            main_button("Quit now", None, stop)

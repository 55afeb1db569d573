from pathlib import Path

from nicegui import ui

from varioport_plugins.ui.airspace import AirspacePanel
from varioport_plugins.ui.desk import Desk
from varioport_plugins.ui.files import FilesPanel
from varioport_plugins.ui.instruments import InstrumentsPanel
from varioport_plugins.ui.jobs import Jobs
from varioport_plugins.ui.map import Map


def build(folder: Path, tiles: str | None) -> None:
    ui.colors(primary="#1f4e9e")
    ui.query(".nicegui-content").classes("p-0 gap-0")
    ui.add_css(".q-uploader__subtitle { display: none }")  # a byte count that stays at zero
    desk = Desk(folder)
    with ui.row().classes("w-full h-screen gap-0 no-wrap"):
        with ui.column().classes(
            "w-[430px] shrink-0 h-full gap-0 no-wrap shadow-lg z-[500] bg-white"
        ):
            with ui.column().classes("w-full bg-primary text-white gap-0"):
                ui.label("Varioport").classes("text-2xl font-bold px-4 pt-3")
                with ui.tabs().classes("w-full").props("no-caps dense align=justify") as tabs:
                    names = [ui.tab(name) for name in ("Files", "Airspace", "Instruments")]
            panels = ui.tab_panels(tabs, value=names[0], animated=False).classes(
                "w-full grow overflow-auto"
            )
            jobs = Jobs(desk.tidy)
        chart = Map(desk, tiles)
    with panels:
        with ui.tab_panel(names[0]):
            files = FilesPanel(desk, jobs, chart)
        with ui.tab_panel(names[1]):
            airspace = AirspacePanel(desk, jobs, chart)
        with ui.tab_panel(names[2]):
            InstrumentsPanel(desk, jobs, files)
    tabs.on_value_change(lambda event: airspace.activate(event.value == "Airspace"))

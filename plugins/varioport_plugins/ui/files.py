"""Drop files, see them on the map, and download them in any format."""

from functools import partial
from pathlib import Path

from nicegui import events, ui

import varioport
from varioport import Report
from varioport_plugins.ui.desk import Desk, Loaded
from varioport_plugins.ui.jobs import Jobs
from varioport_plugins.ui.map import Map


class FilesPanel:
    def __init__(self, desk: Desk, jobs: Jobs, chart: Map) -> None:
        self._desk, self._jobs, self._chart = desk, jobs, chart
        self._upload = ui.upload(
            label="Drop flights, waypoints, tasks or airspace here",
            multiple=True,
            auto_upload=True,
            on_upload=self._receive,
        )
        self._upload.classes("w-full").props("flat bordered color=blue-1 text-color=primary")
        with ui.expansion("Reading options").classes("w-full text-gray-600").props("dense"):
            self._options = (
                ui.input(placeholder="unit=m encoding=cp1250")
                .classes("w-full")
                .props("dense outlined")
            )
        self._list = ui.list().classes("w-full").props("separator")
        formats = {
            each.name: f"{each.title} ({each.extensions[0]})"
            for each in varioport.formats()
            if each.write
        }
        with ui.row().classes("w-full no-wrap items-center"):
            self._format = (
                ui.select(formats, label="Save all as", value="gpx")
                .classes("grow")
                .props("dense outlined options-dense")
            )
            self._save = ui.button("Download", icon="download", on_click=self._download).props(
                "no-caps"
            )
        self._save.disable()

    async def _receive(self, event: events.UploadEventArguments) -> None:
        path = self._desk.new_file(event.file.name)
        await event.file.save(path)
        self._upload.run_method("removeUploadedFiles")
        await self.load(
            path, dict(word.partition("=")[::2] for word in self._options.value.split())
        )

    async def load(self, path: Path, options: dict[str, str] | None = None) -> None:
        dataset = await self._jobs.run(
            f"Reading {path.name}",
            lambda report: varioport.read(path, options=options, report=report),
        )
        if dataset:
            self._desk.loaded.append(Loaded(path.name, dataset))
            await self._changed()

    async def _close(self, loaded: Loaded) -> None:
        self._desk.loaded[:] = [each for each in self._desk.loaded if each is not loaded]
        await self._changed()

    async def _changed(self) -> None:
        self._list.clear()
        with self._list:
            for loaded in self._desk.loaded:
                with ui.item().classes("px-0"):
                    with ui.item_section():
                        ui.item_label(loaded.name).classes("break-all")
                        ui.item_label(loaded.summary).props("caption")
                    with ui.item_section().props("side"):
                        ui.button(icon="close", on_click=partial(self._close, loaded)).props(
                            "flat round dense aria-label=Close"
                        )
        self._save.enabled = bool(self._desk.loaded)
        self._desk.changed()
        await self._chart.show("files", self._desk.dataset, zoom=True)

    async def _download(self) -> None:
        [chosen] = [each for each in varioport.formats() if each.name == self._format.value]
        stem = Path(self._desk.loaded[0].name).stem
        path, dataset = self._desk.new_file(stem + chosen.extensions[0]), self._desk.dataset

        def write(report: Report) -> object:
            return varioport.write(dataset, path, format=chosen.name, report=report)

        if await self._jobs.run(f"Writing {path.name}", write):
            ui.download.file(path, path.name)

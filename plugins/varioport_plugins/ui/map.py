import json
from collections.abc import Callable
from pathlib import Path

from nicegui import events, run, ui

import varioport
from varioport import Dataset, Position, Report
from varioport_plugins.ui.desk import Desk

_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'


class Map:
    def __init__(self, desk: Desk, tiles: str | None) -> None:
        self._desk = desk
        ui.add_head_html(f"<script>{Path(__file__).with_suffix('.js').read_text('utf-8')}</script>")
        options = {"preferCanvas": True, "zoomSnap": 0.25}
        self._map = (
            ui.leaflet((46.8, 8.2), 6, options=options)
            .classes("grow h-full map")
            .style("background: #f7f5ef")
        )
        self._map.clear_layers()
        if tiles:  # where they cannot be had, the background just stays plain
            credit = _CREDIT if "openstreetmap" in tiles else ""
            self._map.tile_layer(
                url_template=tiles, options={"attribution": credit, "opacity": 0.6}
            )
        self._map.on("init", lambda: self._call("addScale"))

    def on_click(self, handler: Callable[[Position], object]) -> None:
        def clicked(event: events.GenericEventArguments) -> object:
            place = event.args["latlng"]
            return handler(Position(place["lat"], (place["lng"] + 180) % 360 - 180))

        self._map.on("map-click", clicked)

    async def show(self, layer: str, dataset: Dataset, *, zoom: bool = False) -> None:
        url = None
        if dataset:
            path = self._desk.new_file("layer.geojson")
            await run.io_bound(varioport.write, dataset, path, report=Report())
            url = self._desk.url(path)
        await self._map.initialized()
        self._call("show", layer, url, zoom)

    def zoom_to(self, site: Position, radius: float) -> None:
        self._call("zoomTo", site, radius)

    def mark_site(self, site: Position | None, radius: float) -> None:
        self._call("site", site, radius)

    def _call(self, function: str, *arguments: object) -> None:
        self._map.client.run_javascript(
            f"varioportMap.{function}(...{json.dumps([self._map.id, *arguments])})"
        )

"""The map with its legend and barogram. A screen says what it shows by a Scene."""

import json
import time
from collections.abc import Callable, Collection, Sequence
from typing import Literal, NamedTuple

from nicegui import events, ui

from varioport import Kind, Position
from varioport_plugins.cartography import basemap
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.serializers.layers import Layer
from varioport_plugins.ui.state.open_sources import Source
from varioport_plugins.ui.widgets.live import each_beat, live
from varioport_plugins.ui.widgets.primitives import box

_TILE_CREDIT = (
    '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)
_BUSY_PAUSE = 3.0  # seconds
_ALPS = Position(46.8, 8.2)


class Shown(NamedTuple):
    """The view is fitted to those that are `framed`."""

    layer: Layer
    look: Literal["plain", "faint", "held", "missing"] = "plain"
    framed: bool = True


class Scene(NamedTuple):
    """`legend` has words for names of styles. With `pick`, a click on the map is a choice."""

    layers: Sequence[Shown] = ()
    site: tuple[Position, float] | None = None
    complete: list[list[float]] | None = None
    flight: Layer | None = None
    legend: Sequence[tuple[str, str]] = ()
    pick: Callable[[Position], None] | None = None


def overview(sources: Sequence[Source], kinds: Collection[Kind] = tuple(Kind)) -> list[Shown]:
    """Airspace lies below the rest. It may be a country's, so it is framed only when alone."""

    def of(*wanted: Kind) -> list[Layer]:
        return [s.layers[k] for s in sources for k in wanted if k in kinds and k in s.layers]

    flights = [each.layer for source in sources for each in source.flights if Kind.TRACKS in kinds]
    above = [*flights, *of(Kind.WAYPOINTS, Kind.ROUTES)]
    return [*(Shown(each, framed=not above) for each in of(Kind.AIRSPACES)), *map(Shown, above)]


class Chart:
    def __init__(self, tiles: str | None, centre: Position | None, jobs: Jobs) -> None:
        self._jobs, self._next_draw = jobs, 0.0
        self._drawn: Scene | None = None
        self.scene: Callable[[], Scene] = Scene
        options = {"preferCanvas": True, "zoomSnap": 0.25, "minZoom": 1, "worldCopyJump": True}
        lat, lon = centre or _ALPS
        self._map = ui.leaflet((lat, lon), 8 if centre else 5, options=options).classes("map")
        self._map.clear_layers()
        if tiles:
            credit = _TILE_CREDIT if "openstreetmap" in tiles else ""
            self._map.tile_layer(url_template=tiles, options={"attribution": credit})
        self._map.on("init", self._start).on("map-click", self._clicked, ["latlng"])
        box("barogram")

        @live(lambda: self.scene().legend)
        def _() -> None:
            if keys := self.scene().legend:
                with box("legend"):
                    for style, words in keys:
                        ui.label(words).classes(f"key {style}")

    def _start(self) -> None:
        made = f"new Chart(getElement({self._map.id}).map, {json.dumps(basemap.CREDIT)})"
        ui.run_javascript(f"window.chart ??= import('/static/map.js').then(({{Chart}}) => {made})")
        each_beat(self._follow)

    def _follow(self) -> None:
        """While files pour in, drawing after each would take longer than reading them."""
        now = time.monotonic()
        if not self._jobs.local.jobs or now >= self._next_draw:
            self._next_draw = now + _BUSY_PAUSE
            if (scene := self.scene()) != self._drawn:
                self._drawn = scene
                self._show(scene)

    def _show(self, scene: Scene) -> None:
        described = {
            "layers": [
                {"url": layer.url, "look": look, "framed": framed}
                for layer, look, framed in scene.layers
            ],
            "site": scene.site and {"at": scene.site[0], "radius": scene.site[1]},
            "complete": scene.complete,
            "flight": scene.flight and scene.flight.url,
            "picking": bool(scene.pick),
        }
        self._map.client.run_javascript(f"chart.then((it) => it.show({json.dumps(described)}))")

    def _clicked(self, event: events.GenericEventArguments) -> None:
        place, pick = event.args["latlng"], self.scene().pick
        if pick:
            pick(Position(place["lat"], (place["lng"] + 180) % 360 - 180))

"""The map with its legend and barogram. A screen says what it shows by a Scene."""

import json
import time
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from nicegui import context, events, ui

from varioport import Dataset, Kind, Position, Waypoint
from varioport.findings import Message, Text
from varioport.model import Item
from varioport_plugins.cartography import basemap
from varioport_plugins.ui import OPEN_STREET_MAP
from varioport_plugins.ui.jobs import JobRunner
from varioport_plugins.ui.serializers import MapLayer, layer_of
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    live,
    named,
    on_change,
    on_refresh,
    tab_wording,
    text,
    tr,
)

_TILE_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>'
_BUSY_PAUSE = 3.0  # seconds
_ALPS = Position(46.8, 8.2)
_SCRIPT_WORDS = {
    "leftOut": Message("Left out"),
    "shortest": Message("Shortest way"),
    "ground": Message("above ground"),
    "zoomIn": Message("Zoom in"),
    "zoomOut": Message("Zoom out"),
    "close": Message("Close"),
    "barogram": Message("Height over time"),
}


class StyledLayer(NamedTuple):
    """A layer and how it is drawn. The view is fitted to those that are `framed`."""

    layer: MapLayer
    look: Literal["plain", "faint", "held", "missing"] = "plain"
    framed: bool = True


class MapMarker(NamedTuple):
    """A pin with a label. With `on_drag` it can be dragged, and that gets its new position."""

    position: Position
    label: object = ""
    on_drag: Callable[[Position], object] | None = None
    on_click: Callable[[], object] | None = None


class Scene(NamedTuple):
    """What the map shows. It is drawn anew when it differs from the last one.

    `site` is a place and a radius. `ring` outlines complete coverage, and `uncovered` is shaded.
    `legend` pairs the names of styles with their words. The view moves when the framed layers
    change; if `subject` is given, it moves only when that changes.

    `on_waypoint` gets a waypoint of a layer that is clicked, and `on_ground` any other click. On an
    airspace, a click shows its details instead, with a button `ground_label` that calls
    `on_ground`; without that label, it is a click on the ground.
    """

    layers: Sequence[StyledLayer] = ()
    site: tuple[Position, float] | None = None
    ring: MapLayer | None = None
    uncovered: MapLayer | None = None
    flight: MapLayer | None = None
    legend: Sequence[tuple[str, object]] = ()
    markers: Sequence[MapMarker] = ()
    on_ground: Callable[[Position], object] | None = None
    ground_label: Text = ""
    on_waypoint: Callable[[Waypoint], object] | None = None
    subject: str | None = None


class Highlight(NamedTuple):
    """What a row has selected: items, labelled places with a line between, or ranges of fixes."""

    layer: MapLayer | None = None
    places: Sequence[tuple[Position, object]] = ()
    caption: object = ""
    fixes: Sequence[tuple[int, int]] = ()


def overview(
    sources: Sequence[OpenSource], kinds: Collection[Kind] = tuple(Kind)
) -> list[StyledLayer]:
    """Airspace lies below the rest. It may be a country's, so it is framed only when alone."""

    def of(*wanted: Kind) -> list[MapLayer]:
        return [s.layers[k] for s in sources for k in wanted if k in kinds and k in s.layers]

    flights = [each.layer for source in sources for each in source.flights if Kind.TRACKS in kinds]
    above = [*flights, *of(Kind.WAYPOINTS, Kind.ROUTES)]
    below = (StyledLayer(each, framed=not above) for each in of(Kind.AIRSPACES))
    return [*below, *map(StyledLayer, above)]


def highlight(what: Highlight | None) -> None:
    """Mark something on this tab's map, and move the view to it."""
    context.client.storage["highlight"] = what


def highlight_items(items: Sequence[Item]) -> None:
    highlight(Highlight(layer_of(Dataset.of(items))))


class MapView:
    """One tab's map. While `scene` gives None, it is hidden and the screen takes its room."""

    def __init__(self, tiles: str | None, preferences: Preferences, jobs: JobRunner) -> None:
        centre = preferences.site.position if preferences.site else None
        self._jobs, self._next_draw = jobs, 0.0
        self._sent: object = None
        self._shown: Scene | None = None
        self._is_ready = False
        self.scene: Callable[[], Scene | None] = lambda: None
        options = {"preferCanvas": True, "zoomSnap": 0.25, "minZoom": 1, "worldCopyJump": True}
        lat, lon = centre or _ALPS
        with box("stage", "section") as self._stage:
            named(self._stage, Message("Map"))
            zoom = 8 if centre else 5
            self._map = ui.leaflet((lat, lon), zoom, options=options | {"zoomControl": False})
            self._map.classes("map").clear_layers()
            live(self._keys)(self._legend)
            if tiles == OPEN_STREET_MAP:
                live(lambda: preferences.tiles)(partial(_ask_for_tiles, preferences))
        box("barogram")

        def show_tiles() -> None:
            for layer in list(self._map.layers):
                self._map.remove_layer(layer)
            if tiles and (preferences.tiles or tiles != OPEN_STREET_MAP):
                credit = _TILE_CREDIT if "openstreetmap" in tiles else ""
                self._map.tile_layer(url_template=tiles, options={"attribution": credit})

        on_change(lambda: bool(preferences.tiles), show_tiles)
        self._map.on("init", self._start)
        ui.on("map-used", self._used)
        on_refresh(self.update)

    def _keys(self) -> list[tuple[str, object]]:
        scene = self._shown or Scene()
        shaded = [("uncovered", Message("Not covered by your airspace files"))]
        return [*scene.legend, *(shaded if scene.uncovered else ())]

    def _legend(self) -> None:
        if keys := self._keys():
            with box("legend"):
                for style, words in keys:
                    text(words, f"key {style}")

    def _start(self) -> None:
        wording = tab_wording()
        settings = {
            "credit": wording.render(Message.declared(basemap.CREDIT)),
            "words": {name: wording.render(each) for name, each in _SCRIPT_WORDS.items()},
            "language": wording.language,
            "feet": wording.feet,
            "utc": wording.utc,
        }
        made = f"new MapView(getElement({self._map.id}).map, {json.dumps(settings)})"
        ui.run_javascript(
            f"window.mapView ??= import('/static/map.js').then(({{MapView}}) => {made})"
        )
        self._is_ready = True

    def update(self, *, at_once: bool = False) -> None:
        """While files pour in, drawing after each would take longer than reading them."""
        now = time.monotonic()
        if self._jobs.local.jobs and now < self._next_draw and not at_once:
            return
        self._next_draw = now + _BUSY_PAUSE
        selected = context.client.storage.get("highlight")
        self._shown = self.scene() or (Scene() if selected else None)
        self._stage.classes(replace="stage" if self._shown else "stage unused")
        described = _described(self._shown or Scene(), selected, self._jobs.terrain_revision)
        if self._is_ready and described != self._sent:
            self._sent = described
            self._map.client.run_javascript(
                f"mapView.then((it) => it.show({json.dumps(described)}))"
            )

    def _used(self, event: events.GenericEventArguments) -> None:
        """The script tells of a click or a drag."""
        told, scene = event.args, self._shown or Scene()
        position = Position(told["lat"], (told["lng"] + 180) % 360 - 180)
        if "marker" in told:
            for marker in scene.markers[told["marker"] :][:1]:
                if told["dragged"] and marker.on_drag:
                    marker.on_drag(position)
                elif marker.on_click:
                    marker.on_click()
        elif "waypoint" in told:
            for each in scene.layers:
                if scene.on_waypoint and each.layer.url == told["layer"]:
                    scene.on_waypoint(each.layer.waypoints[told["waypoint"]])
        elif scene.on_ground:
            scene.on_ground(position)


def _ask_for_tiles(preferences: Preferences) -> None:
    if preferences.tiles is None:
        with box("map-question"):
            text(Message("Show OpenStreetMap? Its server then learns which places you look at."))
            with box("line"):
                button(Message("Show the map"), None, partial(setattr, preferences, "tiles", True))
                button(Message("Stay offline"), None, partial(setattr, preferences, "tiles", False))


def _described(scene: Scene, selected: Highlight | None, terrain: int) -> dict[str, Any]:
    return {
        "layers": [
            {"url": layer.url, "look": look, "framed": framed}
            for layer, look, framed in scene.layers
        ],
        "site": scene.site and {"at": scene.site[0], "radius": scene.site[1]},
        "ring": scene.ring and scene.ring.url,
        "uncovered": scene.uncovered and scene.uncovered.url,
        "flight": scene.flight and scene.flight.url,
        "markers": [
            {"at": each.position, "label": tr(each.label), "draggable": bool(each.on_drag)}
            for each in scene.markers
        ],
        "onGround": bool(scene.on_ground),
        "groundLabel": tr(scene.ground_label),
        "onWaypoint": bool(scene.on_waypoint),
        "subject": scene.subject,
        "terrain": terrain,
        "highlight": selected
        and {
            "url": selected.layer and selected.layer.url,
            "places": [{"at": at, "label": tr(label)} for at, label in selected.places],
            "caption": tr(selected.caption),
            "fixes": selected.fixes,
        },
    }

"""The background of a map: coasts, borders, towns and hill shading."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba

from varioport.terrain import Terrain
from varioport_plugins.cartography import basemap
from varioport_plugins.formats.picture.projected_map import PAPER, Points, ProjectedMap

_WATER, _RIVER, _BORDER, _TOWN = "#d5e6f0", "#b9d5e6", "#8d8578", "#6f6a60"
_TOWNS = 30
_SHADOW, _SHADOW_OPACITY, _LIGHT_OPACITY = "#4a4a48", 0.38, 1.2
_PIXELS = 800


def hills(chart: ProjectedMap, terrain: Terrain) -> bool:
    """Shade the slopes. Returns whether the terrain has anything to show here."""
    if (
        not (box := chart.box)
        or (light := terrain.hill_shade(*box, rows=_PIXELS, columns=_PIXELS)) is None
    ):
        return False
    south, west, north, east = box
    lat, lon = chart.pixel_grid(_PIXELS)
    shares = np.array([(north - lat) / (north - south), (lon - west) % 360 / (east - west)])
    rows, columns = (shares * _PIXELS).astype(int).clip(0, _PIXELS - 1)
    light = np.nan_to_num(light[rows, columns])
    image = np.where(light[..., None] > 0, to_rgba("white"), to_rgba(_SHADOW))
    image[..., 3] = np.where(light > 0, light * _LIGHT_OPACITY, -light * _SHADOW_OPACITY).clip(0, 1)
    extent = (*chart.axes.get_xlim(), *chart.axes.get_ylim())
    chart.axes.imshow(image, extent=extent, origin="lower", zorder=-0.5, interpolation="bilinear")
    return True


def draw(chart: ProjectedMap) -> str:
    """Draw the base map, unless the map takes in a pole. Returns the credit for it."""
    if not (box := chart.box):
        return ""
    found = basemap.basemap(*box, towns=_TOWNS)
    step = (box[2] - box[0]) / 20

    def projected(line: Points) -> Points:
        """A shape that is cut off along a parallel must bend with it."""
        return chart.xy(shapely.get_coordinates(shapely.LineString(line).segmentize(step)))

    def add(collection: Any, shapes: list[Points], **style: Any) -> None:
        drawn = collection([projected(shape) for shape in shapes], zorder=-1, **style)
        chart.axes.add_collection(drawn, autolim=False)

    chart.axes.set_facecolor(_WATER)
    for rings, colour in ((found.land, PAPER), (found.lakes, _WATER), (found.islands, PAPER)):
        add(PolyCollection, rings, facecolors=colour, edgecolors=_RIVER, linewidths=0.6)
    add(LineCollection, found.rivers, colors=_RIVER, linewidths=0.7)
    add(LineCollection, found.borders, colors=_BORDER, linewidths=0.9, linestyles="-.")
    for town in found.towns:
        at: Points = np.ravel(chart.xy([town.position]))
        chart.label(at, town.name, dot=True, color=_TOWN, fontsize=7, fontstyle="italic")
    return basemap.CREDIT

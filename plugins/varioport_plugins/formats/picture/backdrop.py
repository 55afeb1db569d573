"""Coasts, borders and towns under a chart."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection

from varioport_plugins.cartography import basemap
from varioport_plugins.formats.picture.chart import PAPER, Chart, Points

_WATER, _RIVER, _BORDER, _TOWN = "#d5e6f0", "#b9d5e6", "#8d8578", "#6f6a60"
_TOWNS = 30


def draw(chart: Chart) -> str:
    """Returns the credit for what it drew."""
    if not (basemap.is_installed() and (box := chart.box)):
        return ""
    found = basemap.basemap(*box, towns=_TOWNS)
    step = (box[2] - box[0]) / 20

    def projected(line: Points) -> Points:
        """A shape that is cut off along a parallel must bend with it."""
        return chart.xy(shapely.get_coordinates(shapely.LineString(line).segmentize(step)))

    def add(sort: Any, shapes: list[Points], **style: Any) -> None:
        drawn = sort([projected(shape) for shape in shapes], zorder=-1, **style)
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

"""Marks where flights enter airspace, or else where they come closest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from varioport import FlightCheck, Track
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture.barogram import profile
from varioport_plugins.formats.picture.layers import short
from varioport_plugins.formats.picture.projected_map import INK, ProjectedMap

_GLOWS: dict[bool, dict[str, Any]] = {
    True: {"color": colours.INFRINGEMENT, "label": "Infringement", "zorder": 4.6},
    False: {
        "color": colours.POSSIBLE_INFRINGEMENT,
        "label": "Possible infringement",
        "zorder": 4.5,
    },
}
_NAMES: dict[str, Any] = {"fontweight": "bold", "fontsize": 6.5}
_WIDE: dict[str, Any] = {"linewidth": 6, "solid_capstyle": "round"}


def on_map(
    chart: ProjectedMap, tracks: Sequence[Track], checks: Sequence[FlightCheck]
) -> list[Artist]:
    for track, check in zip(tracks, checks, strict=False):
        fixes = np.column_stack([track.lat, track.lon])
        for entry in check.infringements:
            line = np.vstack([entry.enters, fixes[entry.first + 1 : entry.last], entry.leaves])
            chart.axes.plot(*chart.xy(line).T, **_GLOWS[entry.certain], **_WIDE)
    found = [entry for check in checks for entry in check.infringements]
    named = set()
    for entry in sorted(found, key=lambda entry: (not entry.certain, -entry.sideways)):
        if entry.airspace not in named:
            named.add(entry.airspace)
            name = short(entry.airspace.name) + ("" if entry.certain else "?")
            chart.label(chart.xy([entry.position])[0], name, **_NAMES)
    legend: list[Artist] = [
        Line2D([], [], **glow, **_WIDE)
        for certain, glow in _GLOWS.items()
        if any(entry.certain == certain for entry in found)
    ]
    rings: list[Line2D] = []
    for closest in filter(None, (check.closest for check in checks)):
        at = chart.xy([closest.position])[0]
        chart.label(at, f"{short(closest.airspace.name)}\n{closest.gap!s}", **_NAMES)
        rings = chart.axes.plot(
            *at, "o", color=INK, fillstyle="none", markersize=11, label="Closest approach", zorder=8
        )
    return [*legend, *rings]


def on_barogram(axes: Axes, track: Track, check: FlightCheck) -> None:
    if (line := profile(track)) is not None:
        for entry in check.infringements:
            axes.plot(*line[entry.first : entry.last + 1].T, **_GLOWS[entry.certain], **_WIDE)

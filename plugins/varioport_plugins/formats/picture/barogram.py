"""Height over time, with the airspace that a flight passes under, through or over."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.dates import DateFormatter, date2num
from matplotlib.patches import Polygon
from matplotlib.transforms import Bbox

from varioport import AirspaceBand, Track
from varioport.toolkit.fixes import gapless_heights
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture.layers import TRACK_COLOURS, by_climb, short
from varioport_plugins.formats.picture.projected_map import FAINT, HALO, Points

_HEADROOM = 0.45  # of the flight's range of heights, in which a floor above it still shows
_GROUND: dict[str, Any] = {"facecolor": "#cdbf9f", "edgecolor": "#8d7b55", "linewidth": 0.6}


def profile(track: Track) -> Points | None:
    """A row of the time, in matplotlib's days, and the height for each fix."""
    metres = gapless_heights(track)
    if metres is None or track.time is None:
        return None
    days = date2num(track.time)  # type: ignore[no-untyped-call]
    if not (known := ~np.isnan(days)).any():
        return None
    return np.column_stack(
        [np.interp(np.arange(len(days)), np.flatnonzero(known), days[known]), metres]
    )


def heights(axes: Axes, items: Sequence[Track], climb: Points | None, *, filled: bool) -> None:
    """With `climb`, there is one track, which is coloured by it. `filled` tints the area below."""
    for number, track in enumerate(items):
        if (line := profile(track)) is None:
            continue
        days, metres = line.T
        if climb is None:
            axes.plot(days, metres, color=TRACK_COLOURS[number % len(TRACK_COLOURS)], linewidth=1.1)
        else:
            base = metres.min() - 0.08 * np.ptp(metres)
            axes.fill_between(
                days, metres, base, color="#e7e3d7" if filled else "none", linewidth=0
            )
            by_climb(axes, line, track, climb, 1.5)
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(DateFormatter("%H:%M"))  # type: ignore[no-untyped-call]
    axes.margins(x=0, y=0.03)
    axes.set_ylabel("Altitude (m)", color=FAINT)
    axes.set_xlabel("UTC", color=FAINT, labelpad=1)
    axes.grid(color="#e3e3e3", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def ground(axes: Axes, track: Track, metres: Points) -> None:
    """The profile of the ground, with a gap where it is unknown."""
    if (line := profile(track)) is None:
        return
    bottom, top = axes.get_ylim()
    bottom = min(bottom, float(np.nanmin(metres)) - 0.05 * (top - bottom))
    axes.fill_between(line[:, 0], metres, bottom, label="Ground", zorder=3, **_GROUND)
    axes.set_ylim(bottom, top)


def airspaces(axes: Axes, track: Track, bands: Sequence[AirspaceBand]) -> None:
    """A band with a limit that cannot be placed is dashed, and open to that side."""
    if (line := profile(track)) is None:
        return
    bottom, top = axes.get_ylim()
    span = top - bottom
    floors = [float(np.fmin.reduce(band.floor)) for band in bands]
    top = max([top, *(low + 0.14 * span for low in floors if low < top + _HEADROOM * span)])
    axes.set(xlim=axes.get_xlim(), ylim=(bottom, top))
    taken: list[Bbox] = []
    for band in sorted(bands, key=lambda band: band.first - band.last):
        low, high = np.fmax(band.floor, bottom - span), np.fmin(band.ceiling, top + span)
        if low.min() >= top or high.max() <= bottom:
            continue
        days = line[band.first : band.last + 1, 0]
        colour = colours.airspace_colour(band.airspace)
        is_sure = not np.isnan([band.floor, band.ceiling]).any()
        box = Polygon(
            np.vstack([_edge(days, low), _edge(days, high)[::-1]]),
            facecolor=to_rgba(colour, 0.14 if is_sure else 0.04),
            edgecolor=to_rgba(colour, 1 if is_sure else 0.5),
            linestyle="-" if is_sure else "--",
            linewidth=0.7,
            zorder=2,
            label=band.airspace.name,
        )
        axes.add_patch(box)
        label = axes.annotate(
            short(band.airspace.name),
            ((days[0] + days[-1]) / 2, min(high[len(high) // 2], top)),
            (0, -3),
            textcoords="offset points",
            ha="center",
            va="top",
            color=colour,
            fontsize=6,
            path_effects=HALO,
            zorder=6,
        )
        extent = label.get_window_extent()
        if extent.width > box.get_window_extent().width or extent.count_overlaps(taken):
            label.remove()
        else:
            taken.append(extent)


def _edge(days: Points, metres: Points) -> Points:
    """A level limit needs only its ends."""
    points = np.column_stack([days, metres])
    return points if np.ptp(metres) else points[[0, -1]]

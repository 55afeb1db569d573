"""Height over time, with the airspace that a flight passes under, through or over."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.dates import DateFormatter, date2num
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from varioport import Track
from varioport._internal.infringements import Band
from varioport.toolkit.fixes import gapless_heights
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture.chart import FAINT, HALO, Points
from varioport_plugins.formats.picture.layers import TRACK_COLOURS, by_climb, short

_HEADROOM = 0.45  # of the flight's range of heights, in which a floor above it still shows


def profile(track: Track) -> Points | None:
    """Rows of days and metres."""
    metres = gapless_heights(track)
    if metres is None or track.time is None:
        return None
    days = date2num(track.time)  # type: ignore[no-untyped-call]
    if not (known := ~np.isnan(days)).any():
        return None
    return np.column_stack(
        [np.interp(np.arange(len(days)), np.flatnonzero(known), days[known]), metres]
    )


def heights(axes: Axes, items: Sequence[Track], climb: Points | None) -> None:
    """With `climb`, there is one track, and it is coloured by that."""
    for number, track in enumerate(items):
        if (line := profile(track)) is None:
            continue
        days, metres = line.T
        if climb is None:
            axes.plot(days, metres, color=TRACK_COLOURS[number % len(TRACK_COLOURS)], linewidth=1.1)
        else:
            base = metres.min() - 0.08 * np.ptp(metres)
            axes.fill_between(days, metres, base, color="#e7e3d7", linewidth=0)
            by_climb(axes, line, track, climb, 1.5)
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(DateFormatter("%H:%M"))  # type: ignore[no-untyped-call]
    axes.margins(x=0, y=0.03)
    axes.set_ylabel("Altitude (m)", color=FAINT)
    axes.set_xlabel("UTC", color=FAINT, labelpad=1)
    axes.grid(color="#e3e3e3", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def airspaces(axes: Axes, track: Track, bands: Sequence[Band]) -> None:
    """A band with a limit that cannot be placed is dashed, and open to that side."""
    if (line := profile(track)) is None:
        return
    bottom, top = axes.get_ylim()
    span = top - bottom
    floors = [band.floor for band in bands if band.floor and band.floor < top + _HEADROOM * span]
    top = max([top, *(floor + 0.14 * span for floor in floors)])
    axes.set(xlim=axes.get_xlim(), ylim=(bottom, top))
    taken: list[Bbox] = []
    for band in sorted(bands, key=lambda band: band.first - band.last):
        low = max(bottom - span, -np.inf if band.floor is None else band.floor)
        high = min(top + span, np.inf if band.ceiling is None else band.ceiling)
        if low >= top or high <= bottom:
            continue
        start, end = sorted(line[[band.first, band.last], 0])
        colour, is_sure = (
            colours.airspace_colour(band.airspace),
            None not in (band.floor, band.ceiling),
        )
        box = Rectangle(
            (start, low),
            end - start,
            high - low,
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
            ((start + end) / 2, min(high, top)),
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

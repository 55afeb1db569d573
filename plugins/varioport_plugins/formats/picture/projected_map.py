"""The map in a picture: its projection, scale bar, grid and labels."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray
from pyproj import Proj

from varioport.toolkit.geometry import Plane

Points = NDArray[np.float64]
INK, PAPER, FAINT = "#22303c", "#f7f5ef", "#8b949c"
HALO = [withStroke(linewidth=2.5, foreground=PAPER)]
_SMALLEST_SPAN = 1.5  # km
_MOST_LABELS = 400
_BESIDE: list[dict[str, Any]] = [{"xytext": (6, 4)}, {"xytext": (-6, -10), "ha": "right"}]


class _Label(NamedTuple):
    at: Points
    text: str
    dot: bool
    style: dict[str, Any]


class ProjectedMap:
    """Kilometres on an equidistant plane around `subject`, with one scale for both axes."""

    def __init__(self, axes: Axes, subject: Points, aspect: float) -> None:
        self.axes = axes
        centre = Plane.around(subject).centre
        self._project = Proj(
            proj="aeqd", lat_0=centre.lat, lon_0=centre.lon, ellps="WGS84", units="km"
        )
        self._labels: list[_Label] = []
        xy = self.xy(subject)
        middle, (width, height) = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0)
        height = max(height, width / aspect, _SMALLEST_SPAN) * 1.16
        self._size = np.array([height * aspect, height])
        self._corner = middle - self._size / 2
        axes.set(
            xlim=(self._corner[0], self._corner[0] + self._size[0]),
            ylim=(self._corner[1], self._corner[1] + height),
        )
        axes.set(aspect="equal", facecolor=PAPER, xticks=[], yticks=[])
        self._grid()
        self._scale_bar()

    def xy(self, points: Sequence[Sequence[float]] | Points) -> Points:
        """Project rows of latitude and longitude."""
        lat, lon = np.array(points, float).reshape(-1, 2).T
        return np.column_stack(self._project(lon.tolist(), lat.tolist()))

    def pixel_grid(self, columns: int) -> tuple[Points, Points]:
        """The latitudes and longitudes of the pixels of an image that fills the view."""
        rows = round(columns * self._size[1] / self._size[0])
        across, up = ((np.arange(count) + 0.5) / count for count in (columns, rows))
        x, y = self._corner[0] + across * self._size[0], self._corner[1] + up * self._size[1]
        east, north = np.meshgrid(x, y)
        lon, lat = self._project(east, north, inverse=True)
        return lat, lon

    def shows(self, xy: Points) -> bool:
        return bool(
            np.all((xy.max(axis=0) > self._corner) & (xy.min(axis=0) < self._corner + self._size))
        )

    @property
    def view(self) -> "shapely.Polygon":
        (west, south), (east, north) = self._corner.tolist(), (self._corner + self._size).tolist()
        return shapely.box(float(west), float(south), float(east), float(north))

    def _degrees(self, margin: float = 0) -> tuple[Points, Points] | None:
        """Longitudes, which run on past 180, and latitudes all over the view; None at a pole."""
        shares = np.linspace(-margin, 1 + margin, 9)
        x, y = np.meshgrid(*(self._corner[:, None] + self._size[:, None] * shares))
        lon, lat = self._project(x, y, inverse=True)
        if not np.isfinite(lon).all():
            return None
        lon = (lon - lon[4, 4] + 180) % 360 - 180 + lon[4, 4]
        return None if np.ptp(lon) > 180 else (lon, lat)

    @property
    def box(self) -> tuple[float, float, float, float] | None:
        """South, west, north and east, a little beyond the view."""
        if not (degrees := self._degrees(0.03)):
            return None
        lon, lat = degrees
        return lat.min(), lon.min(), lat.max(), lon.max()

    def label(self, at: Points, text: str, *, dot: bool = False, **style: Any) -> None:
        """Queue a label. `finish` draws them in this order, and skips those that would overlap."""
        if len(self._labels) >= _MOST_LABELS or not self.shows(at[None]):
            return
        nearby = self._size.max() / 100  # a flight's declaration repeats the task beside it
        if not any(text == old.text and math.dist(at, old.at) < nearby for old in self._labels):
            self._labels.append(_Label(at, text, dot, style))

    def finish(self) -> None:
        taken: list[Bbox] = []
        frame = self.axes.get_window_extent()
        for at, text, dot, style in self._labels:
            looks: dict[str, Any] = {"fontsize": 7.5, "color": INK, "path_effects": HALO} | style
            for place in [{}] if "xytext" in style else _BESIDE:
                label = self.axes.annotate(
                    text, (at[0], at[1]), textcoords="offset points", zorder=9, **looks | place
                )
                box = label.get_window_extent().padded(3)
                if not box.count_overlaps(taken) and all(frame.contains(*c) for c in box.corners()):
                    taken.append(box)
                    if dot:
                        self.axes.plot(*at, "o", color=looks["color"], markersize=2.5, zorder=2)
                    break
                label.remove()

    def _grid(self) -> None:
        if not (degrees := self._degrees()):
            return
        lon, lat = degrees
        locator = MaxNLocator(5, steps=[1, 2, 5, 10])
        for axis, values, others, sides in ((0, lon, lat, "EW"), (1, lat, lon, "NS")):
            ticks = {}
            for value in locator.tick_values(values.min(), values.max()):
                along = np.linspace(others.min(), others.max(), 30)
                fixed = np.full(30, np.clip(value, -90, 90) if axis else value)
                line = self.xy(np.column_stack([fixed, along] if axis else [along, fixed]))
                self.axes.plot(
                    *line.T, color="#ddd9cd", linewidth=0.6, zorder=0, scalex=False, scaley=False
                )
                place = float(np.interp(self._corner[1 - axis], line[:, 1 - axis], line[:, axis]))
                if 0 < place - self._corner[axis] < self._size[axis]:
                    signed = round((value + 180) % 360 - 180, 6)
                    ticks[place] = f"{abs(signed):g}°{sides[int(signed < 0)]}"
            (self.axes.set_yticks if axis else self.axes.set_xticks)(
                list(ticks), list(ticks.values())
            )
        self.axes.tick_params(length=0)

    def _scale_bar(self) -> None:
        most = self._size[0] / 5
        power = 10 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most)
        x, y = self._corner + self._size[1] * 0.04
        rise = self._size[1] * 0.008
        self.axes.plot(
            [x, x, x + length, x + length],
            [y + rise, y, y, y + rise],
            color=INK,
            linewidth=1.4,
            zorder=10,
        )
        text = f"{length:g} km" if length >= 1 else f"{length * 1000:g} m"
        self.axes.text(
            x + length / 2,
            y + rise,
            text,
            ha="center",
            va="bottom",
            fontsize=9,
            path_effects=HALO,
            zorder=10,
        )

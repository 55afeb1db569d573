"""The sheet of a picture, with its projected map and backdrop."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray
from pyproj import Proj

from varioport import FormatError
from varioport.findings import Finding, FindingType, Impact, Message
from varioport.plugin import Target
from varioport.terrain import Terrain, terrain_hint
from varioport.toolkit.geometry import Plane
from varioport_plugins.cartography import basemap, colours

Points = NDArray[np.float64]
INK, PAPER, FAINT = "#22303c", "#f7f5ef", "#8b949c"
HALO = [withStroke(linewidth=2.5, foreground=PAPER)]
_SMALLEST_SPAN = 1.5  # km
_MOST_LABELS = 400
_BESIDE: list[dict[str, Any]] = [{"xytext": (6, 4)}, {"xytext": (-6, -10), "ha": "right"}]

_WATER, _RIVER, _BORDER, _TOWN = "#d5e6f0", "#b9d5e6", "#8d8578", "#6f6a60"
_TOWNS = 30
_SHADOW, _SHADOW_OPACITY, _LIGHT_OPACITY = "#4a4a48", 0.38, 1.2
_PIXELS = 800

# In inches.
WIDTH, LEFT, _RIGHT, _TOP, _LEGEND, _BAROGRAM = 10.0, 0.75, 0.3, 0.9, 1.1, 2.3
A4 = WIDTH * 297 / 210  # the height of a page that is printed upright
# Without a date, equal data give equal files.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_STYLE = {
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.color": INK,
    "font.size": 8.5,
    "axes.edgecolor": "#c9c5b9",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "svg.hashsalt": "varioport",
    "pdf.fonttype": 42,  # so that the text can be searched
}
_MISSING_LETTERS = FindingType(
    "picture-letters-missing",
    Impact.NOTE,
    "some letters are missing from the font, and show as boxes",
)
_NO_HILLS = FindingType(
    "picture-without-terrain",
    Impact.NOTICE,
    "the map has no hill shading, as its terrain tiles are missing",
    "{tiles}",
)
_MOST_NAMED_TILES = 6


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
        self._numbers: Points = np.empty((0, 2))
        self._taken: list[Bbox] = []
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

    def number(self, places: Points, text: str, colour: str) -> None:
        """Draw a number at the first place that is free. It is never left out."""
        room = self._size[0] / 42
        gaps = np.linalg.norm(places[:, None] - self._numbers, axis=2).min(axis=1, initial=room)
        at = places[gaps.argmax()]
        self._numbers = np.vstack([self._numbers, at])
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colour, "lw": 0.8}
        style: dict[str, Any] = {"fontsize": 7, "fontweight": "bold", "bbox": box, "zorder": 9.5}
        drawn = self.axes.text(at[0], at[1], text, ha="center", va="center", **style)
        self._taken.append(drawn.get_window_extent().padded(2))

    def finish(self) -> None:
        taken = self._taken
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
        if not np.ptp(line, axis=0).any():  # an island that is a dot at this scale
            return chart.xy(line)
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


class Sheet:
    """A figure with a map that frames `subject`, which has rows of latitude and longitude."""

    def __init__(self, subject: list[Points], *, with_barogram: bool, upright: bool) -> None:
        points = np.vstack([np.empty((0, 2)), *subject])
        if not len(points):
            raise FormatError(Message("there is nothing with a position to draw"))
        tall = np.ptp(points[:, 0]) / max(
            np.ptp(points[:, 1]) * np.cos(np.radians(points[:, 0].mean())), 1e-6
        )
        self._width = WIDTH - LEFT - _RIGHT
        height = self._width * float(np.clip(tall, 0.55, 0.9))
        bottom = _LEGEND + _BAROGRAM * with_barogram
        height = A4 - bottom - _TOP if upright else height
        self.more_pages: Iterable[Figure] = ()
        self.figure = Figure((WIDTH, bottom + height + _TOP), dpi=150)
        FigureCanvasAgg(self.figure)  # or a new renderer is made to measure each label
        self.chart = ProjectedMap(self._strip(bottom, height), points, self._width / height)

    def _strip(self, bottom: float, height: float, left: float = 0, share: float = 1) -> Axes:
        tall = self.figure.get_figheight()
        box = (
            (LEFT + left * self._width) / WIDTH,
            bottom / tall,
            share * self._width / WIDTH,
            height / tall,
        )
        return self.figure.add_axes(box)

    def barogram(self) -> Axes:
        return self._strip(_LEGEND + 0.15, _BAROGRAM - 0.5)

    def climb_scale(self) -> None:
        shades = ListedColormap(colours.CLIMB_COLOURS)
        scale = ScalarMappable(BoundaryNorm(colours.CLIMB_STEPS, shades.N, extend="both"), shades)
        bar = self.figure.colorbar(
            scale, cax=self._strip(_LEGEND - 0.47, 0.1, 0.74, 0.26), orientation="horizontal"
        )
        bar.set_label("Climb (m/s)", color=FAINT, labelpad=1)

    def finish(
        self, title: str, subtitle: str, legend: Sequence[Artist], warning: str, columns: int = 6
    ) -> None:
        figure, tall = self.figure, self.figure.get_figheight()
        figure.text(LEFT / WIDTH, 1 - 0.42 / tall, title, fontsize=16, fontweight="bold")
        figure.text(
            LEFT / WIDTH, 1 - 0.69 / tall, subtitle, fontsize=9, color="#55616c", va="center"
        )
        figure.text(1 - _RIGHT / WIDTH, 1 - 0.42 / tall, warning, ha="right", color=FAINT)
        if legend:
            corner = (LEFT / WIDTH - 0.008, (_LEGEND - 0.25) / tall)
            figure.legend(
                handles=legend,
                loc="upper left",
                bbox_to_anchor=corner,
                ncols=columns,
                frameon=False,
                fontsize=8,
            )
        credit = draw(self.chart)  # last, so that towns take no other label's room
        figure.text(1 - _RIGHT / WIDTH, 0.07 / tall, credit, ha="right", color=FAINT, fontsize=6)
        self.chart.finish()


@contextmanager
def sheet(
    subject: list[Points],
    terrain: Terrain | None,
    target: Target,
    image_format: str,
    *,
    with_barogram: bool = False,
    upright: bool = False,
) -> Iterator[Sheet]:
    """Yields a Sheet to draw on, and then writes it to the target."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.simplefilter("always")
        page = Sheet(subject, with_barogram=with_barogram, upright=upright)
        if terrain is not None:
            target.report.extend(_shade_hills(page.chart, terrain))
        yield page
        if image_format == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(target.stream, metadata=_METADATA["pdf"]) as pdf:
                for figure in chain([page.figure], page.more_pages):
                    pdf.savefig(figure)
        else:
            metadata = _METADATA.get(image_format)
            page.figure.savefig(target.stream, format=image_format, metadata=metadata)
    if any("Glyph" in str(each.message) for each in caught):
        target.report.add(_MISSING_LETTERS())


def _shade_hills(chart: ProjectedMap, terrain: Terrain) -> list[Finding]:
    if hills(chart, terrain):
        return terrain.findings()
    lat, lon = chart.pixel_grid(10)
    missing = terrain.gaps(lat, lon) if chart.box and np.ptp(lat) < _MOST_NAMED_TILES else []
    if not 0 < len(missing) <= _MOST_NAMED_TILES:  # a map of a whole country does without
        return []
    return [_NO_HILLS(tiles=missing, hints=[terrain_hint(missing)])]

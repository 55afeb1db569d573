"""Lays a picture out: title, map, legend, and a barogram under a flight."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from varioport import Dataset, FormatError, Kind
from varioport.instrument import Plan
from varioport.plugin import Target
from varioport.toolkit.flight import analyse
from varioport.toolkit.units import counted
from varioport.toolkit.zones import zone_outlines
from varioport_plugins.families.maps import palette
from varioport_plugins.formats.picture import layers
from varioport_plugins.formats.picture.chart import FAINT, INK, Chart, Points

# In inches.
_WIDTH, _LEFT, _RIGHT, _TOP, _LEGEND, _BAROGRAM = 10.0, 0.75, 0.3, 0.9, 0.95, 1.9
_CAPTIONS = {
    "Date": "{}",
    "Duration": "{}",
    "Distance": "{}",
    "Highest point": "top {}",
    "Best climb": "best climb {}",
    "Thermals": "thermals: {}",
}
_STYLE = {
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.color": INK,
    "font.size": 8.5,
    "axes.edgecolor": "#c9c5b9",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "svg.hashsalt": "varioport",
}


class _Page:
    def __init__(self, subject: list[Points], *, with_barogram: bool) -> None:
        points = np.vstack([np.empty((0, 2)), *subject])
        if not len(points):
            raise FormatError("there is nothing with a position to draw")
        tall = np.ptp(points[:, 0]) / max(
            np.ptp(points[:, 1]) * np.cos(np.radians(points[:, 0].mean())), 1e-6
        )
        self._width = _WIDTH - _LEFT - _RIGHT
        height = self._width * float(np.clip(tall, 0.55, 0.9))
        bottom = _LEGEND + _BAROGRAM * with_barogram
        self.figure = Figure((_WIDTH, bottom + height + _TOP), dpi=150)
        self.chart = Chart(self.strip(bottom, height), points, self._width / height)

    def strip(
        self, bottom: float, height: float, left: float = 0, share: float = 1
    ) -> "mpl.axes.Axes":
        tall = self.figure.get_figheight()
        box = (
            (_LEFT + left * self._width) / _WIDTH,
            bottom / tall,
            share * self._width / _WIDTH,
            height / tall,
        )
        return self.figure.add_axes(box)

    def finish(
        self, title: str, subtitle: str, legend: Sequence[Artist], warning: str, columns: int = 6
    ) -> None:
        figure, tall = self.figure, self.figure.get_figheight()
        figure.text(_LEFT / _WIDTH, 1 - 0.42 / tall, title, fontsize=16, fontweight="bold")
        figure.text(_LEFT / _WIDTH, 1 - 0.72 / tall, subtitle, fontsize=9, color="#55616c")
        figure.text(1 - _RIGHT / _WIDTH, 1 - 0.42 / tall, warning, ha="right", color=FAINT)
        if legend:
            corner = (_LEFT / _WIDTH - 0.008, (_LEGEND - 0.25) / tall)
            figure.legend(
                handles=legend,
                loc="upper left",
                bbox_to_anchor=corner,
                ncols=columns,
                frameon=False,
                fontsize=8,
            )
        self.chart.finish()


@contextmanager
def _page(
    subject: list[Points], target: Target, image_format: str, *, with_barogram: bool = False
) -> Iterator[_Page]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.simplefilter("always")
        page = _Page(subject, with_barogram=with_barogram)
        yield page
        page.figure.savefig(target.stream, format=image_format)
    if any("Glyph" in str(each.message) for each in caught):
        target.report.note("some letters are missing from the font, and show as boxes")


def _subject(dataset: Dataset) -> list[Points]:
    """What the map frames: a flight or task if there is one, with the rest as its backdrop."""
    lines = [[waypoint.position for waypoint in route.waypoints] for route in dataset.routes]
    lines += [line for route in dataset.routes for _, line in zone_outlines(route)]
    subject = [np.array(line, float).reshape(-1, 2) for line in lines]
    subject += [np.column_stack([track.lat, track.lon]) for track in dataset.tracks]
    points = np.array([waypoint.position for waypoint in dataset.waypoints], float).reshape(-1, 2)
    return subject or [points, *map(layers.ring, dataset.airspaces)]


def write(dataset: Dataset, target: Target, image_format: str) -> None:
    tracks = [track for whole in dataset.tracks if len(track := whole.located())]
    routes = list(dict.fromkeys([*dataset.routes, *(track.task for track in tracks if track.task)]))
    framed = Dataset(
        dataset.waypoints, () if tracks else tuple(routes), dataset.airspaces, tuple(tracks)
    )
    if (tracks or routes) and (dataset.waypoints or dataset.airspaces):
        target.report.note(
            "the map frames the flight or task; other items show where they reach in"
        )
    timed = [track for track in tracks if track.time is not None and track.altitude is not None]
    flight = analyse(tracks[0]) if len(tracks) == 1 else None
    climb = flight.climb if flight else None
    with _page(
        _subject(framed) + _subject(Dataset(routes=dataset.routes)),
        target,
        image_format,
        with_barogram=bool(timed),
    ) as page:
        legend = layers.routes(page.chart, routes)
        legend += (
            layers.flight(page.chart, tracks[0], flight)
            if flight and climb is not None
            else layers.tracks(page.chart, tracks)
        )
        legend += layers.waypoints(page.chart, dataset.waypoints)
        legend += layers.airspaces(page.chart, dataset.airspaces)
        if timed:
            layers.barogram(page.strip(_LEGEND + 0.15, _BAROGRAM - 0.5), tracks, climb)
        if climb is not None:
            _climb_scale(page)
        counts = [counted(len(dataset.items(kind)), kind.singular) for kind in dataset.kinds]
        figures = (
            [
                _CAPTIONS[key].format(value.removesuffix(" along the track"))
                for key, value in flight.figures().items()
            ]
            if flight
            else []
        )
        warning = "Not for navigation" if dataset.airspaces else ""
        page.finish(
            _title(dataset),
            "  ·  ".join(figures or counts),
            legend,
            warning,
            4 if timed else 6,
        )


def _title(dataset: Dataset) -> str:
    for items in (dataset.tracks, dataset.routes):
        if len(items) == 1:
            return layers.short(items[0].name)
    return " and ".join(
        "airspace" if kind is Kind.AIRSPACES else kind for kind in dataset.kinds
    ).capitalize()


def _climb_scale(page: _Page) -> None:
    colours = ListedColormap(palette.CLIMB_COLOURS)
    scale = ScalarMappable(BoundaryNorm(palette.CLIMB_STEPS, colours.N, extend="both"), colours)
    bar = page.figure.colorbar(
        scale, cax=page.strip(_LEGEND - 0.47, 0.1, 0.74, 0.26), orientation="horizontal"
    )
    bar.set_label("Climb (m/s)", color=FAINT, labelpad=1)


def preview(sent: Dataset, plan: Plan, target: Target, image_format: str) -> None:
    left_out = set(plan.left_out.airspaces)
    taken = [airspace for airspace in sent.airspaces if airspace not in left_out]
    held = plan.result + plan.untouched
    with _page(_subject(held.only([Kind.AIRSPACES]) or held), target, image_format) as page:
        chart = page.chart
        legend = layers.outlines(
            chart,
            plan.left_out.airspaces,
            "Left out",
            edgecolor="#9aa0a6",
            linestyle=":",
            linewidth=0.8,
        )
        legend += layers.routes(chart, plan.result.routes) + layers.waypoints(
            chart, plan.result.waypoints
        )
        if sent.focus:
            legend += chart.axes.plot(
                *chart.xy([sent.focus.centre])[0],
                "*",
                color=INK,
                markersize=12,
                label="Your site",
                zorder=8,
            )
        originals = layers.airspaces(chart, taken)
        legend += layers.outlines(
            chart,
            held.airspaces,
            "On the instrument",
            edgecolor="black",
            linestyle="--",
            linewidth=0.8,
        )
        subtitle = "  ·  ".join(["Originals in colour", *map(str, plan.memory)])
        page.finish(
            "What the instrument will hold", subtitle, legend + originals, "Not for navigation"
        )

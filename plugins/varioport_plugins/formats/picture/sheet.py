"""Lays a picture out: title, map, legend, and room for a barogram."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from varioport import FormatError
from varioport.findings import Finding, FindingType, Impact, Message
from varioport.plugin import Target
from varioport.terrain import Terrain, terrain_hint
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture import backdrop
from varioport_plugins.formats.picture.projected_map import FAINT, INK, Points, ProjectedMap

# In inches.
_WIDTH, _LEFT, _RIGHT, _TOP, _LEGEND, _BAROGRAM = 10.0, 0.75, 0.3, 0.9, 1.1, 2.3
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


class Sheet:
    """A figure with a map that frames `subject`, which has rows of latitude and longitude."""

    def __init__(self, subject: list[Points], *, with_barogram: bool) -> None:
        points = np.vstack([np.empty((0, 2)), *subject])
        if not len(points):
            raise FormatError(Message("there is nothing with a position to draw"))
        tall = np.ptp(points[:, 0]) / max(
            np.ptp(points[:, 1]) * np.cos(np.radians(points[:, 0].mean())), 1e-6
        )
        self._width = _WIDTH - _LEFT - _RIGHT
        height = self._width * float(np.clip(tall, 0.55, 0.9))
        bottom = _LEGEND + _BAROGRAM * with_barogram
        self.figure = Figure((_WIDTH, bottom + height + _TOP), dpi=150)
        self.chart = ProjectedMap(self._strip(bottom, height), points, self._width / height)

    def _strip(self, bottom: float, height: float, left: float = 0, share: float = 1) -> Axes:
        tall = self.figure.get_figheight()
        box = (
            (_LEFT + left * self._width) / _WIDTH,
            bottom / tall,
            share * self._width / _WIDTH,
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
        figure.text(_LEFT / _WIDTH, 1 - 0.42 / tall, title, fontsize=16, fontweight="bold")
        figure.text(
            _LEFT / _WIDTH, 1 - 0.69 / tall, subtitle, fontsize=9, color="#55616c", va="center"
        )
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
        credit = backdrop.draw(self.chart)  # last, so that towns take no other label's room
        figure.text(1 - _RIGHT / _WIDTH, 0.07 / tall, credit, ha="right", color=FAINT, fontsize=6)
        self.chart.finish()


@contextmanager
def sheet(
    subject: list[Points],
    terrain: Terrain | None,
    target: Target,
    image_format: str,
    *,
    with_barogram: bool = False,
) -> Iterator[Sheet]:
    """Yields a Sheet to draw on, and then writes it to the target."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.simplefilter("always")
        page = Sheet(subject, with_barogram=with_barogram)
        if terrain is not None:
            target.report.extend(_shade_hills(page.chart, terrain))
        yield page
        page.figure.savefig(
            target.stream, format=image_format, metadata=_METADATA.get(image_format)
        )
    if any("Glyph" in str(each.message) for each in caught):
        target.report.add(_MISSING_LETTERS())


def _shade_hills(chart: ProjectedMap, terrain: Terrain) -> list[Finding]:
    if backdrop.hills(chart, terrain):
        return terrain.findings()
    lat, lon = chart.pixel_grid(10)
    missing = terrain.gaps(lat, lon) if chart.box and np.ptp(lat) < _MOST_NAMED_TILES else []
    if not 0 < len(missing) <= _MOST_NAMED_TILES:  # a map of a whole country does without
        return []
    return [_NO_HILLS(tiles=missing, hints=[terrain_hint(missing)])]

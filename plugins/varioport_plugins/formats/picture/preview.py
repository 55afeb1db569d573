"""The preview of an upload: what the instrument will hold, drawn over the original shapes."""

from pathlib import PurePath
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from varioport import Dataset, Kind, borders
from varioport.instrument import Plan
from varioport.model import Coverage
from varioport.plugin import Target
from varioport.toolkit.geodesy import destination
from varioport.toolkit.units import distance_text
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture import layers
from varioport_plugins.formats.picture.projected_map import FAINT, INK, Points, ProjectedMap
from varioport_plugins.formats.picture.sheet import sheet

_SURROUNDINGS = 1.5  # times the complete radius
_LEAST_SURROUNDINGS = 25_000.0
_MOST_FILES = 2
_WIDEST = 2_000_000.0  # more means airspace from another part of the world, and no map shows both


def preview(sent: Dataset, plan: Plan, target: Target, image_format: str) -> None:
    left_out = set(plan.left_out.airspaces)
    taken = [airspace for airspace in sent.airspaces if airspace not in left_out]
    held = plan.result + plan.untouched
    coverage = plan.coverage if plan.coverage and plan.coverage.radius < _WIDEST else None
    subject = layers.subject_of(held.only([Kind.AIRSPACES]) or held)
    frame = [_surroundings(coverage)] if coverage else subject
    with sheet(frame, sent.terrain, target, image_format) as page:
        chart = page.chart
        legend = _coverage(chart, sent, coverage) if coverage else []
        legend += layers.uncovered(chart, sent)
        legend += layers.outlines(
            chart,
            plan.left_out.airspaces,
            "Left out",
            edgecolor="#9aa0a6",
            linestyle=":",
            linewidth=0.8,
        )
        legend += layers.routes(chart, plan.result.routes)
        legend += layers.waypoints(chart, plan.result.waypoints) + _site(chart, sent)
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
        if coverage:
            scope = coverage.scope or "selected airspace"
            subtitle += f"\nInside the green line: all {scope} of {_files(sent) or 'the sources'}"
        title = "What the instrument will hold"
        page.finish(title, subtitle, legend + originals, "Not for navigation", 5)


def _files(sent: Dataset) -> str:
    names = [PurePath(origin.name).name for origin in sent.origins]
    more = f" and {len(names) - _MOST_FILES} more" if len(names) > _MOST_FILES else ""
    return ", ".join(map(layers.short, names[:_MOST_FILES])) + more


def _surroundings(coverage: Coverage) -> Points:
    """One large airspace would make the frame so wide that the site is a dot."""
    reach = max(coverage.radius * _SURROUNDINGS, _LEAST_SURROUNDINGS)
    sides = (0, 90, 180, 270)
    return np.array([destination(at, side, reach) for at in coverage.course for side in sides])


def _site(chart: ProjectedMap, sent: Dataset) -> list[Artist]:
    if sent.focus and sent.focus.corridor:
        line = chart.xy(sent.focus.corridor).T
        return [*chart.axes.plot(*line, color=INK, linewidth=2, label="Your route", zorder=8)]
    if sent.focus:
        at = chart.xy([sent.focus.centre])[0]
        return [*chart.axes.plot(*at, "*", color=INK, markersize=12, label="Your site", zorder=8)]
    return []


def _coverage(chart: ProjectedMap, sent: Dataset, coverage: Coverage) -> list[Artist]:
    """The green line around the area that is complete, which never takes in uncovered land."""
    legend: list[Artist] = []
    if polygons := borders.covered_part(sent, coverage):
        label = f"Loaded within {distance_text(coverage.radius // 100 * 100)}"
        style: dict[str, Any] = {"edgecolor": colours.COVERAGE, "linewidth": 2.2, "zorder": 7}
        border = PathPatch(layers.path_of(chart, polygons), fill=False, label=label, **style)
        legend.append(chart.axes.add_artist(border))
    if coverage.cut:
        course = shapely.LineString(chart.xy([coverage.course[0], *coverage.course]))
        veil = _path(chart.view.difference(course.buffer(coverage.radius / 1000, quad_segs=90)))
        chart.axes.add_artist(
            PathPatch(veil, facecolor="white", alpha=0.55, linewidth=0, zorder=6.5)
        )
        legend.append(
            Patch(facecolor="white", edgecolor=FAINT, label="Borders beyond are not real")
        )
    return legend


def _path(area: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))

"""Gives waypoints without an elevation that of the terrain."""

from collections.abc import Mapping
from typing import Any

from varioport import Dataset, Report
from varioport.terrain import Terrain
from varioport.toolkit.elevations import with_elevations


def fill_elevation(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """The points of routes get one too. Switched off, not even a sink that needs one gets it."""
    if not options["fill-elevation"]:
        return dataset.noting(fill_elevation=False)
    if lacking := [each.position for each in dataset.all_waypoints if each.elevation is None]:
        terrain = Terrain() if dataset.terrain is None else dataset.terrain
        report.extend(terrain.findings(terrain.gaps(*zip(*lacking, strict=True))))
    return with_elevations(dataset, report, are_needed=False)

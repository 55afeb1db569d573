"""The map's green ring, and the shading of land that the airspace files do not cover."""

import math

from varioport import Dataset, borders
from varioport.model import Coverage
from varioport_plugins.ui.serializers.layers import MapLayer, line

_METRES_PER_DEGREE = 111_000
_MARGIN = 2.5  # radii around the selection that are shaded, so that it fills the view


def ring_of(dataset: Dataset, coverage: Coverage) -> MapLayer | None:
    """The area in which no airspace is missing. It ends where the files do."""
    polygons = borders.covered_part(dataset, coverage)
    return MapLayer([list(map(line, rings)) for rings in polygons]) if polygons else None


def uncovered_around(dataset: Dataset) -> MapLayer | None:
    """The land around a selection's site or task that its airspace files do not cover."""
    if not dataset.focus or not dataset.whole.airspaces:
        return None
    lats, lons = line(dataset.focus.course).T
    reach = _MARGIN * (dataset.focus.radius or 50_000) / _METRES_PER_DEGREE
    across = min(reach / max(math.cos(math.radians(lats[0])), 0.1), 60)
    south, north = max(lats.min() - reach, -85), min(lats.max() + reach, 85)
    return uncovered_in(dataset, south, lons.min() - across, north, lons.max() + across)


def uncovered_in(dataset: Dataset, *box: float) -> MapLayer | None:
    """The same for a box, which is given as south, west, north and east."""
    polygons = borders.uncovered_land(dataset, *box)
    return MapLayer([list(map(line, rings)) for rings in polygons]) if polygons else None

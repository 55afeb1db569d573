"""A task's observation zones, and the shortest line through them."""

from varioport.toolkit.zones._cylinders import USUAL_RADIUS, stand_in_radius
from varioport.toolkit.zones._directions import implied_direction, zone_direction
from varioport.toolkit.zones._shapes import zone_axis, zone_bands, zone_outlines, zone_text
from varioport.toolkit.zones._task_distance import Leg, shortest_legs, shortest_line

__all__ = [
    "USUAL_RADIUS",
    "Leg",
    "implied_direction",
    "shortest_legs",
    "shortest_line",
    "stand_in_radius",
    "zone_axis",
    "zone_bands",
    "zone_direction",
    "zone_outlines",
    "zone_text",
]

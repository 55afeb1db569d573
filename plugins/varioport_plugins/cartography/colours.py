"""One set of colours for every map that we draw, as #rrggbb."""

from varioport.model import Airspace
from varioport.toolkit.classes import type_in_name

_CATEGORIES = {
    "#d7263d": ("P", "R", "GP", "TFR", "OFR"),
    "#f08a24": ("Q", "DANGER", "TRA", "TSA", "MTA", "ALERT", "WARNING"),
    "#a23bb5": ("CTR", "ATZ", "MATZ"),
    "#1f4e9e": ("A", "B", "C", "CTA", "TMA", "AWY"),
    "#2e8bd8": ("D",),
    "#2a9d8f": ("E", "F"),
    "#8a6d3b": ("TMZ", "RMZ"),
    "#5aa82e": ("W", "G", "GS", "GSEC", "ASRA"),
}
_BY_CATEGORY = {word: colour for colour, words in _CATEGORIES.items() for word in words}
TASK = "#c2185b"
INFRINGEMENT, POSSIBLE_INFRINGEMENT = "#ff4fd8", "#c9b3f5"  # neither is a colour of climb
COVERAGE = "#1b8a3a"

# From strong sink to strong lift. CLIMB_STEPS are the limits between the colours, in m/s.
CLIMB_STEPS = (-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0)
CLIMB_COLOURS = (
    "#253494",
    "#2c7fb8",
    "#41b6c4",
    "#7fcd9b",
    "#f5d327",
    "#fd9a2b",
    "#f0501e",
    "#bd0026",
)
CROSS_COUNTRY = "#7b2fbe"


def airspace_colour(airspace: Airspace) -> str:
    """The colour of an airspace's class or type, or grey if it has no usual one."""
    return _BY_CATEGORY.get((type_in_name(airspace) or airspace.category or "").upper(), "#6c757d")

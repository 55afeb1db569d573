"""The words of OpenAir, how its limits and times are spelled, and the findings about it.

The writer keeps the exact value in a comment, from which our own reader restores it.
"""

import math
from collections.abc import Iterable

from varioport import Report
from varioport.findings import FindingType, Impact, Text, count_of
from varioport.model import Airspace, Limit, Reference
from varioport.toolkit.classes import Effect, effect_of, words_of
from varioport.toolkit.limits import UNIT_HINT

# Lines that are no records
UNKNOWN_RECORD = FindingType(
    "openair-unknown-record", Impact.SKIPPED, "line skipped: not an OpenAir record", "{record}"
)
STRAY_TEXT = FindingType(
    "openair-stray-text",
    Impact.MINOR,
    "text before the first airspace is skipped: not an OpenAir record",
    "{record}",
    invalid=True,
)
TEXT_IN_BOUNDARY = FindingType(
    "openair-text-in-boundary",
    Impact.SKIPPED,
    "line skipped; a piece of the boundary may be missing",
    "{record}",
)
# Blocks
TERRAIN_OUTLINE = FindingType(
    "openair-terrain-outline", Impact.NOTE, "terrain outlines are no airspace, and are passed over"
)
STYLE_BLOCK = FindingType(
    "openair-style-block", Impact.NOTE, "empty and pen-setting blocks are passed over"
)
NO_BOUNDARY = FindingType(
    "openair-no-boundary", Impact.SKIPPED, "airspace skipped: it has no usable boundary", "{name}"
)
SEVERAL_SHAPES = FindingType(
    "openair-several-shapes",
    Impact.MINOR,
    "several shapes in one block became an airspace each",
    "{name}",
)
CLASS_INHERITED = FindingType(
    "openair-class-inherited",
    Impact.ALTERED,
    "a new airspace without AC takes the class of the one before",
    "{name}",
)
LIMIT_REPEATED = FindingType(
    "openair-limit-repeated",
    Impact.MINOR,
    "a limit is given twice, with the same value",
    "{name}: {key}",
)
LIMIT_CONFLICT = FindingType(
    "openair-limit-conflict", Impact.MINOR, "a limit is given twice; {choice}", "{name}: {key}"
)
LIMITS_LOOK_METRIC = FindingType(
    "openair-limits-look-metric",
    Impact.ALTERED,
    "limits without a unit should be feet, but look like metres. "
    "To hold for both, floors are read as feet and ceilings as metres",
    hints=[UNIT_HINT],
)
ACTIVATION_UNREADABLE = FindingType(
    "openair-activation-unreadable",
    Impact.ALTERED,
    "an activation time is not understood, so the airspace is always active",
    "{name}: {record} ({cause})",
)
# Shapes
NO_CENTRE = FindingType(
    "openair-no-centre", Impact.SKIPPED, "arc or circle skipped: it has no centre", "{name}"
)
CENTRE_INHERITED = FindingType(
    "openair-centre-inherited",
    Impact.ALTERED,
    "no centre given, so that of an earlier airspace is used",
    "{name}",
)
ZERO_RADIUS = FindingType(
    "openair-zero-radius", Impact.SKIPPED, "circle skipped: its radius is zero", "{name}"
)
ARC_AS_CIRCLE = FindingType(
    "openair-arc-as-circle",
    Impact.MINOR,
    "an arc that makes no area by itself is read as a full turn",
    "{name}",
)
ARC_WIDENED = FindingType(
    "openair-arc-widened",
    Impact.MINOR,
    "an arc's ends disagree on its radius, so the one that makes the airspace larger is used",
    "{name}: by {difference} in {radius}",
)
ARC_RADII_DIFFER = FindingType(
    "openair-arc-radii-differ",
    Impact.ALTERED,
    "an arc's ends disagree so much on its radius that its centre or an end may be wrong",
    "{name}: by {difference} in {radius}",
    columns={"name": "Airspace", "difference": "Uncertain by", "radius": "Radius"},
)
RING_OPEN = FindingType(
    "openair-ring-open", Impact.MINOR, "the ring is open: its last point is not its first", "{name}"
)
AIRWAY_SKIPPED = FindingType(
    "openair-airway-unreadable", Impact.SKIPPED, "airway skipped", "{name}: {cause}"
)
AIRWAY_AS_POLYGON = FindingType(
    "openair-airway-as-polygon", Impact.NOTE, "an airway became the polygon around it", "{name}"
)
# Single geometry records
RECORD_UNREADABLE = FindingType(
    "openair-record-unreadable",
    Impact.SKIPPED,
    "record skipped; a piece of the boundary is missing",
    "{record} ({cause})",
)
SIXTY = FindingType(
    "openair-sixty", Impact.MINOR, "60 minutes or seconds, carried over", "{record}"
)
OVER_SIXTY = FindingType(
    "openair-over-sixty",
    Impact.ALTERED,
    "over 60 minutes or seconds; carried over, but the point may be wrong",
    "{record}",
)
THREE_DIGITS = FindingType(
    "openair-three-digits",
    Impact.ALTERED,
    "three digits are read as seconds, but may be thousandths of a minute",
    "{record}",
)
DECIMAL_COMMA = FindingType(
    "openair-decimal-comma", Impact.MINOR, "a comma is read as a decimal point", "{record}"
)
TEXT_AFTER_DIRECTION = FindingType(
    "openair-text-after-direction", Impact.MINOR, "text after the direction is ignored", "{record}"
)
TEXT_AFTER_POINT = FindingType(
    "openair-text-after-point", Impact.NOTE, "text after coordinates is ignored", "{record}"
)
DISPLAY_SETTING = FindingType(
    "openair-display-setting", Impact.NOTE, "display settings are ignored", "{record}"
)

CLASSES = {*"ABCDEFG", "UNC"}
TYPES = {
    *("ACCSEC", "ADIZ", "ALERT", "ASRA", "ATZ", "AWY", "CTA", "CTR", "CUSTOM", "FIR", "FIS"),
    *("GSEC", "HTZ", "LTA", "MATZ", "MTA", "MTR", "N", "NONE", "OFR", "P", "Q", "R", "RMZ"),
    *("TFR", "TIA", "TIZ", "TMA", "TMZ", "TRA", "TRAFR", "TRZ", "TSA", "UIR", "UTA", "VFRR"),
    *("VFRSEC", "WARNING"),
}
_NEAREST_TYPE = {"ACC": "ACCSEC", "GP": "P", "MCTR": "CTR", "W": "GSEC"}
_OLD_CLASSES = {*"ABCDEFG", "P", "Q", "R", "W", "GP", "CTR", "RMZ", "TMZ"}
_NEAREST_OLD_CLASS = {
    **dict.fromkeys(("ATZ", "HTZ", "MATZ", "MCTR"), "CTR"),
    **dict.fromkeys(("ALERT", "ASRA", "MTA", "MTR", "WARNING"), "Q"),
    **dict.fromkeys(("TIA", "TIZ"), "RMZ"),
    "GSEC": "W",
}
_OLD_UNLIMITED = "FL999"  # old instruments take UNL for 0
_MOST_FEET = 65_535  # they keep the figure in 16 bits
_UNKNOWN_WRITTEN = FindingType(
    "unknown-limit-widened", Impact.MINOR, "unknown limits are written as {widest}", "{airspaces}"
)


def plain_word(word: str | None) -> str | None:
    """The canonical spelling of a class or type; None if it means unclassified."""
    return min(words_of(word) - {"UNC"}, default=None)


def version_1_class(airspace: Airspace) -> str:
    """The nearest class that old readers know. An unknown class or type becomes restricted."""
    word = plain_word(airspace.category) or ""
    if word in _OLD_CLASSES:
        return word
    is_free = effect_of(airspace) in (Effect.OPEN, Effect.INFORMATION)
    return _NEAREST_OLD_CLASS.get(word, "G" if is_free else "R")


def version_2_words(airspace: Airspace) -> tuple[str, str | None]:
    """The class and the type. What stands for a class but is none becomes the type."""
    class_, type_ = plain_word(airspace.class_) or "UNC", plain_word(airspace.type)
    if class_ not in CLASSES:
        class_, type_ = "UNC", plain_word(airspace.category)
    if type_ is None:
        return class_, None
    return class_, type_ if type_ in TYPES else _NEAREST_TYPE.get(type_, "CUSTOM")


def spelled(limit: Limit, *, floor: bool, old: bool = False) -> str:
    """The limit in the specification's words, and never narrower than it is.

    XCSoar reads any other word as 0 m, and ignores a minus sign. `old` instruments need whole
    numbers.
    """
    value, metres = limit.value, limit.metres
    if floor and limit.reference is Reference.UNLIMITED:
        return _OLD_UNLIMITED
    if value is None or metres is None or limit.reference is Reference.UNKNOWN:
        return "GND" if floor else _OLD_UNLIMITED if old else "UNL"
    if floor and (value < 0 or (value == 0 and limit.reference is Reference.GROUND)):
        return "GND"
    if value <= 0:
        return "0ft AGL" if limit.reference is Reference.GROUND else str(_with(limit, 0))
    if not old:
        return str(limit)
    outward = math.floor if floor else math.ceil
    if limit.reference is Reference.FLIGHT_LEVEL:
        return f"FL{outward(round(metres / 30.48, 6))}"
    if value > _MOST_FEET:
        return str(Limit(limit.reference, outward(metres), "m"))
    return str(_with(limit, outward(value)))


def tell_unknown_limits(airspaces: Iterable[Airspace], widest: Text, report: Report) -> None:
    """Report how many airspaces have an unknown limit. The reader has named them already."""
    count = sum(Reference.UNKNOWN in (a.floor.reference, a.ceiling.reference) for a in airspaces)
    if count:
        report.add(_UNKNOWN_WRITTEN(widest=widest, airspaces=count_of(count, "airspaces")))


def _with(limit: Limit, value: float) -> Limit:
    return Limit(limit.reference, value, limit.unit)

"""What the OpenAir reader reports. In each, `name` is the airspace's and `record` a line's text."""

from varioport.findings import FindingType, Impact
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

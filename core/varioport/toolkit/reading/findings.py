"""Types of finding that the readers of many formats share, so that each has one code."""

from varioport.findings import FindingType, Impact

__all__ = [
    "CHANNEL_MISMATCH",
    "CLASS_MISSING",
    "FIELD_UNREADABLE",
    "FIX_FIELD_UNREADABLE",
    "FIX_WITHOUT_POSITION",
    "NAME_MADE_UP",
    "TEXT_ABOVE_HEADER",
    "TOO_FEW_POINTS",
    "WAYPOINT_SKIPPED",
]

NAME_MADE_UP = FindingType("name-made-up", Impact.MINOR, "no name, so one is made up", "{name}")
CLASS_MISSING = FindingType("class-missing", Impact.ALTERED, "an airspace has no class", "{name}")
TOO_FEW_POINTS = FindingType(
    "too-few-points",
    Impact.SKIPPED,
    "shape skipped: it has too few points to make an area",
    "{name}",
)
WAYPOINT_SKIPPED = FindingType(
    "waypoint-unreadable", Impact.SKIPPED, "waypoint skipped", "{cause} in {record}"
)
FIELD_UNREADABLE = FindingType(
    "field-unreadable", Impact.ALTERED, "{field} is not understood, and is left out", "{cause}"
)
FIX_WITHOUT_POSITION = FindingType(
    "fix-position-unreadable",
    Impact.MINOR,
    "fix skipped: no usable position",
    "{text}",
    invalid=True,
)
FIX_FIELD_UNREADABLE = FindingType(
    "fix-field-unreadable",
    Impact.MINOR,
    "a fix's {field} is not understood, and is left out",
    "{text}",
)
CHANNEL_MISMATCH = FindingType(
    "channel-length-mismatch",
    Impact.MINOR,
    "a channel that does not match its track is left out",
    "{channel}",
)
TEXT_ABOVE_HEADER = FindingType(
    "text-above-header", Impact.NOTE, "lines above the header are passed over", "{text}"
)

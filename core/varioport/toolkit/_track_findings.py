"""What `toolkit.fixes` reports about the tracks of any format."""

from varioport.findings import FindingType, Hint, Impact, OptionRef

ZONELESS_TIMES = FindingType(
    "times-without-zone", Impact.NOTE, "times without a zone are read as UTC"
)
EMPTY_TRACK = FindingType(
    "track-empty", Impact.NOTE, "a track without points is passed over", "{name}"
)
BEFORE_GPS = FindingType(
    "track-before-gps",
    Impact.ALTERED,
    "times from before GPS existed are kept, but cannot be right",
    "{item}",
)
IN_THE_FUTURE = FindingType(
    "track-in-future", Impact.ALTERED, "the date is in the future, so it cannot be right", "{date}"
)
OVER_A_DAY = FindingType(
    "track-over-a-day",
    Impact.CAUTION,
    "the track lasts over a day: it is several flights, or a date is wrong",
    "{item}, from {first} to {last}",
)
POSITION_LEAPS = FindingType(
    "track-position-leaps",
    Impact.MINOR,
    "the position leaps farther than any aircraft flies; the fixes are kept, "
    "but the flight's figures leave the leaps out",
    (
        "{item}: {count} leap of {distance} at {time}",
        "{item}: {count} leaps, the longest of {distance} at {time}",
    ),
    strict=False,
)
NO_POSITION = FindingType(
    "fixes-without-position",
    Impact.MINOR,
    ("left out {count} fix without a position", "left out {count} fixes without a position"),
    "{item}",
)
PRESSURE_HEIGHTS = FindingType(
    "heights-from-pressure",
    Impact.NOTE,
    "where there is no GNSS altitude, heights are pressure altitude",
)
HEIGHTS_LOWERED = FindingType(
    "heights-lowered", Impact.NOTE, "heights above the ellipsoid are brought to sea level, by EGM96"
)
DATUM_ASSUMED = FindingType(
    "heights-taken-as-sea-level",
    Impact.NOTE,
    "where a recorder names no altitude datum, sea level is assumed",
    hints=[
        Hint(
            "If the recorder measures from the ellipsoid, use {option}.",
            option=OptionRef("geoid", "auto", "source"),
        )
    ],
)
TIMES_MADE_UP = FindingType(
    "times-made-up",
    Impact.ALTERED,
    "the track has no times, so they are made up: one a second from {date}",
)
TIMES_INTERPOLATED = FindingType(
    "times-interpolated",
    Impact.MINOR,
    "fixes without a time get one between their neighbours'",
    "{count}",
)
CENTURY_LOST = FindingType(
    "century-lost",
    Impact.ALTERED,
    "the format has two digits for the year, so the century will be wrong",
)

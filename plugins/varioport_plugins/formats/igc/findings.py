"""What the IGC reader reports."""

from varioport.findings import FindingType, Hint, Impact, OptionRef

SET_DATE = Hint(
    "Give the flight's true date with {option}. That voids its signature.",
    option=OptionRef("date", scope="source"),
)

# A damaged line costs one fix or one fact of a flight, so it is minor, but still an error.
LINE_SKIPPED = FindingType(
    "igc-line-skipped",
    Impact.MINOR,
    "line skipped: not an IGC record",
    "{record}",
    invalid=True,
)
FIX_SKIPPED = FindingType(
    "igc-fix-skipped",
    Impact.MINOR,
    "fix skipped: its time or position is damaged or cut",
    "{record}",
    invalid=True,
)
MANY_FIXES_SKIPPED = FindingType(
    "igc-many-fixes-skipped",
    Impact.CAUTION,
    "{count} of {total} fixes are damaged, so a part of the flight is missing",
    hints=[Hint("Download the flight from the recorder again.")],
)
FIX_DAMAGED = FindingType(
    "igc-fix-damaged",
    Impact.MINOR,
    "a fix's altitude or validity is damaged, so unknown",
    "{record}",
)
FIX_LENGTH = FindingType(
    "igc-fix-length",
    Impact.MINOR,
    "a fix is not as long as the I record says; its extra channels may be wrong",
    "{record}",
)
ALL_FIXES_LENGTH = FindingType(
    "igc-i-record-wrong",
    Impact.MINOR,
    "most fixes are not as long as the I record says, so their extra channels may be wrong",
    "{fixes}, from this line on",
)
UNDECLARED_CHANNELS = FindingType(
    "igc-i-record-missing",
    Impact.MINOR,
    "fixes have extra characters that no I record explains, and those are passed over",
    "{fixes}, from this line on",
)
I_RECORD_SKIPPED = FindingType(
    "igc-i-record-skipped",
    Impact.MINOR,
    "I record skipped, so extra channels are lost",
    "{record} ({cause})",
    invalid=True,
)
HEADER_SKIPPED = FindingType(
    "igc-header-skipped", Impact.MINOR, "a header is not understood", "{record}"
)
DATE_SKIPPED = FindingType(
    "igc-date-skipped", Impact.SKIPPED, "the date is not understood", "{record}"
)

STRAY_TIME = FindingType(
    "igc-stray-time",
    Impact.MINOR,
    "time runs backwards around a stray fix, which is kept",
    "{record}",
    invalid=True,
)
TIME_BACKWARDS = FindingType(
    "igc-time-backwards",
    Impact.MINOR,
    "time runs backwards; the fix is kept",
    "{record}",
    invalid=True,
)
RESTART_BACKWARDS = FindingType(
    "igc-restart-backwards",
    Impact.ALTERED,
    "time runs backwards where a new recording starts",
    invalid=True,
)
REPEATED_TIMES = FindingType(
    "igc-time-repeated", Impact.NOTE, "fixes that repeat the time before are kept", "{count}"
)
SEVERAL_RECORDINGS = FindingType(
    "igc-several-recordings",
    Impact.NOTE,
    "{count} recordings in one file are segments of one track",
)

NO_DATE = FindingType(
    "igc-date-missing", Impact.ALTERED, "no date, so {date} stands in", hints=[SET_DATE]
)
UNSET_CLOCK = FindingType(
    "igc-clock-unset", Impact.ALTERED, "the date {date} is that of an unset clock", hints=[SET_DATE]
)
ROLLOVER = FindingType(
    "igc-date-rollover",
    Impact.MINOR,
    "the date {date} is 1024 weeks early (a GPS rollover), and is read as {true_date}",
    hints=[
        Hint(
            "If the recorded date is right, use {option}.",
            option=OptionRef("shift-weeks", 0, "source"),
        )
    ],
)
EDITED = FindingType(
    "igc-edited",
    Impact.CHOSEN,
    "the flight was edited as asked, which voids its signature",
    strict=True,
)
ALREADY_SEA_LEVEL = FindingType(
    "igc-datum-is-sea-level",
    Impact.NOTE,
    "heights are above sea level already, so they are not lowered",
)
ELLIPSOID_ASSUMED = FindingType(
    "igc-ellipsoid-assumed",
    Impact.CHOSEN,
    "the recorder names no datum; the ellipsoid is assumed, as the heights are to be lowered",
    strict=True,
)
PRESSURE_DROPOUT = FindingType(
    "igc-pressure-dropout",
    Impact.MINOR,
    "the pressure altitude drops out to 00000, and is unknown there",
    "{fixes}",
)
GNSS_DROPOUT = FindingType(
    "igc-gnss-dropout",
    Impact.MINOR,
    "the GNSS altitude drops out to 00000, and is unknown there",
    "{fixes}",
)

# Only a check reports these.
NO_A_RECORD = FindingType(
    "igc-a-record-missing", Impact.MINOR, "the file does not begin with an A record"
)
NO_DATE_HEADER = FindingType(
    "igc-date-header-missing", Impact.SKIPPED, "there is no date header (HFDTE)"
)
FIXES_AFTER_SIGNATURE = FindingType(
    "igc-fixes-after-signature", Impact.SKIPPED, "fixes follow the signature"
)
RECORD_COUNTS = FindingType("igc-records", Impact.NOTE, "records", "{counts}")

"""Findings, errors and hints as data, and the verdict that follows from them.

Declare each type of finding once, and call it with its facts:

    TOO_LONG = FindingType("name-too-long", Impact.MINOR, "names were shortened", "{item}: {short}")
    report.add(TOO_LONG(item=waypoint, short=short))

All text for users is a `Message`, whose template can be translated. A template never names a flag.
A `Hint` refers to an option, and each front end has a `Wording` that names it in its own terms.
"""

from varioport.findings._finding import (
    Finding,
    FindingGroup,
    FindingType,
    Impact,
    JobResult,
    Level,
    Outcome,
    SkippedRecord,
    Verdict,
    group_findings,
)
from varioport.findings._message import (
    CommandRef,
    Height,
    Hint,
    InstrumentAddress,
    Labelled,
    Length,
    Message,
    OptionRef,
    Text,
    Wording,
    count_of,
    counts_of,
    kind_name,
    translatable,
)

__all__ = [
    "CommandRef",
    "Finding",
    "FindingGroup",
    "FindingType",
    "Height",
    "Hint",
    "Impact",
    "InstrumentAddress",
    "JobResult",
    "Labelled",
    "Length",
    "Level",
    "Message",
    "OptionRef",
    "Outcome",
    "SkippedRecord",
    "Text",
    "Verdict",
    "Wording",
    "count_of",
    "counts_of",
    "group_findings",
    "kind_name",
    "translatable",
]

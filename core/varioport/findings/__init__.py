"""Findings, errors and hints as data, and the verdict that follows from them.

Declare each type of finding once, and call it with its facts:

    TOO_LONG = FindingType("name-too-long", Impact.MINOR, "names were shortened", "{item}: {short}")
    report.add(TOO_LONG(item=waypoint, short=short))

All text for users is a `Message`, whose template can be translated. A template never names a flag.
A `Hint` refers to an option, and each front end has a `Wording` that names it in its own terms.
"""

from varioport.findings._finding import Finding, FindingType, Impact, Level, SkippedRecord
from varioport.findings._grouping import FindingGroup, group_findings
from varioport.findings._message import Hint, Message, Text, Wording, translatable
from varioport.findings._phrases import count_of, counts_of, kind_name
from varioport.findings._values import (
    CommandRef,
    Height,
    InstrumentAddress,
    Labelled,
    Length,
    OptionRef,
)
from varioport.findings._verdict import JobResult, Outcome, Verdict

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

"""Writes OpenAir.

Unless a version is asked for, classes and types stay as they are: `AC R` is not version 2, but
`AC UNC` is no restriction to an old reader. The header claims 2.1 only where that is true.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

from varioport import __version__
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.model import Activation, Airspace, Dataset, Limit
from varioport.plugin import Target
from varioport.toolkit.extracts import header_lines
from varioport.toolkit.limits import at_sea_level, parse_limit
from varioport.toolkit.schedule import name_with_days, span
from varioport.toolkit.text import one_line
from varioport_plugins.formats.openair import vocabulary
from varioport_plugins.formats.openair.blocks import CARRIED, EXACT_ACTIVATION, PUBLISHED
from varioport_plugins.formats.openair.repair import boundary_records
from varioport_plugins.formats.openair.vocabulary import spelled, tell_unknown_limits

_WIDELY_READ = {"AI", "AT", "SP", "SB"}  # but not part of version 2
_OLD_LINE = 120  # bytes; old instruments read the rest of a longer line as a new one
_VERSION_1 = OptionRef("version", 1, "sink")

_ABOVE_SEA = FindingType(
    "openair-ellipsoid-converted",
    Impact.MINOR,
    "heights above the ellipsoid are moved above sea level",
    "{item}: {floor} to {ceiling}",
)
_VERSION_1_LOSS = FindingType(
    "openair-version-1-fields",
    Impact.NOTE,
    "version 1 has one word for class and type, and no AX or AA",
)
_LINE_CUT = FindingType(
    "openair-line-cut", Impact.MINOR, "text is cut to the line that old instruments read", "{text}"
)
_CLASS_REPLACED = FindingType(
    "openair-class-replaced",
    Impact.MINOR,
    "a class or type that version {version} lacks became the nearest",
    "{item}: {old} > {new}",
)
_NEEDS_TYPE_RECORD = FindingType(
    "openair-needs-ay",
    Impact.NOTE,
    "old programs read no AY, so they cannot tell the type of some airspaces",
    hints=[Hint("For such a program, use {option}.", option=_VERSION_1)],
)
_LIMIT_WIDENED = FindingType(
    "openair-limit-widened",
    Impact.MINOR,
    "a limit that readers would get wrong is widened",
    "{item}: {old} > {new}",
)
_TRANSPONDER_RECORD = FindingType(
    "openair-has-ax",
    Impact.NOTE,
    "some readers refuse the AX record",
    hints=[Hint("To leave it out, use {option}.", option=_VERSION_1)],
)
_ACTIVATIONS_SPANNED = FindingType(
    "openair-activations-spanned",
    Impact.NOTE,
    "several activation times are written as one span, and exactly in comments for Varioport",
    "{item}",
    hints=[
        Hint(
            "To write an AA for each, use {option}.",
            option=OptionRef("activations", "each", "sink"),
        )
    ],
)
_RECORD_AS_COMMENT = FindingType(
    "openair-record-as-comment",
    Impact.NOTE,
    "records that strict readers refuse became comments",
    "{key}",
)


def write(dataset: Dataset, target: Target) -> None:
    version = target.options["version"]
    is_version_2 = version == 2 or (version is None and all(map(_is_version_2, dataset.airspaces)))
    target.write_lines([*["*VERSION: 2.1"] * is_version_2, f"*WRITTEN_BY: Varioport {__version__}"])
    target.write_lines([f"*{line}" for line in header_lines(dataset)])
    writer = _AttributeWriter(target)
    for airspace in dataset.airspaces:
        target.write_lines(["", *writer.records(airspace), *boundary_records(airspace.boundary)])
    highest = spelled(Limit(), floor=False, old=version == 1)
    widest = Message("{floor} and {ceiling}", floor="GND", ceiling=highest)
    tell_unknown_limits(dataset.airspaces, widest, target.report)


def _is_version_2(airspace: Airspace) -> bool:
    return (
        (airspace.class_ or "UNC") in vocabulary.CLASSES
        and (airspace.type or "NONE") in vocabulary.TYPES
        and not any(f"openair.{key}" in airspace.extras for key in _WIDELY_READ)
    )


class _AttributeWriter:
    """Makes the records that come before an airspace's boundary."""

    def __init__(self, target: Target) -> None:
        self._options, self._report = target.options, target.report
        self._version = target.options["version"]
        self._noted: set[tuple[FindingType, str]] = set()

    def _note_once(self, finding_type: FindingType, key: str = "") -> None:
        if (finding_type, key) not in self._noted:
            self._noted.add((finding_type, key))
            self._report.add(finding_type(key=key) if key else finding_type())

    def records(self, airspace: Airspace) -> Iterator[str]:
        yield from self._class_and_type(airspace)
        name = name_with_days(airspace) if self._version == 1 else airspace.name  # 1 has no AA
        yield from self._record("AN", name) or ["AN Unnamed"]
        if (moved := at_sea_level(airspace)) is not airspace:
            self._report.add(_ABOVE_SEA(item=airspace, floor=moved.floor, ceiling=moved.ceiling))
        yield from self._limits(moved)
        yield from self._record("AF", airspace.frequency)
        yield from self._record("AG", airspace.station)
        for key, value in airspace.extras.items():
            if not key.startswith("openair."):  # such as a CTR's remark, which a reader may want
                yield from self._comment(f"* {key}: {value}")
        if self._version != 1:
            yield from self._transponder(airspace.transponder)
            yield from self._activations(airspace)
            yield from self._carried(airspace)
        elif airspace.transponder or airspace.activations or (airspace.type and airspace.class_):
            self._note_once(_VERSION_1_LOSS)

    def _record(self, key: str, text: str | None) -> list[str]:
        # To XCSoar a * starts a comment, even within a word.
        safe = one_line(text, self._report, "*", "+") if text else ""
        line = f"{key} {safe}"
        if (short := self._within_line(line)) != line:
            self._report.add(_LINE_CUT(text=short))
        return [short] if safe else []

    def _comment(self, text: str) -> list[str]:
        return [self._within_line(" ".join("".join(map(_printable, text)).split()))]

    def _within_line(self, line: str) -> str:
        if self._version != 1:
            return line
        return line.encode("utf-8", "replace")[:_OLD_LINE].decode("utf-8", "ignore")

    def _class_and_type(self, airspace: Airspace) -> list[str]:
        class_, type_ = airspace.class_ or "UNC", airspace.type
        if self._version == 1:
            class_, type_ = vocabulary.version_1_class(airspace), None
            lost = {vocabulary.plain_word(airspace.category)} - {class_}
        elif self._version == 2:
            class_, type_ = vocabulary.version_2_words(airspace)
            lost = set(map(vocabulary.plain_word, (airspace.class_, airspace.type)))
            lost -= {None, *map(vocabulary.plain_word, (class_, type_))}
        else:
            lost = set()
        lines = [*(self._record("AC", class_) or ["AC UNC"]), *self._record("AY", type_)]
        if lost:
            old = " ".join(filter(None, (airspace.class_, airspace.type))) or "unclassified"
            self._report.add(
                _CLASS_REPLACED(item=airspace, version=self._version, old=old, new=type_ or class_)
            )
            lines += self._comment(f"* as published: {old}")
        if class_ == "UNC" and type_:
            self._note_once(_NEEDS_TYPE_RECORD)
        return lines

    def _limits(self, airspace: Airspace) -> Iterator[str]:
        for key, limit in (("AL", airspace.floor), ("AH", airspace.ceiling)):
            text = spelled(limit, floor=key == "AL", old=self._version == 1)
            yield f"{key} {text}"
            if text != str(limit) or _was_in_doubt(limit):
                yield from self._comment(f"{PUBLISHED[key]} {_wording(limit)}")
            if text != str(limit) and limit.value:
                self._report.add(_LIMIT_WIDENED(item=airspace, old=limit, new=text))

    def _transponder(self, code: str | None) -> list[str]:
        if not code:
            return []
        if not re.fullmatch(r"[0-9]{1,4}", code):
            return self._comment(f"* AX {code}")
        self._note_once(_TRANSPONDER_RECORD)
        return [f"AX {code.zfill(4)}"]

    def _activations(self, airspace: Airspace) -> list[str]:
        activations = airspace.activations
        if len(activations) < 2 or self._options["activations"] == "each":
            return [f"AA {_interval(each)}" for each in activations]
        # Some readers refuse a whole file over a second AA. The span errs towards being active.
        self._report.add(_ACTIVATIONS_SPANNED(item=airspace))
        whole = span(activations)
        exact = [EXACT_ACTIVATION + _interval(each) for each in activations]
        # AA NONE would mean inactive, which is the opposite of a span without ends.
        return exact + ([f"AA {_interval(whole)}"] if whole != Activation() else [])

    def _carried(self, airspace: Airspace) -> Iterator[str]:
        for key in sorted(CARRIED) if airspace.extras else ():
            for value in filter(None, airspace.extras.get(f"openair.{key}", "").split("\n")):
                if key in _WIDELY_READ and self._version is None:
                    yield from self._record(key, value)
                else:
                    self._note_once(_RECORD_AS_COMMENT, key)
                    yield from self._comment(f"* {key} {value}")


def _printable(char: str) -> str:
    return char if char.isprintable() else " "


def _was_in_doubt(limit: Limit) -> bool:
    return bool(limit.text and parse_limit(limit.text, floor=True).doubt)


def _wording(limit: Limit) -> str:
    return limit.text if limit.text and _was_in_doubt(limit) else str(limit)


def _interval(activation: Activation) -> str:
    def moment(when: datetime | None) -> str:
        if when is None:
            return "NONE"
        utc = when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when
        return utc.isoformat(timespec="seconds" if utc.second else "minutes") + "Z"

    return f"{moment(activation.start)}/{moment(activation.end)}".replace("NONE/NONE", "NONE")

"""Splits an OpenAir or FAF file into the records of each airspace."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from varioport import Report
from varioport.findings import Finding
from varioport.plugin import Source
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.openair import vocabulary
from varioport_plugins.formats.openair.repair import CANONICAL_POINT

# Comments of our own, for what a record cannot say; see the OpenAir writer.
EXACT_ACTIVATION = "*AA "
PUBLISHED = {"AL": "* AL as published:", "AH": "* AH as published:"}
_OWN_COMMENTS = (EXACT_ACTIVATION, *PUBLISHED.values())
_GEOMETRY = {"DP", "DA", "DB", "DC", "DY", "V"}
_TERRAIN = {"TO", "TC"}
_ATTRIBUTES = {"AC", "AN", "AY", "AL", "AH", "AF", "AR", "AG", "AX", "AA"}
# Labels, pens and national extensions: kept and written back, but not interpreted.
CARRIED = {"AI", "AT", "SP", "SB", "AP", "AP!", "AW", "TW"}
_RECORD = re.compile(
    r"(?i)(V(?=[A-Z] ?=)|D[PABCY](?=\d)|A[HL](?=\d|FL)|(?:AR[123]|[A-Z]{1,2}!?)(?=[\s,]|$))"
    r"[\s,]*(.*)"
)
_COMMENT = re.compile(r"(?:^|\s)\*")
_COORDINATE = re.compile(r"\d[:.,°]\d")
_HEADER = re.compile(r"(?im)\A(?:(?![ \t]*(?:A[CNY]|DP|V ?X)\b).*\n)*+")
# Most files write every point in this one form, which is far quicker to match.
_USUAL_POINT = r"[0-8][0-9]:[0-5][0-9]:[0-5][0-9] [NS] 0[0-9][0-9]:[0-5][0-9]:[0-5][0-9] [EW]"
_RUN_OR_LINE = re.compile(
    rf"((?:(?:DP {_USUAL_POINT}\n)++|DP +{CANONICAL_POINT}\n)++)|(.*)\n?", re.ASCII
)


class Record(NamedTuple):
    """One line, split into its key and the rest."""

    line: int
    key: str
    value: str


@dataclass
class Block:
    """The records of one airspace.

    Each entry of `geometry` is a line number and a text, which is one record or a run of points in
    canonical spelling. `unknown` has the records with unknown keys, and `skipped` the findings
    about other lines. `has_gap` says that such a line held coordinates.
    """

    line: int
    records: dict[str, list[Record]] = field(default_factory=dict)
    geometry: list[tuple[int, str]] = field(default_factory=list)
    unknown: list[Record] = field(default_factory=list)
    skipped: list[Finding] = field(default_factory=list)
    has_gap: bool = False

    def add(self, record: Record) -> None:
        self.records.setdefault(record.key, []).append(record)

    def all(self, key: str) -> list[Record]:
        return self.records.get(key, [])

    def text(self, *keys: str) -> str | None:
        """The distinct values of the records with these keys, joined by commas."""
        records = self.records.get(keys[0], [])
        for key in keys[1:]:
            records = records + self.records.get(key, [])
        if len(records) < 2:
            return (records[0].value or None) if records else None
        values = dict.fromkeys(record.value for record in records if record.value)
        return ", ".join(values) or None

    @property
    def has_shape(self) -> bool:
        return any(text[0] != "V" for _, text in self.geometry)

    @property
    def is_terrain(self) -> bool:
        return "TO" in self.records or "TC" in self.records

    @property
    def has_pens(self) -> bool:
        return "SP" in self.records or "SB" in self.records


def header(source: Source) -> str:
    """The text before the first airspace."""
    match = _HEADER.match(source.head)
    return match[0] if match else ""


def split_blocks(source: Source, more_keys: Collection[str] = ()) -> Iterator[Block]:
    """Yield one block at a time, so that a large file's records are never all in memory."""
    return _with_late_names(_blocks(source, {*_ATTRIBUTES, *CARRIED, *_TERRAIN, *more_keys}))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Stripped lines with their numbers. A run of canonical points, of which a national file
    mostly consists, comes as one text that ends in a line feed.
    """
    number = 1
    for match in _RUN_OR_LINE.finditer(text):
        run, other = match.groups()
        if line := run or other.strip():
            yield number, line
        number += run.count("\n") if run else 1


def _blocks(source: Source, attribute_keys: set[str]) -> Iterator[Block]:
    block = Block(1)
    in_boundary = False  # whether the line before was geometry with an upper-case key
    for number, line in _lines(source.text):
        if line[-1] == "\n":
            block.geometry.append((number, line))
            in_boundary = True
            continue
        if line[0] in "*#;":
            for key in filter(line.startswith, _OWN_COMMENTS):
                block.add(Record(number, key, line.removeprefix(key).strip()))
            continue
        match = _RECORD.fullmatch(line)
        key = match[1].upper() if match else ""
        if match and key in _GEOMETRY:
            block.geometry.append((number, f"{key} {match[2]}"))
            in_boundary = match[1] == key
        elif match and key in attribute_keys and not (in_boundary and _is_prose(match[1])):
            value = _COMMENT.split(match[2])[0].strip() if "*" in line else match[2]
            if _starts_anew(block, key):
                finished, block = block, _next_block(block, key, number)
                yield finished
            if not block.records and not block.geometry:
                block.line = number
            block.add(Record(number, key, value))
            in_boundary = False
        else:
            is_record = bool(match and len(key) > 1 and line.startswith(key))
            _skip(block, Record(number, key if is_record else "", line), source.report)
    yield block


def _skip(block: Block, line: Record, report: Report) -> None:
    """Account for a line that is no known record. Its key is empty if it has none."""
    has_coordinates = _COORDINATE.search(line.value) is not None
    record = excerpt(line.value)
    if not (block.records or block.geometry):  # it belongs to no airspace
        finding_type = vocabulary.UNKNOWN_RECORD if has_coordinates else vocabulary.STRAY_TEXT
        report.add(finding_type(record=record, line=line.line))
    elif line.key and not (block.geometry and has_coordinates):
        block.unknown.append(line)
    elif block.geometry:
        block.skipped.append(vocabulary.TEXT_IN_BOUNDARY(record=record, line=line.line))
        block.has_gap |= has_coordinates
    else:
        block.skipped.append(vocabulary.UNKNOWN_RECORD(record=record, line=line.line))


def _is_prose(key: str) -> bool:
    """'an der Grenze entlang' amid a boundary is no AN record."""
    return not key.isupper() and key.upper() != "AC"


def _starts_anew(block: Block, key: str) -> bool:
    if key in _TERRAIN or (key in _ATTRIBUTES and block.is_terrain):
        return True
    if key in ("AC", "AN"):
        return key in block.records or block.has_shape
    return key in ("AL", "AH") and bool(block.geometry) and key in block.records


def _next_block(block: Block, key: str, line: int) -> Block:
    """The block that `key` opens. It takes over those last records of `block` that are its own."""
    new = Block(line)
    is_pen = key == "AC" and block.has_pens and not block.geometry
    if is_pen and max(map(max, block.records.values())).key == "AN":
        new.records["AN"] = block.records.pop("AN")  # the next airspace's, before its class
    for record in _early_records(block, key, line) if block.geometry else ():
        block.records[record.key].remove(record)
        if not block.records[record.key]:
            del block.records[record.key]
        new.add(record)
        new.line = min(new.line, record.line)
    return new


def _early_records(block: Block, key: str, line: int) -> list[Record]:
    """The records after a boundary that describe the next airspace, which `key` opens at `line`.

    Files put a frequency after its boundary, but also a type before its name. Such a record belongs
    to the side that it touches, if a blank line or a comment parts it from the other. Failing that,
    a type starts the next airspace if this one has a type, or if it stands in the place of a class.
    """
    start, text = block.geometry[-1]
    if all(records[-1].line < start for records in block.records.values()):
        return []
    end = start + max(text.count("\n"), 1) - 1
    after = sorted(
        record
        for records in block.records.values()
        for record in records
        if record.line > end and record.key in _ATTRIBUTES
    )
    last_paragraph = [each for at, each in enumerate(after) if line - each.line == len(after) - at]
    if last_paragraph and line - end > len(after) + 1:
        return last_paragraph
    types = [at for at, record in enumerate(after) if record.key == "AY"]
    is_parted = bool(after) and after[0].line == end + 1 and not last_paragraph
    is_opening = len(block.all("AY")) > 1 or (key != "AC" and "AC" in block.records)
    return after[types[-1] :] if types and is_opening and not is_parted else []


def _with_late_names(blocks: Iterable[Block]) -> Iterator[Block]:
    """A class or name that follows its boundary belongs to it, if the boundary has none."""
    earlier = None
    for block in blocks:
        is_late = earlier and earlier.geometry and not block.geometry
        if earlier and is_late and block.records.keys().isdisjoint(earlier.records):
            earlier.records |= block.records
            earlier.unknown += block.unknown
            earlier.skipped += block.skipped
        elif block.records or block.geometry or block.unknown or block.skipped:
            if earlier:
                yield earlier
            earlier = block
    if earlier:
        yield earlier

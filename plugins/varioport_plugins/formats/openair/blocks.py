"""Splits an OpenAir or FAF file into the records of each airspace."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from varioport.plugin import Source
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.openair.repair import SOUND_POINT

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
_RUN_OR_LINE = re.compile(rf"((?:DP +{SOUND_POINT}\n)++)|(.*)\n?", re.ASCII)


class Record(NamedTuple):
    line: int
    key: str
    value: str


@dataclass
class Block:
    """`geometry` has line numbers and text: one record, or a run of points in sound spelling."""

    line: int
    records: dict[str, list[Record]] = field(default_factory=dict)
    geometry: list[tuple[int, str]] = field(default_factory=list)
    has_gap: bool = False

    def add(self, record: Record) -> None:
        self.records.setdefault(record.key, []).append(record)

    def all(self, key: str) -> list[Record]:
        return self.records.get(key, [])

    def text(self, *keys: str) -> str | None:
        """The values of these records, each once."""
        if self.records.keys().isdisjoint(keys):
            return None
        values = {record.value: None for key in keys for record in self.all(key) if record.value}
        return ", ".join(values) or None

    @property
    def is_terrain(self) -> bool:
        return "TO" in self.records or "TC" in self.records

    @property
    def has_pens(self) -> bool:
        return "SP" in self.records or "SB" in self.records


def split_blocks(source: Source, more_keys: Collection[str] = ()) -> Iterator[Block]:
    """One at a time, so that a large file's records are never all in memory."""
    return _with_late_names(_blocks(source, {*_ATTRIBUTES, *CARRIED, *_TERRAIN, *more_keys}))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Stripped lines, but for runs of sound points: most of a national file, and taken whole."""
    number = 1
    for match in _RUN_OR_LINE.finditer(text):
        run, other = match.groups()
        if line := run or other.strip():
            yield number, line
        number += run.count("\n") if run else 1


def _blocks(source: Source, describing: set[str]) -> Iterator[Block]:
    block = Block(1)
    in_capitals = False  # whether the line before was geometry with an upper-case key
    for number, line in _lines(source.text):
        if line[-1] == "\n":
            block.geometry.append((number, line))
            in_capitals = True
            continue
        if line[0] in "*#;":
            for key in filter(line.startswith, _OWN_COMMENTS):
                block.add(Record(number, key, line.removeprefix(key).strip()))
            continue
        match = _RECORD.fullmatch(line)
        key = match[1].upper() if match else ""
        if match and key in _GEOMETRY:
            block.geometry.append((number, f"{key} {match[2]}"))
            in_capitals = match[1] == key
        elif match and key in describing and not (in_capitals and _is_prose(match[1])):
            value = _COMMENT.split(match[2])[0].strip() if "*" in line else match[2]
            if _starts_anew(block, key):
                finished, block = block, _following(block, key, number)
                yield finished
            if not block.records and not block.geometry:
                block.line = number
            block.add(Record(number, key, value))
            in_capitals = False
        elif in_capitals or block.geometry:
            problem = "line skipped; a piece of the boundary may be missing"
            source.report.error(problem, excerpt(line), number)
            block.has_gap |= _COORDINATE.search(line) is not None
        else:
            source.report.error("line skipped: not an OpenAir record", excerpt(line), number)
    yield block


def _is_prose(key: str) -> bool:
    """'an der Grenze entlang' amid a boundary is no AN record."""
    return not key.isupper() and key.upper() != "AC"


def _starts_anew(block: Block, key: str) -> bool:
    if key in _TERRAIN or (key in _ATTRIBUTES and block.is_terrain):
        return True
    if key in ("AC", "AN"):
        return key in block.records or any(text[0] != "V" for _, text in block.geometry)
    return key in ("AL", "AH") and bool(block.geometry) and key in block.records


def _following(block: Block, key: str, line: int) -> Block:
    new = Block(line)
    is_pen = key == "AC" and block.has_pens and not block.geometry
    if is_pen and max(map(max, block.records.values())).key == "AN":
        new.records["AN"] = block.records.pop("AN")  # the next airspace's, before its class
    return new


def _with_late_names(blocks: Iterable[Block]) -> Iterator[Block]:
    """A class or name that follows its boundary belongs to it, if the boundary has none."""
    earlier = None
    for block in blocks:
        is_late = earlier and earlier.geometry and not block.geometry
        if earlier and is_late and block.records.keys().isdisjoint(earlier.records):
            earlier.records |= block.records
        elif block.records or block.geometry:
            if earlier:
                yield earlier
            earlier = block
    if earlier:
        yield earlier

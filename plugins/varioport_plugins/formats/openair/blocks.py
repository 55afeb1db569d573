"""Splits an OpenAir file into the records of each airspace."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from varioport.plugin import Source
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.openair.repair import SOUND_POINT

EXACT_ACTIVATION = "*AA "  # our own comment; see the writer
_GEOMETRY = {"DP", "DA", "DB", "DC", "DY", "V"}
_TERRAIN = {"TO", "TC"}
_ATTRIBUTES = {"AC", "AN", "AY", "AL", "AH", "AF", "AR", "AG", "AX", "AA"}
# Labels, pens and national extensions: kept and written back, but not interpreted.
CARRIED = {"AI", "AT", "SP", "SB", "AP", "AP!", "AW", "TW"}
_DESCRIBING = _ATTRIBUTES | CARRIED | _TERRAIN
_RECORD = re.compile(
    r"(?i)(V(?=[A-Z] ?=)|D[PABCY](?=\d)|A[HL](?=\d|FL)|[A-Z]{1,2}!?(?=[\s,]|$))[\s,]*(.*)"
)


_COMMENT = re.compile(r"(?:^|\s)\*")
_COORDINATE = re.compile(r"\d[:.,°]\d")
_RUN_OR_LINE = re.compile(rf"((?:DP +{SOUND_POINT}\n)++)|(.*)\n", re.ASCII)


class Record(NamedTuple):
    line: int
    key: str
    value: str


@dataclass
class Block:
    """`geometry` has line numbers and text: one record, or a run of points in sound spelling."""

    line: int
    records: list[Record] = field(default_factory=list)
    geometry: list[tuple[int, str]] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    has_gap: bool = False

    def add(self, record: Record) -> None:
        self.records.append(record)
        self.keys.add(record.key)

    def all(self, *keys: str) -> list[Record]:
        return [record for record in self.records if record.key in keys]

    @property
    def is_terrain(self) -> bool:
        return bool(self.keys & _TERRAIN)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Stripped lines, but for runs of sound points: most of a national file, and taken whole."""
    number = 1
    for run, other in _RUN_OR_LINE.findall(text + "\n"):
        if line := run or other.strip():
            yield number, line
        number += run.count("\n") or 1


def split_blocks(source: Source) -> list[Block]:
    blocks = [block := Block(1)]
    in_capitals = False  # whether the line before was geometry with an upper-case key
    for number, line in _lines(source.text):
        if line.endswith("\n"):
            block.geometry.append((number, line))
            in_capitals = True
            continue
        if line.startswith(EXACT_ACTIVATION):
            block.add(Record(number, EXACT_ACTIVATION, line.removeprefix(EXACT_ACTIVATION)))
        if line[0] in "*#;":
            continue
        match = _RECORD.fullmatch(line)
        key = match[1].upper() if match else ""
        if match and key in _GEOMETRY:
            block.geometry.append((number, f"{key} {match[2]}"))
            in_capitals = match[1] == key
        elif match and key in _DESCRIBING and not _is_prose(match, in_capitals):
            record = Record(number, key, _COMMENT.split(match[2])[0].strip())
            if _starts_anew(block, key):
                blocks.append(block := _following(block, record))
            if not block.records and not block.geometry:
                block.line = number
            block.add(record)
            in_capitals = False
        elif in_capitals or block.geometry:
            problem = "line skipped; a piece of the boundary may be missing"
            source.report.error(problem, excerpt(line), number)
            block.has_gap |= _COORDINATE.search(line) is not None
        else:
            source.report.error("line skipped: not an OpenAir record", excerpt(line), number)
    return _with_late_names(blocks)


def _is_prose(match: re.Match[str], in_capitals: bool) -> bool:
    """'an der Grenze entlang' amid a boundary is no AN record."""
    return in_capitals and not match[1].isupper() and match[1].upper() != "AC"


def _starts_anew(block: Block, key: str) -> bool:
    if key in _TERRAIN or (block.is_terrain and key in _ATTRIBUTES):
        return True
    if key in ("AC", "AN"):
        return key in block.keys or any(not text.startswith("V") for _, text in block.geometry)
    return key in ("AL", "AH") and bool(block.geometry) and key in block.keys


def _following(block: Block, record: Record) -> Block:
    new = Block(record.line)
    is_pen = block.keys & {"SP", "SB"} and not block.geometry
    if is_pen and record.key == "AC" and block.records[-1].key == "AN":
        block.keys.discard("AN")  # it is the next airspace's, and comes before its class
        new.add(block.records.pop())
    return new


def _with_late_names(blocks: list[Block]) -> list[Block]:
    """A class or name that follows its boundary belongs to it, if the boundary has none."""
    merged: list[Block] = []
    for block in blocks:
        earlier = merged[-1] if merged else None
        if earlier and earlier.geometry and not block.geometry and not block.keys & earlier.keys:
            for record in block.records:
                earlier.add(record)
        elif block.records or block.geometry:
            merged.append(block)
    return merged

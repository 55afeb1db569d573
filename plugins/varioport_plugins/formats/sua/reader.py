"""Reads SUA by putting its shapes into OpenAir's records, which have the same meaning."""

import re
from collections.abc import Iterator
from typing import Any

from varioport import Dataset
from varioport.findings import FindingType, Impact, Message
from varioport.model import Activation
from varioport.plugin import Source
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.openair.blocks import Block, Record
from varioport_plugins.formats.openair.boundaries import BoundaryReader
from varioport_plugins.formats.openair.reader import OpenAirReader

_LINE_SKIPPED = FindingType("sua-line-skipped", Impact.SKIPPED, "line skipped", "{record}: {cause}")
_TYPES = {
    word: meaning
    for meaning, words in {
        "CTR": "C|CTA/CTR",
        "AWY": "A|AIRWAYS",
        "R": "R|RESTRICTED|CYR",
        "P": "P|PROHIBITED",
        "Q": "D|DANGER|CYD",
        "MTA": "Z|TRAINING ZONE",
        "TIZ": "I|TRAFFIC INFO",
        "GSEC": "G",
        "TMZ": "T",
        "": "O|OTHER",
    }.items()
    for word in words.split("|")
}
_KEYS = {"TITLE": "AN", "CLASS": "AC", "TYPE": "AY", "BASE": "AL", "TOPS": "AH"}
_KEYS |= {"RADIO": "AF", "ACTIVE": "ACTIVE", "WIDTH": "WIDTH"}
_SHAPE = re.compile(r"(?i)(POINT|AWY|CIRCLE|(?:ANTI-?)?CLOCKWISE)\b")
_SETTING = re.compile(r"(\w+) ?= ?([^=]*?)(?= +\w+ ?=|$)")
_POSITION = re.compile(
    r"([NS]) ?(\d\d)(\d\d)(\d\d(?:\.\d+)?) *([EW]) ?(\d{3})(\d\d)(\d\d(?:\.\d+)?)"
)
_USUAL_WIDTH = "10"  # nautical miles


def read(source: Source) -> Dataset:
    return _SuaReader(source, BoundaryReader(source), source.options["unit"] or "ft").dataset()


class _SuaReader(OpenAirReader):
    def _blocks(self) -> Iterator[Block]:
        return _Splitter().blocks(self._source)

    def _header(self) -> str:
        return re.split(r"(?im)^[ \t]*TITLE ?=", self._source.head, maxsplit=1)[0]

    def _details(self, block: Block, name: str) -> dict[str, Any]:
        details = super()._details(block, name)
        if (days := (block.text("ACTIVE") or "").upper()) in ("", "EVERYDAY"):
            return details
        return details | {"activations": (Activation(),), "extras": {"sua.ACTIVE": days}}


def _included(source: Source) -> Iterator[tuple[int, str]]:
    is_included = True
    for line, text in source.lines():
        words = text.partition("#")[0].upper().replace(" ", "")
        if words in ("INCLUDE=YES", "INCLUDE=NO"):
            is_included = words.endswith("YES")
        elif is_included and words not in ("", "END"):  # after END, another file may be joined on
            yield line, text


class _Splitter:
    """Makes a block for each shape. Only the title and the limits end with their airspace."""

    def __init__(self) -> None:
        self._settings: dict[str, Record] = {}
        self._block: Block | None = None
        self._last = ""  # the position at which an arc begins

    def blocks(self, source: Source) -> Iterator[Block]:
        for line, text in _included(source):
            key, _, value = (part.strip() for part in text.partition("="))
            shape = _SHAPE.match(text)
            is_circle = bool(shape and shape[1].upper() == "CIRCLE")
            if key.upper() in _KEYS or (is_circle and self._block and self._block.geometry):
                yield from self._finished()
            try:
                if key.upper() in _KEYS:
                    self._set(Record(line, _KEYS[key.upper()], value))
                elif shape:
                    self._draw(shape[1].upper(), text.partition("#")[0].upper().strip(), line)
                else:
                    raise ValueError(Message("not a SUA record"))
            except ValueError as error:
                finding = _LINE_SKIPPED(record=excerpt(text), cause=error, line=line)
                if self._block:
                    self._block.skipped.append(finding)
                    self._block.has_gap |= bool(re.search(r"\d{5}", text))
                else:
                    source.report.add(finding)
        yield from self._finished()

    def _set(self, record: Record) -> None:
        if record.key == "AN":
            self._settings = {k: v for k, v in self._settings.items() if k not in ("AL", "AH")}
        elif record.key == "AY":
            word = record.value.upper()
            if named := re.fullmatch(r"CLASS ([A-G])", word):
                self._settings["AC"], word = Record(record.line, "AC", named[1]), ""
            record = record._replace(value=_TYPES.get(word, word))
        self._settings[record.key] = record

    def _finished(self) -> Iterator[Block]:
        if self._block:
            yield self._block
        self._block, self._last = None, ""

    def _draw(self, shape: str, text: str, line: int) -> None:
        self._block = block = self._block or self._new_block(line)
        given = dict(_SETTING.findall(text))
        if shape in ("POINT", "AWY"):
            self._last = _position(given.get(shape, ""))
            width = f"V W={block.text('WIDTH') or _USUAL_WIDTH}"
            records = [f"DP {self._last}"] if shape == "POINT" else [width, f"DY {self._last}"]
        elif shape == "CIRCLE":
            radius = number(given.get("RADIUS", "").removesuffix("NM"))
            records = [f"V X={_position(given.get('CENTRE', ''))}", f"DC {radius:f}"]
        elif self._last:
            centre, end = (_position(given.get(key, "")) for key in ("CENTRE", "TO"))
            turn = "+" if shape == "CLOCKWISE" else "-"
            records, self._last = [f"V X={centre}", f"V D={turn}", f"DB {self._last}, {end}"], end
        else:
            raise ValueError(Message("an arc needs a point before it"))
        block.geometry += [(line, record) for record in records]

    def _new_block(self, line: int) -> Block:
        block = Block(line, {key: [record] for key, record in self._settings.items()})
        kind, class_ = block.text("AY"), block.text("AC")
        if kind == "CTR" and class_:  # the type stands for all controlled airspace
            name = block.text("AN") or ""
            kind = next(iter(re.findall(r"\b(CTR|TMA)", name)), "CTA")
            block.records["AY"] = [Record(line, "AY", kind)]
        if class_ in (None, "X"):
            block.records["AC"] = [Record(line, "AC", kind or "UNC")]
            block.records.pop("AY", None)
        return block


def _position(text: str) -> str:
    """In OpenAir's spelling."""
    if not (match := _POSITION.fullmatch(text)):
        raise ValueError(Message("{text!r} is no position such as N511112 W0010238", text=text))
    return match.expand(r"\2:\3:\4 \1 \6:\7:\8 \5")

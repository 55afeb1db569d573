"""Turns blocks of records into airspace."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from varioport import Level
from varioport.model import Activation, Airspace, Dataset, Limit
from varioport.plugin import Source
from varioport.toolkit.limits import parse_limit, wider
from varioport.toolkit.units import FOOT
from varioport_plugins.formats.openair.blocks import (
    CARRIED,
    EXACT_ACTIVATION,
    PUBLISHED,
    Block,
    split_blocks,
)
from varioport_plugins.formats.openair.boundaries import BoundaryReader
from varioport_plugins.formats.openair.missing_limits import supply_limits
from varioport_plugins.formats.openair.spelling import span, spelled


def read(source: Source) -> Dataset:
    reader = Reader(source, BoundaryReader(source), source.options["unit"] or "ft")
    dataset = reader.dataset()
    if not source.options["unit"] and _look_like_metres(reader.unitless):
        source.report.warn(
            "limits without a unit look like metres, but are read as feet, which makes them too "
            "low; if they are metres, give -I unit=m"
        )
    return dataset


class Reader:
    """A dialect names its `more_keys`, and reads them in `_details`."""

    more_keys: tuple[str, ...] = ()

    def __init__(
        self, source: Source, boundaries: BoundaryReader, unit: Literal["m", "ft"]
    ) -> None:
        self.unitless: list[float] = []
        self._source, self._report = source, source.report
        self._boundaries, self._unit = boundaries, unit
        self._previous: Airspace | None = None

    def dataset(self) -> Dataset:
        blocks = split_blocks(self._source, self.more_keys)
        airspaces = tuple(each for block in blocks for each in self._airspaces(block))
        return supply_limits(Dataset(airspaces=airspaces), self._source)

    def _airspaces(self, block: Block) -> Iterator[Airspace]:
        report, name = self._report, block.text("AN")
        if block.is_terrain:
            report.note("terrain outlines are no airspace, and are passed over", "", block.line)
            return
        if not (name or block.text("AL", "AH")) and (block.has_pens or not block.geometry):
            report.note("empty and pen-setting blocks are passed over", "", block.line)
            self._boundaries.pass_over(block)
            return
        label = name or f"Airspace at line {block.line}"
        known = len(report.entries)
        boundaries = self._boundaries.read(block, label)
        faults = [entry for entry in report.entries[known:] if entry.level is Level.ERROR]
        if not boundaries:
            if not any(fault.detail == label and fault.line == block.line for fault in faults):
                report.error("airspace skipped: it has no usable boundary", label, block.line)
            return
        if not name:
            report.adjust("no name, so one is made up", label, block.line)
        if len(boundaries) > 1:
            report.warn("several shapes in one block became an airspace each", label, block.line)
        details = self._details(block, label)
        limits = self._limit(block, "AL", label), self._limit(block, "AH", label)
        incomplete = block.has_gap or bool(faults)
        for boundary in boundaries:
            self._previous = Airspace(
                label, boundary, *limits, **details, incomplete=incomplete, line=block.line
            )
            yield self._previous

    def _details(self, block: Block, name: str) -> dict[str, Any]:
        """Fields of an Airspace."""
        class_, type_ = (block.text("AC") or "").upper(), (block.text("AY") or "").upper()
        if "AC" not in block.records and self._previous:
            problem = "a new airspace without AC takes the class of the one before"
            self._report.warn(problem, name, block.line)
            class_, type_ = self._previous.class_ or "", type_ or self._previous.type or ""
        elif not class_:
            self._report.warn("no class", name, block.line)
        return {
            "class_": class_,
            "type": type_,
            "frequency": block.text("AF", "AR"),
            "station": block.text("AG"),
            "transponder": block.text("AX"),
            "activations": self._activations(block),
            "extras": {
                f"openair.{key}": "\n".join(record.value for record in block.all(key))
                for key in sorted(CARRIED.intersection(block.records))
            },
        }

    def _limit(self, block: Block, key: str, name: str) -> Limit:
        floor, limit = key == "AL", None
        for line, _, text in block.all(key):
            if not text:
                continue
            # Our comment counts only while the record that stands in for it is as we wrote it.
            for comment in block.all(PUBLISHED[key]):
                published = parse_limit(comment.value, floor=floor).limit
                stand_ins = {spelled(published, floor=floor, old=old) for old in (False, True)}
                if text in stand_ins - {str(published)}:
                    text = comment.value
            parsed = parse_limit(text, floor=floor, unit=self._unit)
            if parsed.doubt:
                self._report.warn(parsed.doubt, f"{name}: {key} {text}", line)
            if parsed.unitless and parsed.limit.value:
                self.unitless.append(parsed.limit.value)
            if limit:
                tell = self._report.adjust if limit == parsed.limit else self._report.warn
                limit, choice = wider([limit, parsed.limit], floor=floor)
                tell(f"a limit is given twice; {choice}", f"{name}: {key}", line)
            else:
                limit = parsed.limit
        return limit or Limit()

    def _activations(self, block: Block) -> tuple[Activation, ...]:
        if "AA" not in block.records:
            return ()
        activations = []
        for record in block.all("AA"):
            try:
                activations.append(_activation(record.value))
            except (ValueError, OverflowError) as error:
                problem = "an activation time is not understood, so the airspace is always active"
                self._report.warn(problem, f"{record.value} ({error})", record.line)
                return ()
        try:
            exact = tuple(_activation(record.value) for record in block.all(EXACT_ACTIVATION))
        except (ValueError, OverflowError):
            exact = ()
        # Our comments count only while the record that spans them is as we wrote it.
        return exact if exact and activations == [span(exact)] else tuple(activations)


def _activation(text: str) -> Activation:
    words = text.partition(";")[0].upper().replace(" ", "")
    if words == "NONE":
        return Activation()
    if words.count("/") != 1:
        raise ValueError("expected START/END")
    start, end = (None if word == "NONE" else _moment(word) for word in words.split("/"))
    if start and end and end < start:
        raise ValueError("it ends before it starts")
    return Activation(start, end)


def _moment(text: str) -> datetime:
    text, midnights = re.subn(r"T24(?=:00)", "T00", text)
    moment = datetime.fromisoformat(text) + timedelta(days=midnights)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _look_like_metres(values: list[float]) -> bool:
    """Limits are published in round feet, so odd numbers that convert to those were metres."""
    converted = sum(value % 50 != 0 and (value / FOOT + 4) % 100 < 8 for value in values)
    return len(values) >= 2 and converted > len(values) / 2

"""Reads OpenAir, by turning each block of records into airspace."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from varioport import Level
from varioport.findings import Finding, Message, SkippedRecord
from varioport.model import Activation, Airspace, Dataset, Limit
from varioport.plugin import Source
from varioport.toolkit.extracts import origin_of
from varioport.toolkit.limits import parse_limit, read_limit, wider
from varioport.toolkit.reading.dates import stated_date
from varioport.toolkit.reading.findings import CLASS_MISSING, NAME_MADE_UP
from varioport.toolkit.schedule import span
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import FOOT
from varioport_plugins.formats import supply_limits
from varioport_plugins.formats.openair import vocabulary
from varioport_plugins.formats.openair.blocks import (
    CARRIED,
    EXACT_ACTIVATION,
    PUBLISHED,
    Block,
    Record,
    header,
    split_blocks,
)
from varioport_plugins.formats.openair.boundaries import BoundaryReader
from varioport_plugins.formats.openair.vocabulary import spelled


def read(source: Source) -> Dataset:
    reader = OpenAirReader(source, BoundaryReader(source), source.options["unit"] or "ft")
    dataset = reader.dataset()
    if source.options["unit"] or not _look_like_metres(reader.unitless):
        return dataset
    source.report.add(vocabulary.LIMITS_LOOK_METRIC())
    return replace(dataset, airspaces=tuple(map(_with_metric_ceiling, dataset.airspaces)))


def _with_metric_ceiling(airspace: Airspace) -> Airspace:
    metric = parse_limit(airspace.ceiling.text or "", floor=False, unit="m")
    return replace(airspace, ceiling=metric.limit) if metric.unitless else airspace


class OpenAirReader:
    """Reads one file. A subclass for a dialect lists its own records in `more_keys`, and reads
    them in `_details`. All that is reported while a block is read belongs to its airspace.
    """

    more_keys: tuple[str, ...] = ()

    def __init__(
        self, source: Source, boundaries: BoundaryReader, unit: Literal["m", "ft"]
    ) -> None:
        self.unitless: list[float] = []
        self._source, self._report = source, source.report
        self._boundaries, self._unit = boundaries, unit
        self._previous: Airspace | None = None
        self._unknown: dict[object, list[tuple[Record, object]]] = defaultdict(list)

    def dataset(self) -> Dataset:
        airspaces: list[Airspace] = []
        for block in self._blocks():
            with self._report.withheld() as found:
                made = self._airspaces(block, found)
                self._report.extend(block.skipped)
            owner = _owner(made, found)
            if not made:  # a skipped shape that lost lines too may lie anywhere
                found = [finding.concerning(owner) for finding in found]
            self._report.extend(found, owner)
            for record in block.unknown:
                key = record.line if self._source.checking else record.key
                self._unknown[key].append((record, owner))
            airspaces += made
        self._report_unknown_records()
        comments = self._header()
        origin = origin_of(self._source, comments, stated_date(comments))
        return supply_limits(Dataset.of(airspaces).noting(origins=(origin,)), self._source)

    def _blocks(self) -> Iterator[Block]:
        return split_blocks(self._source, self.more_keys)

    def _header(self) -> str:
        return header(self._source)

    def _report_unknown_records(self) -> None:
        """Report each key once, or each line when the file is being checked."""
        for uses in self._unknown.values():
            first, owners = uses[0][0], [owner for _, owner in uses]
            text = excerpt(first.value)
            finding = vocabulary.UNKNOWN_RECORD(record=text, count=len(uses), line=first.line)
            self._report.add(finding.concerning(owners if owners[1:] else owners[0]))

    def _airspaces(self, block: Block, found: list[Finding]) -> list[Airspace]:
        """The block's airspaces. `found` receives what is reported meanwhile."""
        report, name = self._report, block.text("AN")
        if block.is_terrain:
            report.add(vocabulary.TERRAIN_OUTLINE(line=block.line))
            return []
        if _is_style(block):
            report.add(vocabulary.STYLE_BLOCK(line=block.line))
            self._boundaries.pass_over(block)
            return []
        label = name or f"Airspace at line {block.line}"
        boundaries = self._boundaries.read(block, label)
        faults = [finding for finding in found if finding.level is Level.ERROR]
        if not boundaries:
            if not any(fault.line == block.line and "name" in fault.data for fault in faults):
                report.add(vocabulary.NO_BOUNDARY(name=label, line=block.line))
            return []
        if not name:
            report.add(NAME_MADE_UP(name=label, line=block.line))
        if len(boundaries) > 1:
            report.add(vocabulary.SEVERAL_SHAPES(name=label, line=block.line))
        details = self._details(block, label)
        limits = self._limit(block, "AL", label), self._limit(block, "AH", label)
        incomplete = block.has_gap or bool(faults)
        airspaces = [
            Airspace(label, boundary, *limits, **details, incomplete=incomplete, line=block.line)
            for boundary in boundaries
        ]
        self._previous = airspaces[-1]
        return airspaces

    def _details(self, block: Block, name: str) -> dict[str, Any]:
        """The keyword arguments for the Airspace, other than its shape and limits."""
        class_, type_ = (block.text("AC") or "").upper(), (block.text("AY") or "").upper()
        if "AC" not in block.records and self._previous:
            self._report.add(vocabulary.CLASS_INHERITED(name=name, line=block.line))
            class_, type_ = self._previous.class_ or "", type_ or self._previous.type or ""
        elif not class_:
            self._report.add(CLASS_MISSING(name=name, line=block.line))
        return {
            "class_": class_,
            "type": type_,
            "frequency": block.text("AF", "AR"),
            "station": block.text("AG"),
            "transponder": block.text("AX"),
            "activations": self._activations(block, name),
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
            parsed = read_limit(text, name, self._report, floor=floor, unit=self._unit, line=line)
            if parsed.unitless and parsed.limit.value:
                self.unitless.append(parsed.limit.value)
            if limit:
                is_same = limit == parsed.limit
                finding_type = vocabulary.LIMIT_REPEATED if is_same else vocabulary.LIMIT_CONFLICT
                limit, choice = wider([limit, parsed.limit], floor=floor)
                self._report.add(finding_type(name=name, key=key, choice=choice, line=line))
            else:
                limit = parsed.limit
        return limit or Limit()

    def _activations(self, block: Block, name: str) -> tuple[Activation, ...]:
        if "AA" not in block.records:
            return ()
        activations = []
        for record in block.all("AA"):
            try:
                activations.append(_activation(record.value))
            except (ValueError, OverflowError) as error:
                self._report.add(
                    vocabulary.ACTIVATION_UNREADABLE(
                        name=name, record=record.value, cause=error, line=record.line
                    )
                )
                return ()
        try:
            exact = tuple(_activation(record.value) for record in block.all(EXACT_ACTIVATION))
        except (ValueError, OverflowError):
            exact = ()
        # Our comments count only while the record that spans them is as we wrote it.
        return exact if exact and activations == [span(exact)] else tuple(activations)


def _is_style(block: Block) -> bool:
    """Whether it only sets colours, or is empty. It may have a name or a shape, but not both."""
    name = block.text("AN")
    if block.text("AL", "AH") or (name and block.geometry):
        return False
    return block.has_pens or not (name or block.geometry)


def _owner(airspaces: Sequence[Airspace], found: Sequence[Finding]) -> object:
    """What a block's findings belong to. A skipped block has a place only if none of it is lost."""
    if airspaces:
        return list(airspaces) if airspaces[1:] else airspaces[0]
    faults = [finding for finding in found if finding.level is Level.ERROR]
    return faults[0].item if len(faults) == 1 and faults[0].item else SkippedRecord("airspaces")


def _activation(text: str) -> Activation:
    words = text.partition(";")[0].upper().replace(" ", "")
    if words == "NONE":
        return Activation()
    if words.count("/") != 1:
        raise ValueError(Message("expected START/END"))
    start, end = (None if word == "NONE" else _moment(word) for word in words.split("/"))
    if start and end and end < start:
        raise ValueError(Message("it ends before it starts"))
    return Activation(start, end)


def _moment(text: str) -> datetime:
    iso, midnights = re.subn(r"T24(?=:00)", "T00", text)
    try:
        moment = datetime.fromisoformat(iso) + timedelta(days=midnights)
    except ValueError:
        raise ValueError(Message("{text!r} is no date and time", text=text)) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _look_like_metres(values: list[float]) -> bool:
    """Limits are published in round feet, so odd numbers that convert to those were metres."""
    converted = sum(value % 50 != 0 and (value / FOOT + 4) % 100 < 8 for value in values)
    return len(values) >= 2 and converted > len(values) / 2

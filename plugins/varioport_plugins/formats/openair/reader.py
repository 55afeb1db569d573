import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from varioport import Level
from varioport.model import Activation, Airspace, Dataset, Limit
from varioport.plugin import Source
from varioport.toolkit.limits import parse_limit, wider
from varioport.toolkit.units import FOOT
from varioport_plugins.formats.openair.blocks import (
    CARRIED,
    EXACT_ACTIVATION,
    Block,
    split_blocks,
)
from varioport_plugins.formats.openair.boundaries import BoundaryReader


def read(source: Source) -> Dataset:
    reader = _Reader(source)
    airspaces = tuple(each for block in split_blocks(source) for each in reader.airspaces(block))
    if not source.options["unit"] and _look_like_metres(reader.unitless):
        source.report.warn(
            "limits without a unit look like metres, but are read as feet, which makes them too "
            "low; if they are metres, give -I unit=m"
        )
    return Dataset(airspaces=airspaces)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.unitless: list[float] = []
        self._source, self._report = source, source.report
        self._boundaries = BoundaryReader(source)
        self._previous: Airspace | None = None

    def airspaces(self, block: Block) -> Iterator[Airspace]:
        name = self._text(block, "AN")
        if block.is_terrain:
            self._report.note(
                "terrain outlines are no airspace, and are passed over", "", block.line
            )
            return
        is_described = name or any(record.value for record in block.all("AL", "AH"))
        is_pen = block.keys & {"SP", "SB"} and len(block.geometry) == 1
        if not is_described and (is_pen or not block.geometry):
            self._report.note("empty and pen-setting blocks are passed over", "", block.line)
            return
        label = name or f"Airspace at line {block.line}"
        known = len(self._report.entries)
        boundaries = self._boundaries.read(block, label)  # it tells why, if there are none
        lost = [entry for entry in self._report.entries[known:] if entry.level is Level.ERROR]
        if not boundaries:
            self._report.error("airspace skipped: it has no usable boundary", label, block.line)
            return
        if not name:
            self._report.warn("no name, so one is made up", label, block.line)
        if len(boundaries) > 1:
            self._report.warn(
                "several shapes in one block became an airspace each", label, block.line
            )
        class_, type_ = self._class_and_type(block, label)
        floor, ceiling = self._limit(block, "AL", label), self._limit(block, "AH", label)
        activations = self._activations(block)
        for boundary in boundaries:
            self._previous = Airspace(
                label,
                boundary,
                floor,
                ceiling,
                class_=class_,
                type=type_,
                frequency=self._text(block, "AF", "AR"),
                station=self._text(block, "AG"),
                transponder=self._text(block, "AX"),
                activations=activations,
                incomplete=block.has_gap or bool(lost),
                extras={
                    f"openair.{key}": "\n".join(record.value for record in block.all(key))
                    for key in sorted(block.keys & CARRIED)
                },
                line=block.line,
            )
            yield self._previous

    def _text(self, block: Block, *keys: str) -> str | None:
        if block.keys.isdisjoint(keys):
            return None
        return ", ".join(dict.fromkeys(r.value for r in block.all(*keys) if r.value)) or None

    def _class_and_type(self, block: Block, name: str) -> tuple[str | None, str | None]:
        class_, type_ = ((self._text(block, key) or "").upper() or None for key in ("AC", "AY"))
        if "AC" not in block.keys and self._previous:
            problem = "a new airspace without AC takes the class of the one before"
            self._report.warn(problem, name, block.line)
            return self._previous.class_, type_ or self._previous.type
        if not class_:
            self._report.warn("no class", name, block.line)
        return class_, type_

    def _limit(self, block: Block, key: str, name: str) -> Limit:
        floor, limit = key == "AL", None
        for record in block.all(key):
            unit = self._source.options["unit"] or "ft"
            parsed = parse_limit(record.value, floor=floor, unit=unit)
            if parsed.doubt:
                self._report.warn(parsed.doubt, f"{name}: {key} {record.value}", record.line)
            if parsed.unitless and parsed.limit.value:
                self.unitless.append(parsed.limit.value)
            if limit:
                limit, choice = wider([limit, parsed.limit], floor=floor)
                self._report.warn(
                    f"a limit is given twice; {choice}", f"{name}: {key}", record.line
                )
            else:
                limit = parsed.limit
        if limit is None:
            self._report.warn(f"no {key}, so the limit is unknown", name, block.line)
        return limit or Limit()

    def _activations(self, block: Block) -> tuple[Activation, ...]:
        if "AA" not in block.keys:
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


def span(activations: tuple[Activation, ...]) -> Activation:
    starts = [each.start for each in activations if each.start]
    ends = [each.end for each in activations if each.end]
    return Activation(
        min(starts) if len(starts) == len(activations) else None,
        max(ends) if len(ends) == len(activations) else None,
    )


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

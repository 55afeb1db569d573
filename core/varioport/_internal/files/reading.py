"""Reads files through the format plugins."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from varioport._internal.files import disk
from varioport._internal.files.airspace_checks import checked_airspaces
from varioport._internal.files.default_terrain import TerrainSource, find_terrain
from varioport._internal.files.waypoint_checks import check_last_line, check_waypoints
from varioport._internal.io.decoding import known_encoding
from varioport._internal.plugins.options import Given, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError
from varioport.findings import CommandRef, FindingType, Hint, Impact, Level, Message, OptionRef
from varioport.model import Dataset, Origin
from varioport.plugin import Format, Option, Source

ENCODING = Option("encoding", "the text's encoding, if it is guessed wrongly", known_encoding)
_EMPTY = FindingType("file-empty", Impact.FAILURE, "{path} is empty")
_UNKNOWN_FORMAT = FindingType(
    "source-format-unknown",
    Impact.FAILURE,
    "{path}: unknown format",
    hints=[
        Hint(
            "If you know its format, name it with {option}. {command} lists those known.",
            option=OptionRef("from"),
            command=CommandRef("formats"),
        )
    ],
)
_OTHER_FORMAT = FindingType(
    "source-format-wrong", Impact.FAILURE, "{path}: unknown format; it does not read as {format}"
)
_TOO_LONG = FindingType(
    "file-too-long",
    Impact.FAILURE,
    "it has more than the limit of {lines} lines; split it into smaller files",
)
_NOTHING_READ = FindingType("nothing-read", Impact.FAILURE, "{path}: nothing in it could be read")


def parse(
    name: str,
    data: bytes,
    report: Report,
    format_name: str | None = None,
    given: Given | None = None,
    *,
    checking: bool = False,
    terrain: TerrainSource = None,
) -> tuple[Format, Dataset]:
    name = "standard input" if name == disk.STANDARD_STREAM else name
    common = resolve([ENCODING], given or {})
    sample = Source(name, data, common, report)
    if len(data) < 1024 and not sample.head.strip():
        raise FormatError(_EMPTY(path=Path(name)))
    chosen = registry().format(format_name) if format_name else _detect(sample)
    if chosen.read is None:
        raise FormatError(
            Message("{format} can be written but not read", format=Message.declared(chosen.title))
        ).at(name)
    _refuse_too_large(name, data, chosen)
    options = common | resolve(chosen.read_options, given or {})
    source = Source(name, data, options, report, checking, partial(find_terrain, terrain))
    with report.about(name), report.withheld() as findings:
        try:
            dataset = chosen.read(source)
        except FormatError as error:
            raise error.at(name) from None
        if dataset.airspaces:
            airspaces = checked_airspaces(dataset.airspaces, report)
            dataset = replace(dataset, airspaces=tuple(airspaces))
        check_waypoints(dataset.waypoints, report)
        check_last_line(dataset.waypoints, source)
    if not dataset and chosen.sniff and not chosen.sniff(sample):
        # Complaints about each line of a foreign file would help nobody.
        raise FormatError(_OTHER_FORMAT(path=Path(name), format=Message.declared(chosen.title)))
    report.extend(findings)
    if not dataset and any(finding.level is Level.ERROR for finding in findings):
        raise FormatError(_NOTHING_READ(path=Path(name)))
    if dataset.airspaces:
        date = next((origin.date for origin in dataset.origins), None)
        dataset = dataset.noting(origins=(Origin(name, date, dataset.airspaces),))
    return chosen, dataset


def _refuse_too_large(name: str, data: bytes, format: Format) -> None:
    if len(data) > format.max_megabytes << 20:
        raise FormatError(disk.TOO_LARGE(path=Path(name), megabytes=format.max_megabytes))
    most = format.max_lines
    if most and len(data) > most and (data.count(b"\n") or data.count(b"\r")) > most:
        raise FormatError(_TOO_LONG(lines=most)).at(name)


def _detect(source: Source) -> Format:
    """By content, then by extension; the extension also settles a tie."""
    by_extension = registry().formats_by_extension(source.name)

    def candidates() -> Iterator[Format]:
        yield from by_extension
        yield from (each for each in registry().formats.values() if each not in by_extension)

    if found := next((each for each in candidates() if each.sniff and each.sniff(source)), None):
        return found
    if len(by_extension) == 1:
        return by_extension[0]
    raise FormatError(_UNKNOWN_FORMAT(path=Path(source.name)))

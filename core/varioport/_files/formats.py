"""Reads and writes files through the format plugins."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from varioport._files import disk
from varioport._files.disk import TerrainSource, find_terrain
from varioport._files.plausibility import (
    checked,
)
from varioport._plugins import Given, as_typed, registry, resolve
from varioport._report import Report
from varioport._streams import known_encoding
from varioport.errors import FormatError, UsageError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    Level,
    Message,
    OptionRef,
)
from varioport.model import Dataset, Origin, Waypoint
from varioport.plugin import Format, Option, Source, Target

_WEB_PAGE = FindingType(
    "file-is-web-page",
    Impact.FAILURE,
    "{path} is a web page, and not the file that the page offers",
    hints=[Hint("Download the file again, with the page's own download button or link.")],
)
_HTML = r"(?s)\A(?:\s|<!--.*?-->|<\?xml[^>]*>)*+<(!doctype html|html|head|body)\b"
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

_NO_FORMAT = FindingType(
    "sink-format-unknown",
    Impact.FAILURE,
    "{path}: the name does not tell the format",
    hints=[
        Hint(
            "Name the format with {option}. {command} lists them.",
            option=OptionRef("to"),
            command=CommandRef("formats"),
        )
    ],
)
_SHARED_EXTENSION = FindingType(
    "sink-format-assumed", Impact.NOTICE, "{path} is written as {format}"
)


def parse(
    name: str,
    data: bytes,
    report: Report,
    format_name: str | None = None,
    given: Given | None = None,
    *,
    checking: bool = False,
    terrain: TerrainSource = None,
    known_waypoints: Sequence[Waypoint] = (),
) -> tuple[Format, Dataset]:
    name = "standard input" if name == disk.STANDARD_STREAM else name
    common = resolve([ENCODING], given or {})
    sample = Source(name, data, common, report)
    if len(data) < 1024 and not sample.head.strip():
        raise FormatError(_EMPTY(path=Path(name)))
    if b"<" in data[:100] and sample.shows(_HTML):
        raise FormatError(_WEB_PAGE(path=Path(name)))
    chosen = registry().format(format_name) if format_name else _detect(sample)
    if chosen.read is None:
        raise FormatError(
            Message("{format} can be written but not read", format=Message.declared(chosen.title))
        ).at(name)
    _refuse_too_large(name, data, chosen)
    options = common | resolve(chosen.read_options, given or {})
    tiles = partial(find_terrain, terrain)
    source = Source(name, data, options, report, checking, tiles, known_waypoints=known_waypoints)
    with report.about(name), report.withheld() as findings:
        try:
            dataset = chosen.read(source)
        except FormatError as error:
            raise error.at(name) from None
        dataset = checked(dataset, source)
    if not dataset and chosen.sniff and not chosen.sniff(sample):
        # Complaints about each line of a foreign file would help nobody.
        raise FormatError(_OTHER_FORMAT(path=Path(name), format=Message.declared(chosen.title)))
    report.extend(findings)
    if not dataset and any(finding.level is Level.ERROR for finding in findings):
        raise FormatError(_NOTHING_READ(path=Path(name)))
    if dataset.airspaces:
        origin = replace(
            next(iter(dataset.origins), Origin(name)),
            name=name,
            airspaces=dataset.airspaces,
            content=data,
            format=chosen.name,
            options=as_typed([ENCODING, *chosen.read_options], given or {}),
        )
        dataset = dataset.noting(origins=(origin,))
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


def sink_format(name: str, format_name: str | None, report: Report) -> Format:
    """The format that `--to` or the extension asks for."""
    known = registry()
    candidates = [known.format(format_name)] if format_name else known.formats_by_extension(name)
    if not candidates:
        raise FormatError(_NO_FORMAT(path=Path(name)))
    writable = [format for format in candidates if format.write]
    if not writable:
        raise UsageError(
            Message(
                "{format} can be read but not written", format=Message.declared(candidates[0].title)
            )
        )
    if len(writable) > 1:
        others = [OptionRef("to", format.name) for format in writable[1:]]
        hint = Hint("For another format of that extension, give {options}.", options=others)
        report.add(_SHARED_EXTENSION(path=Path(name), format=writable[0].name, hints=[hint]))
    return writable[0]


def store(
    name: str,
    format: Format,
    fill: Callable[[Target], None],
    given: Given,
    report: Report,
    *,
    force: bool,
    dry_run: bool = False,
    file_object: IO[Any] | None = None,
) -> Counter[str]:
    """Returns the counts of what the writer left out."""
    options = resolve(format.write_options, given)
    if file_object is None or dry_run:
        destination = disk.saving(os.devnull if dry_run else name, force=force)
    else:
        destination = disk.saving_to(file_object)
    with destination as stream, report.about(name):
        try:
            fill(target := Target(name, stream, options, report))
        except FormatError as error:
            raise error.at(name) from None
        report.enforce()
    return target.left_out

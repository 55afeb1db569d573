"""Writes files through the format plugins."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from varioport._internal.files import disk
from varioport._internal.plugins.options import Given, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError, UsageError
from varioport.findings import CommandRef, FindingType, Hint, Impact, Message, OptionRef
from varioport.plugin import Format, Target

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

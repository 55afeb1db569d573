"""Writes files through the format plugins."""

import os
from collections.abc import Callable

from varioport._internal.files import disk
from varioport._internal.plugins.options import Given, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError, UsageError
from varioport.plugin import Format, Target


def sink_format(name: str, format_name: str | None, report: Report) -> Format:
    """The format that `--to` or the extension asks for."""
    known = registry()
    candidates = [known.format(format_name)] if format_name else known.formats_by_extension(name)
    if not candidates:
        raise FormatError(
            f"{name}: the name does not tell the format. Give --to; `varioport formats` lists them"
        )
    writable = [format for format in candidates if format.write]
    if not writable:
        raise UsageError(f"{candidates[0].title} can be read but not written")
    if len(writable) > 1:
        others = ", ".join(format.name for format in writable[1:])
        report.note(f"{name} is written as {writable[0].name}; --to chooses among {others}")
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
) -> None:
    options = resolve(format.write_options, given)
    destination = os.devnull if dry_run else name
    with disk.saving(destination, force=force) as stream, report.about(name):
        try:
            fill(Target(name, stream, options, report))
        except FormatError as error:
            raise error.at(name) from None
        report.enforce()

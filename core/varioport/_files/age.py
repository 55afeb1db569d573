"""The finding that airspace is too old to fly by."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import PurePath

from varioport.findings import CommandRef, Finding, FindingType, Hint, Impact
from varioport.model import Origin

OLD_AFTER_DAYS = 365
_OLD = FindingType(
    "airspace-old",
    Impact.CAUTION,
    "the airspace is over a year old",
    "{file} is dated {date}",
)


def too_old(origins: Iterable[Origin], flown: date | None = None) -> Iterator[Finding]:
    """A finding for each file whose own date lies over a year before today, or before `flown`."""
    for each in origins:
        if each.date and ((flown or date.today()) - each.date).days > OLD_AFTER_DAYS:
            yield _OLD(file=PurePath(each.name).name, date=each.date, hints=[newer_file(each)])


def newer_file(origin: Origin) -> Hint:
    if not (download := origin.download):
        return Hint("Look for a newer file, for example at your national association.")
    if download.was_old:
        from varioport.borders import other_file_hint

        return other_file_hint(download)
    command = CommandRef("get airspace", (download.country,))
    return Hint("Look for a newer file with {command}.", command=command)

"""Chooses one file of a country from the catalogue, and names its file on this computer."""

from collections.abc import Sequence
from pathlib import Path

from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.borders import country_name
from varioport.downloads._catalogue import CatalogueEntry
from varioport.errors import UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, kind_name
from varioport.model import Kind
from varioport.toolkit.files import safe_stem

_MOST_LISTED = 40

_NONE = FindingType(
    "catalogue-lacks-country", Impact.FAILURE, "the catalogue has no {kind} for {country}"
)
_UNKNOWN_NAME = FindingType(
    "catalogue-lacks-name", Impact.FAILURE, "the catalogue has no file {name!r} for {country}"
)
_SEVERAL = FindingType(
    "catalogue-choice-needed", Impact.FAILURE, "the catalogue has {count} files for {country}"
)


def file_name(entry: CatalogueEntry) -> str:
    """A plain name, which ends in `.txt` unless it has the extension of a format that is read."""
    name = entry.name.replace("\\", "/").rpartition("/")[2].removesuffix(".gz")
    stem, dot, ending = name.rpartition(".")
    suffix = f".{ending.lower()}"
    if dot and any(suffix in each.extensions for each in registry().formats.values() if each.read):
        return safe_stem(stem) + suffix
    return f"{safe_stem(stem or name)}.txt"


def choose(
    entries: Sequence[CatalogueEntry],
    kind: Kind,
    country: str,
    name: str | None,
    folder: Path,
    report: Report,
) -> CatalogueEntry:
    """The entry with this name, the only one, the one that the folder has, or the user's choice."""
    land = country_name(country)
    if not entries:
        raise VarioportError(_NONE(kind=kind_name(kind), country=land))
    if name is None:
        found = [each for each in entries if (folder / file_name(each)).is_file()]
        found = found if len(found) == 1 else list(entries)
    else:
        found = [each for each in entries if name.casefold() == each.name.casefold()]
        found = found[:1] or [each for each in entries if name.casefold() in each.name.casefold()]
    if not found:
        raise UsageError(_UNKNOWN_NAME(name=name, country=land, hints=offers(entries)))
    if len(found) == 1:
        return found[0]
    national = next((n for n, each in enumerate(found) if "national" in each.name.lower()), 0)
    question = Message("The catalogue has several files for {country}. Which one?", country=land)
    if (index := report.ask_which(question, [each.label for each in found], national)) is None:
        raise UsageError(_SEVERAL(count=len(found), country=land, hints=offers(found)))
    return found[index]


def offers(entries: Sequence[CatalogueEntry]) -> list[Hint]:
    """A hint for each entry, which says how to get it."""
    return [
        Hint("To get {entry}, use {option}.", entry=each.label, option=OptionRef("name", each.name))
        for each in entries[:_MOST_LISTED]
    ]

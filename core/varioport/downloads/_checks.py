"""Refuses a download that is not the file that was asked for, or not all of it."""

from varioport._files import formats
from varioport._report import Report
from varioport.borders import country_name
from varioport.borders._area import countries_of
from varioport.borders._countries import territories
from varioport.downloads._catalogue import CatalogueEntry, file_name
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Level, Message, kind_name
from varioport.model import Airspace, Circle, Dataset, Kind

UNREADABLE = FindingType(
    "download-unreadable",
    Impact.FAILURE,
    "the download of {name} does not read as {kind}, so it was not saved",
    "{cause}",
)
_ELSEWHERE = FindingType(
    "download-other-country",
    Impact.FAILURE,
    "the catalogue lists {name} for {country}, but it lies in {found}, so it was not saved",
)
_CUT_OFF = FindingType(
    "download-may-be-cut-off",
    Impact.FAILURE,
    "the download of {name} may be cut off, so it was not saved",
    "{cause}",
)
_FEW = 0.1  # of a file's items
_SMALL = 1.0  # square degrees
_SAMPLES = 2000


def checked(entry: CatalogueEntry, data: bytes, *, is_whole: bool) -> tuple[Dataset, int]:
    """The content, and the number of records that were skipped.

    It `is_whole` if a length or a checksum proves that all of the server's file has come.
    """
    trial, kind = Report(), Kind(entry.kind)
    cause: object = Message("it holds none")
    try:
        _, dataset = formats.parse(file_name(entry), data, trial)
    except FormatError as error:
        dataset, cause = Dataset(), error.finding.problem  # its hints are about a local file
    if not dataset.items(kind):
        raise FormatError(UNREADABLE(name=entry.name, kind=kind_name(kind), cause=cause))
    if sign := _sign_of_a_cut(entry, data, dataset, is_whole=is_whole):
        raise FormatError(_CUT_OFF(name=entry.name, cause=sign))
    _check_country(entry, dataset)
    return dataset, sum(each.level is Level.ERROR for each in trial.entries)


def _sign_of_a_cut(
    entry: CatalogueEntry, data: bytes, dataset: Dataset, *, is_whole: bool
) -> Message | None:
    lines = [a.line or 0 for a in dataset.airspaces] + [w.line or 0 for w in dataset.waypoints]
    if data.startswith(b"PK") or data.rstrip().endswith((b">", b"}")):
        return None  # a zip, XML and JSON cannot be read without their end
    ends_in_a_line = not data.rstrip(b"\x1a\x00 ").endswith((b"\n", b"\r"))
    if not is_whole and ends_in_a_line:
        return Message("it ends within a line, and the server does not say how long it is")
    if is_whole and not ends_in_a_line:
        return None
    formats.parse(file_name(entry), data, check := Report(), checking=True)
    found = [each for each in check.entries if each.level is not Level.NOTE and each.line]
    for last in (each for each in found if each.line and each.line >= max(lines)):
        is_rare = sum(each.type is last.type for each in found) <= max(_FEW * len(lines), 1)
        is_open = last.code.endswith("ring-open") and len(lines) > 1
        if last.impact is Impact.SKIPPED or (is_open and is_rare):
            return Message("its last record is not complete")
    return None


def _check_country(entry: CatalogueEntry, dataset: Dataset) -> None:
    """A very small country is often in its neighbour's file, so it is not checked."""
    places = dataset.airspaces
    if entry.kind == Kind.WAYPOINTS:
        sample = dataset.waypoints[:: len(dataset.waypoints) // _SAMPLES + 1]
        places = tuple(Airspace("", Circle(each.position, 1)) for each in sample)
    counts = countries_of(places)
    is_small = sum(t.land.area for t in territories() if t.country == entry.country) < _SMALL
    is_on_land = counts.total() > len(places) / 2
    if is_on_land and not is_small and counts[entry.country] < _FEW * counts.total():
        [(found, _)] = counts.most_common(1)
        country, other = country_name(entry.country), country_name(found)
        raise FormatError(_ELSEWHERE(name=entry.name, country=country, found=other))

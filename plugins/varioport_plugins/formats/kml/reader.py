"""Reads KML and KMZ: finds the placemarks, and accounts for all else."""

from collections.abc import Iterator
from pathlib import PurePath

from varioport import FormatError, Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Dataset
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.xml import Element
from varioport_plugins.format_options import supply_limits
from varioport_plugins.formats.geojson.properties import MARK
from varioport_plugins.formats.geojson.unused_properties import UnusedProperties
from varioport_plugins.formats.kml import vocabulary
from varioport_plugins.formats.kml.heights import HeightConverter
from varioport_plugins.formats.kml.placemarks import FileContext, Placemark, data_of
from varioport_plugins.formats.kml.split_flights import items_of

_NOT_FOLLOWED = FindingType(
    "kml-link-not-followed", Impact.ALTERED, "links and overlays are not followed", "{element}"
)


def read_kmz(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack

    return read(unpack(source, ".kml"))


def read(source: Source) -> Dataset:
    root, report = xml.parse(source), source.report
    if xml.name_of(root) not in (*vocabulary.CONTAINER_NAMES, "Placemark"):
        raise FormatError(Message("not KML: its root is <{name}>", name=xml.name_of(root)))
    stem = PurePath(source.name).stem
    unused, heights = UnusedProperties(source.options.get("name")), HeightConverter(source)
    with Ledger(report) as ledger:
        if xml.name_of(root) != "Placemark":
            ledger.check_tree(root, vocabulary.CONTAINERS)
        context = FileContext(source, ledger, unused, heights)
        placemarks = [
            Placemark(element, f"{stem} {number}", context)
            for number, element in enumerate(_placemark_elements(root, report), 1)
        ]
        dataset = Dataset.of(items_of(placemarks, stem, context))
    unused.tell(report)
    heights.finish()
    return supply_limits(dataset, source)


def _placemark_elements(element: Element, report: Report) -> Iterator[Element]:
    name = xml.name_of(element)
    if name in ("NetworkLink", "GroundOverlay", "PhotoOverlay"):
        report.add(_NOT_FOLLOWED(element=name, line=element.sourceline))
    elif name == "Placemark" and data_of(element).get(MARK) != "decoration":
        yield from element.iter("{*}Placemark")  # damaged XML can nest them
    elif name in vocabulary.CONTAINER_NAMES and data_of(element).get(MARK) != "decoration":
        for child in element:
            yield from _placemark_elements(child, report)

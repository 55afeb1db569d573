from collections.abc import Iterator
from pathlib import PurePath

from varioport import FormatError, Report
from varioport.model import Dataset
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport_plugins.formats.geojson.properties import MARK
from varioport_plugins.formats.kml.gathering import gathered
from varioport_plugins.formats.kml.placemarks import Placemark, data_of
from varioport_plugins.missing_limits import supply_limits

_CONTAINERS = ("kml", "Document", "Folder")


def read_kmz(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack

    return read(unpack(source, ".kml"))


def read(source: Source) -> Dataset:
    root = xml.parse(source)
    if xml.name_of(root) not in (*_CONTAINERS, "Placemark"):
        raise FormatError(f"not KML: its root is <{xml.name_of(root)}>")
    stem = PurePath(source.name).stem
    placemarks = [
        Placemark(element, f"{stem} {number}", source)
        for number, element in enumerate(_elements(root, source.report), 1)
    ]
    return supply_limits(Dataset.of(gathered(placemarks, stem, source.report)), source)


def _elements(element: Element, report: Report) -> Iterator[Element]:
    name = xml.name_of(element)
    if name in ("NetworkLink", "GroundOverlay", "PhotoOverlay"):
        report.warn("links and overlays are not followed", name, element.sourceline)
    elif name == "Placemark" and data_of(element).get(MARK) != "decoration":
        yield from element.iter("{*}Placemark")  # damaged XML can nest them
    elif name in _CONTAINERS and data_of(element).get(MARK) != "decoration":
        for child in element:
            yield from _elements(child, report)

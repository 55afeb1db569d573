from varioport import Dataset
from varioport.plugin import Source, lazy

_read_json = lazy("varioport_plugins.formats.geojson.reader:read")
_read_xml = lazy("varioport_plugins.formats.openaip.legacy:read")


def read(source: Source) -> Dataset:
    dataset: Dataset = (_read_json if source.shows(r"\A\s*[\[{]") else _read_xml)(source)
    return dataset

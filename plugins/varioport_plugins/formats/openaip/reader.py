"""Reads openAIP's exports: its JSON with the GeoJSON reader, and its XML with `legacy`."""

from varioport import Dataset
from varioport.plugin import Source
from varioport_plugins.formats.geojson import reader as geojson
from varioport_plugins.formats.openaip import legacy


def read(source: Source) -> Dataset:
    return geojson.read(source) if source.shows(r"\A\s*[\[{]") else legacy.read(source)

"""Downloads of airspace, waypoints and terrain. Nothing else in Varioport uses the network.

Airspace and waypoints are found in XCSoar's catalogue, and terrain comes from Terrain Tiles on AWS.
The environment variables VARIOPORT_CATALOGUE and VARIOPORT_TERRAIN_SERVER name other addresses.
"""

from varioport.downloads._catalogue import CatalogueEntry, catalogue_entries
from varioport.downloads._files import FileDownload, get_airspace, get_waypoints
from varioport.downloads._terrain import TerrainDownload, get_terrain

__all__ = [
    "CatalogueEntry",
    "FileDownload",
    "TerrainDownload",
    "catalogue_entries",
    "get_airspace",
    "get_terrain",
    "get_waypoints",
]

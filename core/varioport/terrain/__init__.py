"""The height of the ground, from SRTM tiles in `.hgt`, `.hgt.gz` or `.hgt.zip` files.

    terrain = Terrain("tiles")
    ground = terrain.heights(track.lat, track.lon)
    report.extend(terrain.findings(terrain.gaps(track.lat, track.lon)))

Heights are metres above sea level. Where a tile is missing or has a void, they are unknown.
"""

from varioport.terrain._names import terrain_hint
from varioport.terrain._terrain import GroundRange, Terrain

__all__ = ["GroundRange", "Terrain", "terrain_hint"]

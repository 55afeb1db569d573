"""What a job tells about the tiles that it used, or lacked."""

from collections.abc import Iterable

from varioport.findings import CommandRef, FindingType, Hint, Impact, OptionRef

USED = FindingType("terrain-used", Impact.NOTICE, "ground heights come from the tiles in {folder}")
MISSING = FindingType(
    "terrain-missing",
    Impact.CAUTION,
    "terrain tiles are missing, so the ground is unknown there",
    "{tile}",
)
VOID = FindingType(
    "terrain-void",
    Impact.CAUTION,
    "terrain tiles have voids, where the ground is unknown",
    "{tile}",
)
DAMAGED = FindingType(
    "terrain-damaged",
    Impact.FAILURE,
    "the terrain tile {path} is damaged: {cause}",
)
NO_FOLDER = FindingType("terrain-folder-missing", Impact.FAILURE, "{path} is not a folder of tiles")


def terrain_hint(tiles: Iterable[str]) -> Hint:
    """The hint that offers to download these tiles, of which there must be at least one."""
    option = OptionRef("tiles", ",".join(sorted(set(tiles))))
    return Hint(
        "To download the terrain, use {command}.", command=CommandRef("get terrain", (), (option,))
    )

"""Finds the terrain for a job: the folder that the user names, and the one in the data folder."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Union

from varioport._internal.files import disk
from varioport.model import Dataset

if TYPE_CHECKING:
    from varioport.terrain import Terrain

TerrainSource = Union[str, os.PathLike[str], "Terrain", None]


def find_terrain(given: TerrainSource = None) -> Terrain | None:
    """The tiles in `given`, a folder or a Terrain, and those in the data folder.

    Returns None if nothing is given and the data folder has no tiles.
    """
    stored = disk.data_folder() / "terrain"
    if given is None and not stored.is_dir():
        return None
    from varioport.terrain import Terrain

    named = given.folders if isinstance(given, Terrain) else () if given is None else (given,)
    terrain = Terrain(*dict.fromkeys([*named, *([stored] if stored.is_dir() else [])]))
    return terrain if terrain or given is not None else None


def with_terrain(dataset: Dataset, given: TerrainSource = None) -> Dataset:
    terrain = find_terrain(dataset.terrain if given is None else given)
    return dataset if terrain is None else dataset.noting(terrain=terrain)

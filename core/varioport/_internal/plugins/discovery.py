"""Finds the entry points of a group. `importlib.metadata` would be a sixth of a typical run, so it
is asked only where packages may lie elsewhere than in plain folders.
"""

import importlib
import os
import re
import sys
from collections.abc import Iterator
from functools import reduce
from importlib.machinery import PathFinder
from typing import Any, NamedTuple


class EntryPoint(NamedTuple):
    name: str
    value: str

    def load(self) -> Any:
        module, _, path = self.value.partition("[")[0].partition(":")
        names = filter(None, path.strip().split("."))
        return reduce(getattr, names, importlib.import_module(module.strip()))


def entry_points(group: str) -> list[EntryPoint]:
    finders = [each for each in sys.meta_path if hasattr(each, "find_distributions")]
    is_packed = any(os.path.isfile(each) or str(each).endswith(".egg") for each in sys.path)
    if is_packed or finders != [PathFinder]:
        from importlib import metadata

        return [EntryPoint(each.name, each.value) for each in metadata.entry_points(group=group)]
    return [entry for folder in _distributions() for entry in _declared(folder, group)]


def _distributions() -> Iterator[str]:
    """Of two with one name, the first on the path counts."""
    seen = set()
    for folder in sys.path:
        try:
            children = os.listdir(folder or ".")
        except OSError:
            continue
        for child in children:
            if child.lower().endswith((".dist-info", ".egg-info")):
                name = re.sub(r"[_.]+", "_", child.rpartition(".")[0].partition("-")[0].lower())
                if name not in seen:
                    seen.add(name)
                    yield os.path.join(folder, child)


def _declared(distribution: str, group: str) -> Iterator[EntryPoint]:
    try:
        with open(os.path.join(distribution, "entry_points.txt"), encoding="utf-8") as stream:
            lines = [line.strip() for line in stream]
    except (OSError, UnicodeError):
        return
    section = None
    for line in lines:
        if line.startswith("[") and line.endswith("]"):
            section = line[1:-1]
        elif section == group and "=" in line and not line.startswith("#"):
            name, _, value = line.partition("=")
            yield EntryPoint(name.strip(), value.strip())

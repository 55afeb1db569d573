"""Saves a picture of each checked flight, by the plugin that writes the picture's format."""

import os
from dataclasses import replace
from pathlib import Path

from varioport._internal.infringements import findings
from varioport._internal.pipeline.api import write
from varioport._internal.plugins.registry import formats
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding
from varioport.model import Dataset, Track
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.files import safe_stem, unique_stem


class Pictures:
    """With several flights, each file gets its flight's name added."""

    def __init__(self, path: str | os.PathLike[str], qnh: float | None, *, force: bool) -> None:
        self._path, self._force = Path(path), force
        self._options = {"infringements": True} | ({"qnh": qnh} if qnh else {})
        self._stems: set[str] = set()
        endings = [ending for each in formats() if each.preview for ending in each.extensions]
        if not self._path.name.lower().endswith(tuple(endings)):
            raise UsageError(findings.NOT_A_PICTURE(endings=endings))

    def save(self, track: Track, airspace: Dataset, *, one_of_many: bool) -> Finding:
        """Returns the finding that says where the picture is, or why there is none."""
        path = self._path
        if one_of_many:
            path = path.with_stem(unique_stem(f"{path.stem}-{safe_stem(track.name)}", self._stems))
        restricting = tuple(a for a in airspace.airspaces if effect_of(a) <= Effect.RESTRICTING)
        shown = replace(airspace.only(()), airspaces=restricting, tracks=(track,))
        shown = shown.noting(focus=None, unfiltered=airspace.whole)
        try:
            write(shown, path, options=self._options, force=self._force, report=Report())
        except VarioportError as error:
            return findings.PICTURE_FAILED(cause=error)
        return findings.PICTURE_SAVED(path=path)

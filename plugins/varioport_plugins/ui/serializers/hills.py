"""Hill shading for the offline map, as a PNG that is transparent on level or unknown ground."""

import struct
import zlib
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

import varioport

_SHADOW, _LIGHT = 95, 130  # the opacity of each, for a shade of 1


def hill_shading(south: float, west: float, north: float, east: float) -> bytes:
    """A damaged tile only leaves the map plain here. The jobs that need it report it."""
    shade = None
    with suppress(varioport.VarioportError):
        if terrain := varioport.find_terrain():
            shade = terrain.hill_shade(
                south, west, north, east, rows=700, columns=700, mercator=True
            )
    known = np.zeros((1, 1)) if shade is None else np.nan_to_num(shade)
    opacity = np.where(known > 0, known * _LIGHT, -known * _SHADOW)
    return _png(np.dstack([np.where(known > 0, 255, 0), opacity]).astype(np.uint8))


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Encode rows of (grey, alpha) pairs. An imaging library would be a large dependency for it."""

    def chunk(name: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        )

    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with filter type 0
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 4, 0, 0, 0))
    data = chunk(b"IDAT", zlib.compress(rows.tobytes(), 1))
    return b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND", b"")

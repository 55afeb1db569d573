"""Makes egm96.bin: `python -m varioport.toolkit.geoid._make /usr/share/proj/egm96_15.gtx`."""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np

from varioport.toolkit.geoid import _COLUMNS, _FILE, _PER_DEGREE, _ROWS, _UNIT

_HEADER = struct.Struct(">4d2i")  # south, west, the two spacings, rows, columns


def packed(gtx: bytes) -> bytes:
    """Each node as one byte: its difference from the node before."""
    spacing = 1 / _PER_DEGREE
    if _HEADER.unpack_from(gtx) != (-90, -180, spacing, spacing, _ROWS, _COLUMNS):
        raise ValueError("this is not a world grid of 15 minutes")
    nodes = np.rint(np.frombuffer(gtx, ">f4", offset=_HEADER.size) / _UNIT)
    differences = np.diff(nodes, prepend=0)
    if np.abs(differences).max() > 127:
        raise ValueError("a difference does not fit in a byte")
    return zlib.compress(differences.astype(np.int8).tobytes(), 9)


if __name__ == "__main__":
    _FILE.write_bytes(packed(Path(sys.argv[1]).read_bytes()))

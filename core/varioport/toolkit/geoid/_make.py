"""Makes egm96.bin: `python -m varioport.toolkit.geoid._make /usr/share/proj/egm96_15.gtx`."""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np

from varioport.toolkit.geoid import _BAND, _COLUMNS, _FILE, _PER_DEGREE, _ROWS, _UNIT

_HEADER = struct.Struct(">4d2i")  # south, west, the two spacings, rows, columns


def make(gtx: bytes) -> None:
    """Compress each band of rows, with its nodes delta-encoded."""
    spacing = 1 / _PER_DEGREE
    if _HEADER.unpack_from(gtx) != (-90, -180, spacing, spacing, _ROWS, _COLUMNS):
        raise ValueError("this is not a world grid of 15 minutes")
    nodes = np.rint(np.frombuffer(gtx, ">f4", offset=_HEADER.size) / _UNIT)
    with _FILE.open("wb") as stream:
        for start in range(0, len(nodes), _BAND * _COLUMNS):
            differences = np.diff(nodes[start : start + _BAND * _COLUMNS], prepend=0)
            packed = zlib.compress(differences.astype("<i2").tobytes(), 9)
            stream.write(len(packed).to_bytes(4, "little") + packed)


if __name__ == "__main__":
    make(Path(sys.argv[1]).read_bytes())

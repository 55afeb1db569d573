"""Stores pairs of whole numbers so that they compress well: delta, zigzag and byte planes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def pack(pairs: ArrayLike) -> bytes:
    """The bytes for an array of two columns."""
    steps = np.diff(np.asarray(pairs).astype(np.int32).T, prepend=np.int32(0)).ravel()
    zigzag = ((steps << 1) ^ (steps >> 31)).astype("<i4")
    return zigzag.view(np.uint8).reshape(-1, 4).T.tobytes()


def unpack(data: bytes) -> NDArray[np.int32]:
    """The array that `pack` was given."""
    zigzag = np.frombuffer(data, np.uint8).reshape(4, -1).T.copy().view("<i4").reshape(2, -1)
    steps = (zigzag >> 1) ^ -(zigzag & 1)
    return np.asarray(steps.cumsum(axis=1, dtype=np.int32).T)

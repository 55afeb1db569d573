"""Tells how much memory a large file needs by reading samples of it, so that it works for any
format. The readers of JSON and XML, which cannot be sampled, count for themselves.
"""

import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from varioport._internal.basics import memory
from varioport._internal.basics.report import Report
from varioport.errors import VarioportError
from varioport.plugin import Source

_WORST_RATIO = 400  # bytes of memory for one of the file, as with lines of one wrong letter
_PIECES, _PIECE_BYTES = 8, 16_384
_UNSEEN = 1.2  # what the allocator adds to the sizes that are traced


def refuse_too_large(read: Callable[[Source], object], source: Source) -> None:
    size = len(source.data)
    if size * _WORST_RATIO <= memory.MAX_BYTES:
        return
    starts = range(0, size, max(size // _PIECES // 4 * 4, _PIECE_BYTES))  # whole UTF-32 characters
    pieces = [source.data[start : start + _PIECE_BYTES] for start in starts]
    _peak(read, source, pieces[0], traced=False)  # so that imports are not counted
    # The difference leaves out what any file costs, however small.
    sample, first = b"".join(pieces), pieces[0][: _PIECE_BYTES // 8]
    growth = _peak(read, source, sample) - _peak(read, source, first)
    memory.require(size + growth * _UNSEEN * size / max(len(sample) - len(first), 1))


def _peak(
    read: Callable[[Source], object], source: Source, data: bytes, *, traced: bool = True
) -> int:
    is_ours = traced and not tracemalloc.is_tracing()
    if is_ours:
        tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        with suppress(VarioportError):
            read(replace(source, data=data, report=Report()))
        return tracemalloc.get_traced_memory()[1] - before
    finally:
        if is_ours:
            tracemalloc.stop()

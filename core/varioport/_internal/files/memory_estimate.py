"""Estimates the memory that a large file needs, by reading samples from all parts of it.

That works for any plugin's format. JSON and XML cannot be sampled, so their parsers count markup.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from varioport._internal.io import memory_limit
from varioport._internal.reporting.report import Report
from varioport.plugin import Source

_MOST_PER_BYTE, _MOST_PER_LINE = 60, 2000  # bytes of memory; no reader of ours comes near both
_PIECES, _PIECE_BYTES = 32, 8192
_UNSEEN = 1.2  # what the allocator adds to the sizes that are traced


def refuse_too_large(read: Callable[[Source], object], source: Source) -> None:
    size = len(source.data)
    lines = source.data.count(b"\n") or source.data.count(b"\r")
    if size * _MOST_PER_BYTE + lines * _MOST_PER_LINE <= memory_limit.MAX_BYTES:
        return
    starts = range(0, size, max(size // _PIECES // 4 * 4, _PIECE_BYTES))  # whole UTF-32 characters
    pieces = [source.data[start : start + _PIECE_BYTES] for start in starts]
    sample, first = b"".join(pieces), pieces[0][: _PIECE_BYTES // 4]
    _try(read, source, sample)  # so that imports are not counted
    # The difference leaves out what any file costs, however small.
    growth = _peak(read, source, sample) - _peak(read, source, first)
    memory_limit.require(size + growth * _UNSEEN * size / max(len(sample) - len(first), 1))


def _try(read: Callable[[Source], object], source: Source, data: bytes) -> None:
    with suppress(Exception):  # the pieces make no valid file, and a plugin can fail in any way
        read(replace(source, data=data, report=Report()))


def _peak(read: Callable[[Source], object], source: Source, data: bytes) -> int:
    import tracemalloc  # slow to import, and only large files need it

    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        _try(read, source, data)
        return tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_tracing:
            tracemalloc.stop()

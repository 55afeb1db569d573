"""Decodes all RMC and GGA sentences that have the usual spelling at once, with NumPy.

The pattern admits only values in range, and leaves all else to the Decoder. A property test holds
the two equal.
"""

import re
from math import nan

import numpy as np
from numpy.typing import NDArray

from varioport.toolkit.coordinates import THOUSANDTHS
from varioport.toolkit.fixes import Column, Columns
from varioport_plugins.protocols.nmea.fields import DAY
from varioport_plugins.protocols.nmea.messages import KNOT

_DECIMALS = r"(?:\.\d{0,9})?+"
_SENTENCE = re.compile(
    rf"""(?P<whole> \$G[A-Z] (?: (?P<rmc>R)MC | GGA ),
    (?P<time> (?:[01]\d|2[0-3]) [0-5]\d [0-5]\d (?:\.\d{{1,3}})?+ ),
    (?(rmc) (?P<status>[AV]), )
    (?P<lat> [0-8]\d [0-5]\d \.\d{{1,8}}+ ), (?P<ns>[NS]),
    (?P<lon> (?:0\d|1[0-7])\d [0-5]\d \.\d{{1,8}}+ ), (?P<ew>[EW]),
    (?(rmc)
        (?P<speed> \d{{1,3}}+{_DECIMALS} )?,
        (?P<course> (?:3[0-5]\d|[0-2]?\d?\d){_DECIMALS} )?,
        (?P<day> \d{{6}} )
    |   (?P<quality>\d), \d{{0,2}}+, (?:\d{{1,3}}+{_DECIMALS})?,
        (?P<height> (?:-\d{{1,3}}+|\d{{1,4}}+){_DECIMALS} )?, M?, (?:-?1?\d?\d{_DECIMALS})?
    )
    (?:,[\w.]{{0,8}}+){{0,4}}+ \*[0-9A-F][0-9A-F] ) [\r\n]++""",
    re.VERBOSE | re.ASCII,
)


def split_usual(data: bytes, *, checksums: bool) -> tuple[Columns, list[str]]:
    """A row for each such sentence, and the text before, between and after them."""
    parts, stride = _SENTENCE.split(data.decode("latin-1")), _SENTENCE.groups + 1
    texts = {name: parts[group::stride] for name, group in _SENTENCE.groupindex.items()}
    gaps = parts[::stride]

    def numbers(name: str) -> Column:
        return np.array(texts[name], float)

    def letters(name: str) -> NDArray[np.bytes_]:
        return np.frombuffer("".join([text or " " for text in texts[name]]).encode(), "S1")

    days = {text: _ordinal(text) for text in set(texts["day"])}
    clock, status = numbers("time"), letters("status")
    is_rmc = status != b" "
    columns = {
        "seconds": clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100,
        "day": np.array(list(map(days.get, texts["day"])), float),
        "lat": _degrees(numbers("lat"), letters("ns") == b"S"),
        "lon": _degrees(numbers("lon"), letters("ew") == b"W"),
        "valid": np.where(is_rmc, status == b"A", np.where(letters("quality") == b"0", 0, nan)),
        "gnss_altitude": numbers("height").round(7),
        "speed": (numbers("speed") * KNOT).round(7),
        "course": numbers("course").round(7),
    }
    valid = ~(is_rmc & np.isnan(columns["day"]))
    if checksums and len(valid):
        valid &= _have_right_checksums(texts["whole"])
    if valid.all():
        return columns, gaps
    kept = {name: column[valid] for name, column in columns.items()}
    return kept, _given_back(gaps, texts["whole"], valid.tolist())


def _ordinal(text: str | None) -> float:
    try:
        return float(DAY.parse(text or "").toordinal())
    except ValueError:
        return nan


def _degrees(packed: Column, is_negative: NDArray[np.bool_]) -> Column:
    whole, minutes = np.divmod(packed, 100)
    degrees = (whole * THOUSANDTHS + minutes * 1000).round(6) / THOUSANDTHS
    return np.asarray(np.where(is_negative, -degrees, degrees))


def _have_right_checksums(sentences: list[str]) -> NDArray[np.bool_]:
    text = np.frombuffer("".join(sentences).encode(), np.uint8)
    edges = np.flatnonzero((text == ord("$")) | (text == ord("*")))
    found = np.bitwise_xor.reduceat(text, edges)[::2] ^ ord("$")
    stated = bytes.fromhex(text[edges[1::2, None] + (1, 2)].tobytes().decode())
    return np.asarray(found == np.frombuffer(stated, np.uint8))


def _given_back(gaps: list[str], sentences: list[str], valid: list[bool]) -> list[str]:
    """The gaps, with the sentences that are not valid in them again."""
    runs = [[gaps[0]]]
    for sentence, is_valid, gap in zip(sentences, valid, gaps[1:], strict=True):
        if is_valid:
            runs.append([gap])
        else:
            runs[-1] += [sentence, "\n", gap]
    return ["".join(run) for run in runs]

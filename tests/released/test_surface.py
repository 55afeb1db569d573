"""A program written against a release keeps working. Additions pass; a removal fails."""

import json
from pathlib import Path

import pytest

from released.surface import breaks, surface
from varioport._internal.plugins import hookspecs

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
OLD = {"f": {"in order": ["a", "b"], "has": ["a", "b"], "requires": ["a"]}}


def test_nothing_that_was_released_is_gone():
    present = surface()
    assert RELEASES
    for path in RELEASES:
        assert list(breaks(json.loads(path.read_text()), present)) == [], path.stem


@pytest.mark.parametrize("hook", ["formats", "devices", "filters", "conversions", "commands"])
def test_the_hooks_stay(hook):
    assert hasattr(hookspecs, f"varioport_{hook}")


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({"in order": ["a", "b", "c"], "has": ["a", "b", "c"]}, []),
        ({"has": ["a"]}, ["f has lost b"]),
        ({"requires": ["a", "b"]}, ["f now requires b"]),
        ({"in order": ["b", "a"]}, ["f takes its arguments in another order"]),
        ({"exactly": ["a", "b"]}, ["f unpacks differently"]),
    ],
)
def test_a_break_is_noticed(change, found):
    assert list(breaks(OLD, {"f": OLD["f"] | change, "g": {}})) == found
    assert list(breaks(OLD, {})) == ["f is gone"]

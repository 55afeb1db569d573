"""`check_format` must fail for plugins that users could not rely on."""

import json

import pytest

from varioport import Dataset, Position, Route, Waypoint
from varioport._plugins import registry
from varioport.model import RoutePoint, Zone
from varioport.plugin import Format
from varioport.testing import check_format
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.json import load

EXAMPLE = json.dumps({"stops": [{"at": [46, 8]}, {"at": [47, 8]}]}).encode()


def reader(*, accounts=True, critical=True):
    def read(source):
        ledger = Ledger(source.report)
        stops = ledger.fields(load(source.text)).children("stops", critical=critical)
        places = [Waypoint("A", Position(*stop["at"])) for stop in stops]
        if accounts:
            ledger.close()
        return Dataset(routes=(Route("T", tuple(RoutePoint(w, zone=Zone(400)) for w in places)),))

    return read


@pytest.fixture
def check(monkeypatch):
    def check(example=EXAMPLE, **changes):
        fields = {"extensions": (".stops",), "reads": ("routes",), "read": reader()} | changes
        monkeypatch.setitem(registry().formats, "stops", Format("stops", "Stops", **fields))
        check_format("stops", example, rounds=0, unknown_fields=True)

    return check


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"extensions": ("stops",)}, "must begin with a dot"),
        ({"extensions": ".stops"}, "must be a tuple"),
        ({"extensions": (".STOPS",)}, "lower case"),
        ({"extensions": ()}, "`convert` cannot read example"),
        ({"extensions": (".wpt",)}, "`convert` cannot read example.wpt"),
        ({"example": EXAMPLE.replace(b"{", b'{"taskType": "", ', 1)}, "`convert` cannot read"),
        ({"reads": ("waypoints",)}, "it reads routes"),
        ({"read": reader(accounts=False)}, "in the root is passed over in silence"),
        ({"read": reader(critical=False)}, "in stops, in a task's point or an airspace, needs"),
    ],
)
def test_each_fault_is_caught(check, changes, words):
    check()
    with pytest.raises(AssertionError, match=words):
        check(**changes)

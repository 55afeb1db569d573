"""The Compeo of 2003 may leave out XOFF and XON. No other model may, and nothing cut off passes."""

from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, names, points
from varioport._plugins import registry
from varioport._sessions import transports
from varioport._sessions.simulation import SimulatedLine, SimulatedPort

FIRST = "compeo:sim=m.json,model=galileo,protocol=2003"
SHOWN = ("shown.igc", "--flight", "shown")


@pytest.fixture(params=["none", "not-flights"])
def unit(request, run):
    """Its flight is short, and ends in four G lines."""
    run("info", address := f"{FIRST},framing={request.param}")
    flight = memory("m.json")["flights"][0]
    lines = flight["igc"].splitlines(keepends=True)
    edit_memory("m.json", flights=[flight | {"igc": "".join(lines[:20] + lines[-4:])}])
    return address


def stored_flight():
    return memory("m.json")["flights"][0]["igc"].encode()


def test_the_simulator_leaves_out_what_it_is_told_to():
    def reply(framing, request):
        line = SimulatedLine(registry().device("compeo"), None, {"framing": framing})
        data = b"".join(each.data for each in line.simulator.receive(request, 57_600, 0))
        return data.startswith(b"\x13"), data.endswith(b"\x11")

    identity, flight = b"$PBRSNP,*21\r\n", b"$PBRIGC,*21\r\n"
    assert reply("none", identity) == reply("none", flight) == (False, False)
    assert (reply("not-flights", identity), reply("not-flights", flight)) == (
        (True, True),
        (True, False),
    )


def test_it_is_written_to_and_its_flight_comes_whole(run, unit):
    assert varioport.write(points(3), unit).outcome == "done"
    assert names(unit)[5:] == ["P0", "P1", "P2"]
    run("convert", unit, *SHOWN)
    assert Path("shown.igc").read_bytes() == stored_flight()


def test_silence_may_be_an_empty_list(unit):
    edit_memory("m.json", waypoints={}, routes={})
    assert not varioport.read(unit)


@pytest.mark.parametrize("lost", [1, 33, 35, 105, 140, 400])  # bytes; a G line has 35
def test_a_flight_that_always_breaks_off_at_one_place_is_not_saved(run, unit, lost):
    flight = memory("m.json")["flights"][0]
    edit_memory("m.json", flights=[flight | {"igc": flight["igc"][:-lost]}])
    assert "did not come whole" in run("convert", unit, *SHOWN, code=1).stderr
    assert not Path("shown.igc").exists()


def test_a_list_that_pauses_or_loses_a_line_is_read_again(monkeypatch, unit):
    enqueue, lists = SimulatedLine._enqueue, []

    def damaging(line, data, earliest, delay):
        if data.count(b"$PBRWPS") == 5:
            lists.append(data)
            first, _, rest = data.partition(b"\n")
            if len(lists) == 1:
                enqueue(line, first + b"\n", earliest, delay)
            if len(lists) <= 2:
                data, delay = rest, 0.8 * (len(lists) == 1)
        enqueue(line, data, earliest, delay)

    monkeypatch.setattr(SimulatedLine, "_enqueue", damaging)
    assert len(names(unit)) == 5


def test_it_is_detected(monkeypatch):
    options = {"model": "galileo", "protocol": "2003", "framing": "none"}
    line = SimulatedLine(registry().device("compeo"), None, options)
    monkeypatch.setattr(transports, "_transport", lambda *_: SimulatedPort(line, real_time=False))
    with varioport.connect("device:somewhere") as instrument:
        assert (instrument.device, instrument.identity.model) == ("compeo", "GALILEO")


@pytest.mark.parametrize("model", ["galileo", "5030", "5020,firmware=1.14", "6030"])
def test_later_firmware_must_frame_its_replies(run, model):
    run("info", f"compeo:sim,model={model},framing=none", code=1)
    run("convert", f"compeo:sim,model={model},framing=not-flights", *SHOWN, code=1)

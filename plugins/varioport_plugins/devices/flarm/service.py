"""What `varioport flarm` does to a unit."""

from contextlib import suppress

from varioport import InstrumentError
from varioport.instrument import Garbled, Silence
from varioport_plugins.devices.flarm.driver import Flarm
from varioport_plugins.devices.flarm.text import BAUDS
from varioport_plugins.protocols.nmea import messages as m

REBOOT, POWER_SAVE, FACTORY_RESET = 0, 33, 99
_REASONS = {
    "IO": "there is no storage medium, or it cannot be written",
    "INFLIGHT": "it is in flight",
    "COMMAND": "it does not understand the request",
    "UNKNOWNSCENARIO": "there is no such scenario",
    "INPROGRESS": "a scenario is running already",
}
_RANGE = (m.RangeSectors, m.RangePoints, m.RangePeriod, m.RangeDone)


def _refusal(reason: str | None) -> InstrumentError:
    return InstrumentError(f"FLARM refuses: {_REASONS.get(reason or '', reason)}")


def _require_power(flarm: Flarm) -> None:
    if not flarm.is_power:
        raise InstrumentError("only a PowerFLARM can do that, and this is a Classic FLARM")


def reset(flarm: Flarm, how: int) -> None:
    if how == POWER_SAVE and flarm.identify().model == "Flarm04":
        raise InstrumentError("a Flarm04 has no power save mode")
    flarm.require_ground()
    flarm.text.send(f"PFLAR,{how}")


def restart(flarm: Flarm) -> None:
    """In power save mode it answers nothing, so there it is told at every rate."""
    text = flarm.text
    if text.find_baud():
        reset(flarm, REBOOT)
        return
    for baud in BAUDS:
        text.link.set_baud(baud)
        text.send(f"PFLAR,{REBOOT}")
        text.link.read(0.1)  # the rate must not change until the sentence is out
    if not any(text.find_baud() for _ in range(4)):
        raise InstrumentError("the instrument does not answer. Check the cable and the port")


def debug_dump(flarm: Flarm) -> list[str]:
    """It has no end mark, so it is over once a second brings only sentences."""
    flarm.require_ground()
    flarm.text.send("PFLAS,R")
    dump: list[str] = []
    for seconds in (3, *[1] * 30):
        more = [
            line.raw.decode("latin-1") for line in flarm.text.lines(seconds) if line.raw[:1] != b"$"
        ]
        if not more:
            break
        dump += more
    if not dump:
        raise InstrumentError("it sends no debug information; a Flarm04 has none")
    return dump


def read_out(flarm: Flarm) -> None:
    _require_power(flarm)
    flarm.require_ground()
    flarm.text.send("PFLAI,IGCREADOUT")
    deadline = flarm.text.link.now() + 3600
    with suppress(Silence):
        while flarm.text.link.now() < deadline:
            message = flarm.text.expect((m.Progress, m.RecorderAnswer), 60)
            if isinstance(message, m.Progress):
                flarm.report.progress("Saving flights", message.percent or 0, 100)
            elif isinstance(message, m.RecorderAnswer) and message.outcome:
                if message.outcome != "OK":
                    raise _refusal(message.reason)
                return
    raise InstrumentError("FLARM did not confirm the read-out; the medium may lack some flights")


def pilot_event(flarm: Flarm) -> None:
    """Not repeated, as each event is logged."""
    _require_power(flarm)
    answer = flarm.text.exchange("PFLAI,PILOTEVENT", m.RecorderAnswer, 5)
    if answer.outcome != "OK":
        raise _refusal(answer.reason)


def radio_range(flarm: Flarm) -> list[m.Sentence]:
    def attempt() -> list[m.Sentence]:
        damage = flarm.text.damage
        answers = [flarm.text.exchange("PFLAN,R,RANGE", _RANGE)]
        while not isinstance(answers[-1], m.RangeDone) and len(answers) < 100:
            answers.append(flarm.text.expect(_RANGE))
        if flarm.text.damage != damage:
            raise Garbled("the statistics are damaged")
        return answers

    _require_power(flarm)
    return flarm.text.retry(attempt)


def reset_range(flarm: Flarm) -> None:
    _require_power(flarm)
    flarm.require_ground()
    flarm.text.ask("PFLAN,S,RESET", m.RangeDone)


def scenario(flarm: Flarm, number: int | None) -> int | None:
    """Start one, or with None only ask which is running."""
    _require_power(flarm)
    if number is not None:
        flarm.require_ground()
    answer = flarm.text.ask(
        "PFLAF,R" if number is None else f"PFLAF,S,{number}", (m.Scenario, m.ScenarioRefusal)
    )
    if isinstance(answer, m.ScenarioRefusal):
        raise _refusal(answer.reason)
    assert isinstance(answer, m.Scenario)
    return answer.number

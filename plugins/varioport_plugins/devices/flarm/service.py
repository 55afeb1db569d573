"""FLARM's service requests: resets, debug dump, read-out, range statistics and scenarios."""

from contextlib import suppress

from varioport import InstrumentError
from varioport.findings import Message
from varioport.instrument import Garbled, Silence
from varioport_plugins.devices.flarm.driver import Flarm
from varioport_plugins.devices.flarm.text import BAUDS
from varioport_plugins.protocols.nmea import messages as m

REBOOT, POWER_SAVE, FACTORY_RESET = 0, 33, 99
_REASONS = {
    "IO": Message("there is no storage medium, or it cannot be written"),
    "INFLIGHT": Message("it is in flight"),
    "COMMAND": Message("it does not understand the request"),
    "UNKNOWNSCENARIO": Message("there is no such scenario"),
    "INPROGRESS": Message("a scenario is running already"),
}
_RANGE = (m.RangeSectors, m.RangePoints, m.RangePeriod, m.RangeDone)


def _refusal(reason: str | None) -> InstrumentError:
    return InstrumentError(
        Message("FLARM refuses: {reason}", reason=_REASONS.get(reason or "", reason))
    )


def _require_power(flarm: Flarm) -> None:
    if not flarm.is_power:
        raise InstrumentError(Message("only a PowerFLARM can do that, and this is a Classic FLARM"))


def reset(flarm: Flarm, how: int) -> None:
    if how == POWER_SAVE and flarm.identify().model == "Flarm04":
        raise InstrumentError(Message("a Flarm04 has no power save mode"))
    flarm.require_ground()
    flarm.text.send(f"PFLAR,{how}")


def restart(flarm: Flarm) -> None:
    """Restart it. In power save mode it answers nothing, so the request goes out at every rate."""
    text = flarm.text
    if text.find_baud():
        reset(flarm, REBOOT)
        return
    for baud in BAUDS:
        text.link.set_baud(baud)
        text.send(f"PFLAR,{REBOOT}")
        text.link.read(0.1)  # the rate must not change until the sentence is out
    if not any(text.find_baud() for _ in range(4)):
        raise InstrumentError(
            Message("the instrument does not answer. Check the cable and the port")
        )


def debug_dump(flarm: Flarm) -> list[str]:
    """The dump's lines. It has no end mark, so it is over once a second brings only sentences."""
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
        raise InstrumentError(Message("it sends no debug information; a Flarm04 has none"))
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
                flarm.report.show_progress(Message("Saving flights"), message.percent or 0, 100)
            elif isinstance(message, m.RecorderAnswer) and message.outcome:
                if message.outcome != "OK":
                    raise _refusal(message.reason)
                return
    raise InstrumentError(
        Message("FLARM did not confirm the read-out; the medium may lack some flights")
    )


def pilot_event(flarm: Flarm) -> None:
    """Log a pilot event. The request is never repeated, as each one would be logged."""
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
            raise Garbled(Message("the statistics are damaged"))
        return answers

    _require_power(flarm)
    return flarm.text.retry(attempt)


def reset_range(flarm: Flarm) -> None:
    _require_power(flarm)
    flarm.require_ground()
    flarm.text.ask("PFLAN,S,RESET", m.RangeDone)


def scenario(flarm: Flarm, number: int | None) -> int | None:
    """Start a scenario, or with None only ask. Returns the number of the one that is running."""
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

"""The driver of Classic FLARM and PowerFLARM."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial, reduce

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import FindingType, Hint, Impact, Message, translatable
from varioport.instrument import (
    Action,
    Busy,
    Change,
    FlightEntry,
    Garbled,
    Identity,
    Link,
    Plan,
    Reading,
    Request,
    Setting,
    Silence,
    State,
    Status,
    Value,
    Verification,
    long_names,
)
from varioport_plugins.devices.flarm import recorder
from varioport_plugins.devices.flarm.text import (
    BAUDS,
    CAPABILITIES,
    TextMode,
    decode,
    settings_table,
)
from varioport_plugins.protocols import flarm
from varioport_plugins.protocols.nmea import live
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.live import self_test

_NO_HEARTBEAT = FindingType(
    "flarm-no-heartbeat",
    Impact.NOTE,
    "it sends no heartbeat, so it is left to FLARM to refuse in flight",
)
_RESTART_UNCONFIRMED = FindingType(
    "flarm-restart-unconfirmed",
    Impact.NOTICE,
    "a declaration replaces the one before, and is active after a restart. FLARM does not "
    "acknowledge that request",
    hints=[Hint("If it does not restart, switch it off and on.")],
)
_FLIGHT_STATES = {
    True: Message("in flight"),
    False: Message("on the ground"),
    None: Message("unknown"),
}

REBOOT, POWER_SAVE, FACTORY_RESET = 0, 33, 99
_REASONS = {
    "IO": Message("there is no storage medium, or it cannot be written"),
    "INFLIGHT": Message("it is in flight"),
    "COMMAND": Message("it does not understand the request"),
    "UNKNOWNSCENARIO": Message("there is no such scenario"),
    "INPROGRESS": Message("a scenario is running already"),
}
_RANGE = (m.RangeSectors, m.RangePoints, m.RangePeriod, m.RangeDone)


class Flarm:
    """Declares tasks, changes settings, downloads flights and streams live data."""

    names = flarm.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self.report = report
        self._text = TextMode(link)
        self._recorder = recorder.FlightRecorder(self._text, report)
        self._records: list[int] = []

    @property
    def text(self) -> TextMode:
        """The text protocol, after leaving binary mode if the unit is in it."""
        self._recorder.leave()
        return self._text

    def close(self) -> None:
        self._recorder.leave()

    @cached_property
    def _versions(self) -> m.Versions:
        # A run that was killed may have left it in binary mode.
        if not (self.text.find_baud() or self.text.find_baud(before=recorder.EXIT)):
            raise Silence(Message("no answer at any baud rate"))
        return self.text.ask("PFLAV,R", m.Versions)

    @cached_property
    def _identity(self) -> Identity:
        firmware = self._versions.software or "unknown"
        model, serial, pilot = map(self.text.read_item, ("DEVTYPE", "SER", "PILOT"))
        return Identity(
            model or "FLARM", serial or "0", firmware, None if pilot in ("", "undefined") else pilot
        )

    def identify(self) -> Identity:
        return self._identity

    @property
    def is_power(self) -> bool:
        """Later PowerFLARM products go by other names, and a Classic has no device ID."""
        return self._identity.model.lower().startswith("power") or self._has_device_id

    @cached_property
    def _has_device_id(self) -> bool:
        return self.text.read_item("DEVICEID") is not None

    def is_flying(self) -> bool | None:
        text = self.text
        text.heartbeat = None
        if self.is_power:
            with suppress(Silence):  # only protocol version 8 and later answer
                if (state := text.exchange("PFLAJ,R", m.FlightState).in_flight) is not None:
                    return state
        with suppress(Silence):
            return (text.heartbeat or text.expect(m.Heartbeat, 4)).gps == 2
        return None

    def require_ground(self) -> None:
        flying = self.is_flying()
        if flying:
            raise Busy(Message("it is in flight, so nothing is changed"))
        if flying is None:
            self.report.add(_NO_HEARTBEAT())

    def _errors(self) -> list[m.SelfTest]:
        found: list[m.SelfTest] = []
        text = self.text
        damage = text.damage
        test = text.exchange("PFLAE,R", m.SelfTest)
        with suppress(Silence):  # older firmware sends no end mark
            while test.severity is not None and len(found) < 100:
                found.append(test)
                test = text.expect(m.SelfTest, 0.7)
        if text.damage != damage:  # a lost line could have been an error
            raise Garbled(Message("the self-test's answer is damaged"))
        return [test for test in dict.fromkeys(found) if test.severity]

    def status(self) -> Status:
        capabilities = [
            Message("{name} ({code})", name=CAPABILITIES[code], code=code)
            if code in CAPABILITIES
            else code
            for code in filter(None, (self.text.read_item("CAP") or "").split(";"))
        ]
        tests = [self_test(each) for each in self.text.retry(self._errors)]
        errors = reduce(
            lambda a, b: Message("{first} | {second}", first=a, second=b), tests or [""]
        )
        unknown = Message("unknown")
        return Status(
            {
                translatable("category"): "PowerFLARM" if self.is_power else "Classic FLARM",
                translatable("hardware"): self._versions.hardware or unknown,
                translatable("obstacle database"): self._versions.obstacles or Message("none"),
                translatable("capabilities"): Message("{features}", features=capabilities)
                or unknown,
                translatable("baud rate"): str(self.text.link.baud),
                translatable("flight state"): _FLIGHT_STATES[self.is_flying()],
                translatable("self-test"): errors or Message("no errors"),
            }
        )

    def settings(self) -> list[Setting]:
        return settings_table(is_power=self.is_power)

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        table = {setting.name: setting for setting in self.settings()}
        texts = {name: self.text.read_item(name.upper()) for name in names}
        return {name: decode(table[name], text) for name, text in texts.items() if text is not None}

    def write_settings(self, values: Mapping[str, Value]) -> None:
        self.require_ground()
        for setting in (each for each in self.settings() if each.name in values):
            item = f"{setting.name.upper()},{values[setting.name]}"
            send = partial(self.text.set_item, item, partial(decode, setting))
            if not setting.name.startswith("baud"):
                self.text.retry(send)
                continue
            with suppress(Silence, Garbled):  # reading back will tell
                send()
            if not self.text.find_baud():
                raise InstrumentError(Message("it does not answer at its new baud rate"))

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        route = dataset.routes[0]
        declaration = flarm.declare(route, self.report)
        self.require_ground()
        change = Change(
            Action.ADD,
            Kind.ROUTES,
            declaration[0].partition(",")[2],
            {translatable("points"): str(len(declaration) - 1)},
            sources=(route,),
        )
        self.report.add(_RESTART_UNCONFIRMED())

        def apply() -> None:
            change.state = State.UNCONFIRMED
            self.text.retry(lambda: list(map(self.text.set_item, declaration)))
            self.text.send("PFLAR,0")
            change.state = State.DONE

        return Plan(
            [change], apply, result=Dataset(routes=(route,)), verification=Verification.ECHO
        )

    def flights(self) -> list[FlightEntry]:
        if self.is_flying():  # binary mode would silence its warnings
            raise Busy(Message("it is in flight, so its flights cannot be read"))
        serial = self.text.read_item("IGCSER") or self._identity.serial
        book = self._recorder.book()
        self._records = sorted(book, key=lambda number: book[number][0], reverse=True)
        names = long_names([book[number][0] for number in self._records], "FLA", serial)
        return [
            FlightEntry(index, start, duration, names[index], facts, checksummed=True)
            for index, (start, duration, facts) in enumerate(book[n] for n in self._records)
        ]

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        return self._recorder.download(self._records[flight.index], progress)

    def stream(self) -> Iterator[Reading | None]:
        return live.listen(self._text.link, BAUDS, heartbeat=m.Heartbeat)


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

"""FLARM's text protocol, and the settings that it has."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from varioport import InstrumentError
from varioport.findings import Message, Text
from varioport.instrument import (
    Garbled,
    Link,
    LinkTrouble,
    Setting,
    SettingGroup,
    Silence,
    Value,
    text_check,
)
from varioport.toolkit.nmea import frame
from varioport_plugins.protocols.flarm import NAMES
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder, NmeaLine

_OUTPUTS = tuple(str(version + output) for version in (40, 60, 70, 80, 90) for output in range(5))
_FACTS = {
    "devtype": "Device type",
    "swver": "Firmware",
    "swexp": "Firmware expires",
    "flarmver": "FLARM version",
    "build": "Firmware build",
    "ser": "Serial number",
    "region": "Region",
    "cap": "Capabilities",
    "obstdb": "Obstacle database",
    "obstexp": "Obstacle database expires",
    "igcser": "IGC serial",
    "radioid": "Radio ID in use",
}
CAPABILITIES = {
    "AUD": Message("audio"),
    "AZN": Message("alert zone generator"),
    "BARO": Message("pressure sensor"),
    "BAT": Message("batteries"),
    "DP2": Message("second data port"),
    "ENL": Message("engine noise sensor"),
    "GND": Message("ground station"),
    "IGC": Message("IGC recorder"),
    "OBST": Message("obstacle database"),
    "RFB": Message("second antenna"),
    "SD": Message("SD card"),
    "TIS": Message("Garmin TIS"),
    "UI": Message("display"),
    "USB": Message("USB"),
    "XPDR": Message("transponder receiver"),
}

_M = TypeVar("_M", bound=m.Sentence)
_T = TypeVar("_T")
BAUDS = (19_200, 57_600, 115_200, 230_400, 38_400, 9600, 4800, 28_800)  # likeliest first
_PATIENCE = 2.0
_LONGEST_SENTENCE = 83


def _radio_id(text: str) -> str:
    digits = text.strip().upper().removeprefix("0X").replace("F" * 8, "F" * 6)
    if not re.fullmatch(r"[0-9A-F]{6}|0+", digits):
        raise ValueError(Message("it takes six hexadecimal digits, or 0"))
    return (digits.lstrip("0") and digits) or "0"


def _text(name: str, help: str, length: int) -> Setting:
    return Setting(name, help, check=text_check(NAMES._replace(length=length)))


def settings_table(*, is_power: bool) -> list[Setting]:
    """The settings of a PowerFLARM or a Classic FLARM, in the order in which they are written."""
    return [replace(each, group=_group(each)) for each in _settings(is_power=is_power)]


def _group(setting: Setting) -> Text:
    if not setting.writable:
        return SettingGroup.SYSTEM
    if setting.name in ("logint", "thre"):
        return SettingGroup.RECORDING
    is_about_pilot = setting.name == "acft" or not (setting.limits or setting.per_unit)
    return SettingGroup.PILOT if is_about_pilot else SettingGroup.RADIO


def _settings(*, is_power: bool) -> list[Setting]:
    ports = ("", "1", "2") if is_power else ("",)
    rates = "0 4800, 1 9600, 2 19200, 3 28800, 4 38400, 5 57600" + ", 6 115200, 7 230400" * is_power
    facts = _FACTS | ({"deviceid": "Device ID", "task": "Declared task"} if is_power else {})
    return [
        _text("pilot", "Pilot", 47),
        _text("copil", "Copilot", 47),
        _text("glidertype", "Glider type", 31),
        _text("gliderid", "Glider ID", 15),
        _text("compid", "Competition ID", 15),
        _text("compclass", "Competition class", 15),
        Setting(
            "id", "ICAO address; FFFFFF is the fixed ID, 0 random", check=_radio_id, per_unit=True
        ),
        Setting(
            "acft",
            "1 glider, 2 tug, 6 hang glider, 7 paraglider...",
            limits=(1, 13),
            choices=("15",),
        ),
        Setting(
            "range",
            "Traffic is told within",
            unit="m",
            limits=(2000, 65_535 if is_power else 25_500),
        ),
        *([Setting("vrange", "Vertical range", unit="m", limits=(100, 2000))] if is_power else []),
        Setting("priv", "Stealth mode", limits=(0, 1)),
        Setting("notrack", "Ask not to be tracked", limits=(0, 1)),
        Setting("logint", "Time between fixes", unit="s", limits=(1, 8)),
        Setting(
            "thre",
            "Speed that counts as flight; 255 is automatic",
            unit="m/s",
            limits=(0, 20),
            choices=("255",) * is_power,
        ),
        Setting("cflags", "1 no info alerts + 2 competition mode", limits=(0, 3)),
        *(
            Setting(
                f"nmeaout{port}",
                "0 off, 1 all, 2 GPS, 3 FLARM, 4 TIS; + 10 x version",
                limits=(0, 4),
                choices=_OUTPUTS,
            )
            for port in ports
        ),
        *(Setting(f"baud{port}", rates, limits=(0, 7 if is_power else 5)) for port in ports),
        *(Setting(name, help, writable=False) for name, help in facts.items()),
    ]


def decode(setting: Setting, text: str) -> Value:
    if setting.limits and text.strip().isdecimal():
        return int(text)
    try:
        return (
            _radio_id(text) if setting.name == "id" else "" if text == "undefined" else text.strip()
        )
    except ValueError:
        return text


class TextMode:
    """Sends sentences to a FLARM, and picks their answers out of its output."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.heartbeat: m.Heartbeat | None = None
        self.damage = 0  # counts lines that may have been sentences
        self._decoder = Decoder()
        self._waiting: Iterator[NmeaLine] = iter(())

    def send(self, body: str) -> None:
        sentence = frame(body)
        if len(sentence) > _LONGEST_SENTENCE:
            raise InstrumentError(
                Message(
                    "${body} is longer than FLARM's {most} characters",
                    body=body,
                    most=_LONGEST_SENTENCE,
                )
            )
        self.link.write(b"\n" + sentence)  # the line feed ends whatever noise came before

    def lines(self, seconds: float) -> Iterator[NmeaLine]:
        deadline = self.link.now() + seconds
        while True:
            for line in self._waiting:
                self.damage += line.body is None and b"," in line.raw
                if isinstance(line.message, m.Heartbeat):
                    self.heartbeat = line.message
                yield line
            if (left := deadline - self.link.now()) <= 0:
                return
            self._waiting = self._decoder.feed(self.link.read(left))

    def expect(
        self, sentence_type: type[_M] | tuple[type[_M], ...], seconds: float = _PATIENCE
    ) -> _M:
        for line in self.lines(seconds):
            if isinstance(line.message, sentence_type):
                return line.message
        raise Silence(Message("no answer"))

    def exchange(
        self, body: str, sentence_type: type[_M] | tuple[type[_M], ...], seconds: float = _PATIENCE
    ) -> _M:
        self.send(body)
        return self.expect(sentence_type, seconds)

    def ask(self, body: str, sentence_type: type[_M] | tuple[type[_M], ...]) -> _M:
        return self.retry(lambda: self.exchange(body, sentence_type))

    def retry(self, attempt: Callable[[], _T]) -> _T:
        return self.link.retry(attempt, self._resynchronise)

    def _resynchronise(self) -> None:
        """A refusal names no item, so a late one must be out of the way before the next request."""
        if not self.answers(3 * _PATIENCE):
            raise InstrumentError(Message("the instrument stopped answering"))

    def answers(self, seconds: float) -> bool:
        deadline = self.link.now() + seconds
        while self.link.now() < deadline:
            with suppress(LinkTrouble):
                return bool(self.exchange("PFLAV,R", m.Versions, min(seconds, _PATIENCE)))
        return False

    def find_baud(self, before: bytes = b"") -> bool:
        """Try each rate with a request, as periodic output may be off. `before` is sent first."""
        for number, baud in enumerate(dict.fromkeys((self.link.baud, *BAUDS))):
            self.link.set_baud(baud)
            if before:
                self.link.write(before)
            self.send("PFLAV,R")
            is_heard = False  # a sentence of any type will do, should the answer be lost
            for line in self.lines(0.7 if number else _PATIENCE):
                is_heard |= (line.body or "").upper().startswith("PFLA")
                if isinstance(line.message, m.Versions):
                    break
            if is_heard:
                return True
        return False

    def configure(self, verb: str, item_and_value: str) -> str | None:
        """One try. The acknowledged value, or None for a refusal."""
        answer = self.exchange(f"PFLAC,{verb},{item_and_value}", m.Configuration)
        item = item_and_value.partition(",")[0]
        if (answer.item or "").upper() not in (item, "ERROR"):
            raise Garbled(
                Message("the answer is about {found}, not {wanted}", found=answer.item, wanted=item)
            )
        return (answer.value or "") if answer.item != "ERROR" else None

    def read_item(self, item: str) -> str | None:
        return self.retry(lambda: self.configure("R", item))

    def set_item(self, item_and_value: str, tidy: Callable[[str], object] = str) -> None:
        """One try, as adding a task point cannot be repeated. `tidy` makes values comparable."""
        echo = self.configure("S", item_and_value)
        if echo is None:
            raise InstrumentError(
                Message("FLARM refuses $PFLAC,S,{request}", request=item_and_value)
            )
        if tidy(echo) != tidy(item_and_value.partition(",")[2]):
            raise Garbled(
                Message(
                    "FLARM acknowledges {echo!r} for $PFLAC,S,{request}",
                    echo=echo,
                    request=item_and_value,
                )
            )


def probe(link: Link) -> bool:
    return TextMode(link).find_baud()

"""The configuration items. Their ranges are second-hand, so FLARM's refusal has the last word."""

import re
from dataclasses import replace

from varioport.findings import Message, Text
from varioport.instrument import Setting, SettingGroup, Value, text_check
from varioport_plugins.protocols.flarm.declarations import NAMES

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


def _radio_id(text: str) -> str:
    digits = text.strip().upper().removeprefix("0X").replace("F" * 8, "F" * 6)
    if not re.fullmatch(r"[0-9A-F]{6}|0+", digits):
        raise ValueError(Message("it takes six hexadecimal digits, or 0"))
    return (digits.lstrip("0") and digits) or "0"


def _text(name: str, help: str, length: int) -> Setting:
    return Setting(name, help, check=text_check(NAMES._replace(length=length)))


def table(*, is_power: bool) -> list[Setting]:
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

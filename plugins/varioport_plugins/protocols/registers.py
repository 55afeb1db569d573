"""Settings that live in an instrument's memory, as rows of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from varioport.findings import Text
from varioport.instrument import Setting, Value, text_check
from varioport.toolkit.names import NameRules

ByteOrder = Literal["big", "little"]
U8, S8, U16, S16, U32, S32 = (1, False), (1, True), (2, False), (2, True), (4, False), (4, True)


class Register(NamedTuple):
    """Where and how one setting is stored.

    `bits` is the lowest bit and the width of a bit field. Text is filled up with `padding`.
    """

    setting: Setting
    address: int
    size: int
    signed: bool = False
    scale: float = 1
    codes: Mapping[int, str] = {}
    bits: tuple[int, int] | None = None
    padding: bytes | None = None
    is_list: bool = False

    def decode(self, data: bytes, order: ByteOrder) -> Value:
        if self.padding:
            return data.partition(b"\0")[0].decode("latin-1").strip()
        if self.is_list:
            return " ".join(map(str, data))
        raw = int.from_bytes(data, order, signed=self.signed)
        if self.bits:
            raw = raw >> self.bits[0] & (1 << self.bits[1]) - 1
        return self.codes.get(raw, raw if self.scale == 1 else round(raw * self.scale, 6))

    def encode(self, value: Value, present: bytes, order: ByteOrder) -> bytes:
        """`present` supplies the bits that belong to other settings."""
        if self.padding:
            return str(value).encode("latin-1").ljust(self.size, self.padding)
        numbers = {word: code for code, word in self.codes.items()}
        raw = numbers[value] if isinstance(value, str) else round(value / self.scale)
        if self.bits:
            mask = (1 << self.bits[1]) - 1 << self.bits[0]
            raw = int.from_bytes(present, order) & ~mask | raw << self.bits[0]
        return raw.to_bytes(self.size, order, signed=self.signed)


def number(
    address: int,
    layout: tuple[int, bool],
    name: str,
    help: Text,
    limits: tuple[float, float] | None = None,
    unit: str = "",
    *,
    scale: float = 1,
    step: float | None = None,
) -> Register:
    """Limits are in the user's unit, of which one count is `scale`. With none, it is read-only."""
    setting = Setting(
        name, help, unit=unit, limits=limits, step=step or scale, writable=bool(limits)
    )
    return Register(setting, address, *layout, scale)


def grouped(group: Text, *registers: Register) -> list[Register]:
    """The registers, with their settings under this heading."""
    return [each._replace(setting=replace(each.setting, group=group)) for each in registers]


def time_of_day(register: Register) -> Register:
    """Marks a number that counts minutes from local midnight."""
    return register._replace(setting=replace(register.setting, is_time_of_day=True))


def calibration(register: Register) -> Register:
    """Marks a setting that belongs to one unit, and is never restored to another."""
    return register._replace(setting=replace(register.setting, per_unit=True))


def choice(
    address: int,
    name: str,
    help: Text,
    words: Sequence[str] | Mapping[int, str],
    *,
    size: int = 1,
    bits: tuple[int, int] | None = None,
    writable: bool = True,
) -> Register:
    codes = words if isinstance(words, Mapping) else dict(enumerate(words))
    setting = Setting(name, help, choices=tuple(codes.values()), writable=writable)
    return Register(setting, address, size, codes=codes, bits=bits)


def text(
    address: int, size: int, name: str, help: Text, rules: NameRules, padding: bytes
) -> Register:
    def takes_back(stored: str) -> bool:
        """The keypad and other programs write more than we would."""
        return stored == stored.strip() and bool(
            re.fullmatch(rf"[ -~\xa0-\xff]{{0,{size}}}", stored)
        )

    setting = Setting(name, help, check=text_check(rules), takes_back=takes_back)
    return Register(setting, address, size, padding=padding)

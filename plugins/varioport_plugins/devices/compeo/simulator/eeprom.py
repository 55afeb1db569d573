"""The simulator's EEPROM, with its own idea of which addresses exist."""

from typing import Literal

from varioport_plugins.devices.compeo.simulator.firmware import firmware_of
from varioport_plugins.devices.compeo.simulator.handler import (
    CommandHandler,
    Lines,
    SimulatedCommand,
)

_EVERYWHERE = "0-15 54-55 74 76-77 92 94-97 100 102-105 110 119-121 128 141 192-207 224-239"
_OLDER = f"{_EVERYWHERE} 32-33 73 78 89-90 142 145-148 156-158 186 256-316"
_WRITABLE = {
    "60x0": _EVERYWHERE,
    "5020": f"{_OLDER} 185 320-322 330-332 340-342 350-380",
    "5030": f"{_OLDER} 72 75 85-88 91 122-127 149 182-183 187-191 320-326 330-336 340-346 380-382",
}
_BYTES = {
    72: 100,
    73: 12,
    74: 50,
    76: 10,
    77: 256 - 80,
    85: 110,
    86: 180,
    87: 38,
    88: 52,
    89: 1,
    92: 2,
    97: 3,
    100: 8,
    110: 5,
    119: 1,
    121: 20,
    122: 90,
    123: 200,
    124: 40,
    125: 76,
    128: 100,
    149: 2,
    157: 10,
    158: 4,
    159: 224,
    185: 10,
    186: 0x24,
    316: 1,
    350: 80,
    351: 38,
    381: 15,
}
_WORDS = {32: 700, 102: 1200, 104: 700, **dict.fromkeys(range(256, 316, 2), 400)}


def factory_image(order: Literal["big", "little"], pilot: str, *, half_hour: bool) -> str:
    image = bytearray(2048)
    for address, value in (_BYTES | {384: half_hour}).items():
        image[address] = value
    for address, value in _WORDS.items():
        image[address : address + 2] = value.to_bytes(2, order)
    for address, text in ((0, pilot), (192, "not set"), (224, "not set")):
        image[address : address + len(text)] = text.encode()
    return image.hex()


class EepromHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRMEMR,([0-9A-F]{4})", self._dump, 0),
            (r"PBRMEMW,([0-9A-F]{4}),([1-8])((?:,(?:[0-9A-F]{2})?){8})", self._write, 0.02),
            (r"PBRCONF,", list, 2),
        ]

    @property
    def _image(self) -> bytearray:
        return bytearray.fromhex(self._memory["eeprom"])

    @property
    def pilot(self) -> str:
        return self._image[:16].split(b"\0")[0].decode("latin-1")

    def _dump(self, address: str) -> Lines:
        data = self._image[int(address, 16) :][:8].ljust(8, b"\xff")
        return [f"PBRMEMR,{address},{data.hex(',').upper()}"]

    def _write(self, address: str, count: str, slots: str) -> Lines:
        data = bytes.fromhex(slots.replace(",", ""))
        if len(data) != int(count):
            return None
        self._commit(lambda: self._store(int(address, 16), data))
        return self._dump(address)

    def _store(self, address: int, data: bytes) -> None:
        """A real instrument may be harmed by a write elsewhere; this one keeps a list of them."""
        image, writable = self._image, _WRITABLE[firmware_of(self._memory).series]
        spans = [span.partition("-") for span in writable.split()]
        for at, value in enumerate(data, address):
            if any(int(first) <= at <= int(last or first) for first, _, last in spans):
                image[at] = value
            else:
                self._memory.setdefault("harmed", []).append(at)
        self._memory["eeprom"] = image.hex()

"""The simulator's EEPROM, with its own idea of which addresses exist."""

from typing import Any, Literal

_SERIES = {"5020": "5020", "COMPETINO": "5020", "5030": "5030", "COMPEO": "5030", "GALILEO": "5030"}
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


def factory_image(order: Literal["big", "little"]) -> str:
    image = bytearray(2048)
    for address, value in _BYTES.items():
        image[address] = value
    for address, value in _WORDS.items():
        image[address : address + 2] = value.to_bytes(2, order)
    for address in (0, 192, 224):
        image[address : address + 7] = b"not set"
    return image.hex()


class SimulatedMemory:
    def __init__(self, memory: dict[str, Any]) -> None:
        self._memory = memory
        self._image = bytearray.fromhex(memory["eeprom"])
        self.series = _SERIES.get(memory["model"], "60x0")

    @property
    def pilot(self) -> str:
        return self._image[:16].split(b"\0")[0].decode("latin-1")

    def dump(self, address: int) -> str:
        data = self._image[address : address + 8].ljust(8, b"\xff")
        return f"PBRMEMR,{address:04X},{data.hex(',').upper()}"

    def write(self, address: int, data: bytes) -> None:
        """A real instrument may be harmed by a write elsewhere; this one keeps a list of them."""
        spans = [span.partition("-") for span in _WRITABLE[self.series].split()]
        for at, value in enumerate(data, address):
            if any(int(first) <= at <= int(last or first) for first, _, last in spans):
                self._image[at] = value
            else:
                self._memory.setdefault("harmed", []).append(at)
        self._memory["eeprom"] = self._image.hex()

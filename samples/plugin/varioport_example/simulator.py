from collections.abc import Iterator, Mapping
from typing import Any

from varioport.instrument import Reply, Simulator


class PebbleSimulator(Simulator):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__({"serial": options["serial"], "rows": {}})
        self._input = b""

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        *lines, self._input = (self._input + data).split(b"\n")
        for line in lines:
            answer = self._answer(*line.decode().partition(" ")[::2]).encode()
            yield Reply(b"%d %s\n" % (sum(answer), answer))

    def _answer(self, verb: str, row: str) -> str:
        if verb == "PUT" and not self.loses_upload():
            self.memory["rows"][row.partition(",")[0]] = row
            self.on_change()
        answers = {"ID": str(self.memory["serial"]), "LIST": ";".join(self.memory["rows"].values())}
        return answers.get(verb, "")

"""The part of the simulated Compeo that stores CTRs."""

import re

from varioport_plugins.devices.compeo.simulator.handler import (
    NAME,
    PLACE,
    CommandHandler,
    Lines,
    SimulatedCommand,
    key_of,
)

_OK, _IMPLAUSIBLE, _FULL, _NO_MORE, _SYNTAX = range(1, 6)


class Ctrs(CommandHandler):
    """Answers the requests that list, store and delete CTRs."""

    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRCTRI", self._tell_memory, 0),
            (r"PBRCTR,", self._list, 0),
            (r"PBRCTRW,(\d{3}),(\d{3}),(.*)", self._store, 0.01),
            (rf"PBRCTRD,(?:{NAME}|,)", self._delete, 1),
        ]

    def _free_elements(self, without: str | None = None) -> int:
        capacity: int = self._memory["max_elements"] or 13 * self._memory["max_ctrs"]
        sizes = [len(rows) - 2 for key, rows in self._memory["ctrs"].items() if key != without]
        return capacity - sum(sizes) - len(sizes) * int(self._memory["header_elements"])

    def _tell_memory(self) -> Lines:
        stored, most = len(self._memory["ctrs"]), self._memory["max_ctrs"]
        return [f"PBRCTRI,{stored:03},{most:03},{self._free_elements():03}"]

    def _list(self) -> Lines:
        ctrs = self._memory["ctrs"].values()
        return [
            *(f"PBRCTR,{len(rows):03},{i:03},{row}" for rows in ctrs for i, row in enumerate(rows)),
            "PBRANS,1",
        ]

    def _store(self, total: str, index: str, text: str) -> Lines:
        member = rf"[PX],{PLACE}|C,{PLACE},\d{{5}}|[TZ],{PLACE},[-+]"
        pattern = {"000": rf"{NAME},\d{{4}}", "001": NAME}.get(index, member)
        in_turn = re.fullmatch(pattern, text) and self._collect(total, int(index), text)
        if int(index) != int(total) - 1:
            return []
        return [f"PBRANS,{self._finish(self._draft) if in_turn else _SYNTAX}"]

    def _finish(self, rows: list[str]) -> int:
        ctrs = self._memory["ctrs"]
        key, types = key_of(rows[0][:17], ctrs), "".join(row[0] for row in rows[2:])
        if not re.fullmatch("C|(?=...)(P|XTZ)+", types) or len(types) > 100:
            return _IMPLAUSIBLE
        if key not in ctrs and len(ctrs) >= self._memory["max_ctrs"]:
            return _NO_MORE
        if len(types) + self._memory["header_elements"] > self._free_elements(without=key):
            return _FULL
        self._commit(lambda: ctrs.update({key: rows}))
        return _OK

    def _delete(self, name: str | None) -> Lines:
        ctrs = self._memory["ctrs"]
        doomed = [key for key in ctrs if name is None or key == key_of(name, ctrs)]
        self._commit(lambda: [ctrs.pop(key) for key in doomed])
        return [f"PBRANS,{_OK if doomed else _IMPLAUSIBLE}"] if name else []

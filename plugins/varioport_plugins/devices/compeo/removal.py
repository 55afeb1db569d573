"""Deletes waypoints, routes or CTRs from a Compeo, and checks that they are gone."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from varioport import Kind
from varioport.instrument import Action, Change, State, Step, deliver
from varioport_plugins.devices.compeo.unit import CompeoUnit


class Removal:
    """Deletes items by name, until the list that is read back lacks them."""

    def __init__(
        self, unit: CompeoUnit, kind: Kind, names: Sequence[str], everything: bool = False
    ) -> None:
        self.changes = [Change(Action.REMOVE, kind, name) for name in names]
        self._unit, self._everything = unit, everything
        commands: dict[Kind, tuple[str, Callable[[], Collection[str]]]] = {
            Kind.WAYPOINTS: ("PBRWPX", unit.waypoints),
            Kind.ROUTES: ("PBRRTX", unit.routes),
            Kind.AIRSPACES: ("PBRCTRD", unit.ctrs),
        }
        self._identifier, self._read = commands[kind]

    def apply(self) -> None:
        if self._everything and self.changes:
            for change in self.changes:
                change.state = State.UNCONFIRMED
            self._unit.delete(self._identifier, None)
            left = self._read()  # deleting all is known to leave some behind
            for change in self.changes:
                change.state = State.FAILED if change.name in left else State.DONE
        deliver(self.steps(), self._read, self._unit.report)

    def steps(self) -> list[Step]:
        return [self._step(change) for change in self.changes if change.state is not State.DONE]

    def _step(self, change: Change) -> Step:
        send = partial(self._unit.delete, self._identifier, change.name)
        return Step(change, send, lambda found: change.name not in found)

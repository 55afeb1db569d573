"""The stored contents of one instrument, as the wire has them."""

from functools import cached_property

from varioport import CapacityError, InstrumentError, Report
from varioport.instrument import Garbled, Identity, Link
from varioport_plugins.devices.compeo import codec, competition
from varioport_plugins.devices.compeo.codec import Ctr, CtrMemory, StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.memory import Memory
from varioport_plugins.devices.compeo.models import Model, model_of
from varioport_plugins.devices.compeo.wire import Wire
from varioport_plugins.families.flytec import COMPETITION_ROUTE


class Unit:
    def __init__(self, link: Link, report: Report) -> None:
        self.wire, self.report = Wire(link), report

    @cached_property
    def identity(self) -> Identity:
        return self.wire.identify()

    @cached_property
    def model(self) -> Model:
        return model_of(self.identity)

    @cached_property
    def memory(self) -> Memory:
        return Memory(self.wire, self.model.series, self.report)

    @cached_property
    def task(self) -> competition.Store:
        if self.model.series == "60x0":
            return competition.BySentence(self.wire)
        return competition.InMemory(self.memory)

    def utc_offset(self) -> int:
        return int(self.memory.read(["utc_offset"])["utc_offset"])

    def waypoints(self) -> dict[str, StoredPoint]:
        return self.wire.ask("PBRWPS,", codec.decode_waypoints)

    def routes(self) -> dict[str, StoredRoute]:
        """Older firmware calls the competition route FAI-ROUTE; here it has one name."""
        routes = [
            route._replace(name=COMPETITION_ROUTE) if route.competition else route
            for route in self.wire.ask("PBRRTS,", codec.decode_routes)
            if route.points or not route.competition
        ]
        return {route.name: route for route in routes}

    def ctrs(self) -> dict[str, Ctr]:
        return self.wire.ask("PBRCTR,", codec.decode_ctrs)

    def ctr_memory(self) -> CtrMemory:
        return self.wire.ask("PBRCTRI", codec.decode_ctr_memory)

    def delete(self, identifier: str, name: str | None) -> None:
        """None deletes all, which takes tens of seconds."""
        self.wire.tell(codec.encode_delete(identifier, name), patience=10 if name else 120)

    def write_ctr(self, ctr: Ctr) -> None:
        def attempt() -> int:
            # An error might come with any sentence, though it is only known from the last.
            for request in codec.encode_ctr(ctr):
                status = self.wire.once(request, codec.decode_status, 6)
                if status not in (None, codec.ACCEPTED):
                    break
            if status in (None, codec.SYNTAX_ERROR):
                raise Garbled(f"{ctr.name} was not acknowledged, or reached it damaged")
            return status

        status = self.wire.retry(attempt)
        if status != codec.ACCEPTED:
            refusal = CapacityError if status in (codec.MEMORY_FULL, 4) else InstrumentError
            why = codec.STATUS_WORDS.get(status, f"status {status}")
            raise refusal(f"the instrument refuses {ctr.name}: {why}")

"""The differences between the models of the Compeo family."""

from typing import Literal, NamedTuple

from varioport.instrument import Identity
from varioport.model import Arc, Circle, Ring

MAX_WAYPOINTS = 200
MAX_ROUTES = 20
MAX_ROUTE_POINTS = 30
# What an instrument makes of a negative elevation is unknown, so we send none.
ELEVATIONS = (0, 9999)

_BRAUNIGER = {"COMPEO": "5030", "GALILEO": "5030", "COMPETINO": "5020"}
_BRAUNIGER |= {"IQ-COMPEO": "5030", "COMPEO+": "6030", "COMPETINO+": "6020"}


class CompeoModel(NamedTuple):
    """`series` picks the memory map. A 50x0 is a 5020 or a 5030, and 60x0 covers the rest."""

    series: Literal["5020", "5030", "50x0", "60x0"]
    maker: str

    @property
    def warns(self) -> bool:
        """A 5020 only draws CTRs on its map."""
        return self.series not in ("5020", "50x0")

    @property
    def trusts_arcs(self) -> bool:
        """The 5020 knows only polygons, and the 6030 places an arc's ends by its direction."""
        return self.series == "5030"

    def holds(self, boundary: Circle | Ring) -> bool:
        """Whether it is known to draw this boundary rightly without a change to a polygon."""
        if isinstance(boundary, Circle):
            return self.series in ("5030", "60x0")
        return self.trusts_arcs or not any(isinstance(part, Arc) for part in boundary.parts)


def may_be_of_2003(identity: Identity) -> bool:
    """Whether it has a name that the first IQ-Compeo and Galileo went by."""
    name = identity.model.upper()
    return _BRAUNIGER.get(name, name) == "5030"


def model_of(identity: Identity) -> CompeoModel:
    name = identity.model.upper()
    maker = "BRA" if name in _BRAUNIGER else "FLY"
    number = _BRAUNIGER.get(name, name)
    if number == "5030":  # before firmware 1.16, a 5020 said this too
        return CompeoModel("50x0" if identity.firmware.startswith("1.") else "5030", maker)
    return CompeoModel("5020" if number == "5020" else "60x0", maker)

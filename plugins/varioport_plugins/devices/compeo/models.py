"""What differs within the family."""

from typing import Literal, NamedTuple

from varioport.instrument import Identity

MAX_WAYPOINTS = 200
MAX_ROUTES = 20
MAX_ROUTE_POINTS = 30
# What an instrument makes of a negative elevation is unknown, so we send none.
ELEVATIONS = (0, 9999)

_BRAUNIGER = {"COMPEO": "5030", "GALILEO": "5030", "COMPETINO": "5020"}
_BRAUNIGER |= {"IQ-COMPEO": "5030", "COMPEO+": "6030", "COMPETINO+": "6020"}


class CompeoModel(NamedTuple):
    """`series` picks the memory map: 50x0 may be either of two, and 60x0 covers the rest."""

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


def model_of(identity: Identity) -> CompeoModel:
    name = identity.model.upper()
    maker = "BRA" if name in _BRAUNIGER else "FLY"
    number = _BRAUNIGER.get(name, name)
    if number == "5030":  # before firmware 1.16, a 5020 said this too
        return CompeoModel("50x0" if identity.firmware.startswith("1.") else "5030", maker)
    return CompeoModel("5020" if number == "5020" else "60x0", maker)


Model = CompeoModel  # MOVING

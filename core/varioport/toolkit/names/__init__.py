"""Names for instruments with short, plain displays: readable, repeatable and unique."""

from varioport.toolkit.names._airspace import name_airspaces
from varioport.toolkit.names._fitting import NameRules, fit_names

__all__ = ["NameRules", "fit_names", "name_airspaces"]

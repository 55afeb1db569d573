"""Names for instruments with short, plain displays: readable, repeatable and unique."""

from typing import TYPE_CHECKING, Any

from varioport.toolkit.names._rules import NameRules, fit_names

__all__ = ["NameRules", "fit_names", "name_airspaces"]

if TYPE_CHECKING:
    from varioport.toolkit.names._airspace import name_airspaces
else:

    def __getattr__(name: str) -> Any:
        """Plugins declare their NameRules at start-up, which the rest would slow."""
        if name != "name_airspaces":
            raise AttributeError(name)
        from varioport.toolkit.names._airspace import name_airspaces

        return name_airspaces

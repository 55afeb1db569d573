"""Varioport converts waypoints, routes, airspace and flights between files and instruments.

Public are the names in `__all__`, here and in each module whose path has no underscore in front.
"""

import lazy_loader

__version__ = "0.4.0"

# The stub beside this file lists the names. Each is imported on first use, for a quick start.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

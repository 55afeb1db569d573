"""Contract checks for plugins. The built-in formats and drivers pass the same ones.

Each takes the name of an installed plugin, and raises AssertionError with what is wrong.
"""

from varioport.testing._devices import check_device
from varioport.testing._formats import check_format, damaged
from varioport.testing._sample import sample

__all__ = ["check_device", "check_format", "damaged", "sample"]

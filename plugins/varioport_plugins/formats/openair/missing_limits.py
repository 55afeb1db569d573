"""The former place of `varioport_plugins.missing_limits`."""

from varioport_plugins.missing_limits import LIMIT_OPTIONS

__all__ = ["LIMIT_OPTIONS"]

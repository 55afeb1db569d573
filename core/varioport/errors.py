"""Every error that Varioport raises on purpose. The message is meant for the pilot."""

__all__ = ["CapacityError", "FormatError", "InstrumentError", "UsageError", "VarioportError"]


class VarioportError(Exception):
    """The job could not be done."""


class UsageError(VarioportError):
    """The request itself is wrong: an unknown option, or a value that makes no sense."""


class FormatError(VarioportError):
    """A file cannot be read, or data cannot be put into a format."""


class InstrumentError(VarioportError):
    """An instrument cannot be reached, or refuses."""


class CapacityError(InstrumentError):
    """The data does not fit the instrument."""

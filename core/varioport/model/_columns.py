"""Turns lists, arrays and pandas Series into the columns of a Track."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TIME = np.dtype("datetime64[ms]")


def column(name: str, values: Any) -> NDArray[Any]:
    """An array of the type that this column has. One that has it already is not copied."""
    try:
        if name == "time":
            array = _times(values)
        else:
            array = np.asarray(values, np.bool_ if name == "valid" else np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"column {name} cannot be used: {error}") from None
    if array.ndim != 1:
        raise ValueError(f"column {name} must have one value for each fix")
    return array


def _times(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "MOU":
        raise ValueError(
            "it needs dates with times, since numbers do not tell their unit. For seconds since "
            "1970, pass numpy.asarray(values).astype('datetime64[s]')"
        )
    if array.dtype.kind in "OU":
        return np.array([_in_utc(each) for each in array.tolist()], _TIME)
    return array.astype(_TIME, copy=False)


def _in_utc(moment: Any) -> Any:
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    if moment is None or moment != moment:  # pandas' NaT
        return None
    if not isinstance(moment, datetime | np.datetime64):
        raise ValueError(f"{moment!r} is not a date with a time")
    if isinstance(moment, datetime) and moment.tzinfo:
        return moment.astimezone(UTC).replace(tzinfo=None)
    return moment


def selection_mask(keep: Any, length: int) -> NDArray[np.bool_]:
    """A mask from a mask, a slice or indices in rising order."""
    chosen = np.arange(length)[keep] if isinstance(keep, slice) else np.asarray(keep)
    if chosen.dtype == np.bool_:
        if chosen.shape != (length,):
            raise ValueError(f"the mask has {chosen.size} values for {length} fixes")
        return chosen.astype(np.bool_, copy=False)
    if chosen.size and chosen.dtype.kind not in "iu":
        raise TypeError("choose fixes by a mask of booleans, a slice or indices")
    indices = np.arange(length)[chosen.astype(np.intp).reshape(-1)]
    if (np.diff(indices) <= 0).any():
        raise ValueError("the indices must rise, since fixes keep their order")
    mask = np.zeros(length, np.bool_)
    mask[indices] = True
    return mask

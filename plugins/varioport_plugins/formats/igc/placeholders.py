"""What recorders write while they have no reading, made unknown."""

import numpy as np
from numpy.typing import NDArray

from varioport import Report
from varioport.toolkit.fixes import Column, Columns
from varioport.toolkit.units import counted

_NEAR_ORIGIN = 1.0  # degrees; the nearest land is five away
_MOST_APART = 500.0  # metres that weather can put between the two altitudes at sea level
_MOST_SUDDEN = 100.0  # metres between an altitude and what those around it lead one to expect


def forget_placeholders(columns: Columns, report: Report) -> None:
    nowhere = _before_first_position(columns["lat"], columns["lon"])
    columns["lat"][nowhere] = columns["lon"][nowhere] = np.nan
    pressure, gnss = columns["pressure_altitude"], columns["gnss_altitude"]
    for name, word, tell, values, other in (
        ("pressure_altitude", "pressure", report.warn, pressure, gnss),
        ("gnss_altitude", "GNSS", report.adjust, gnss, pressure),
    ):
        if not np.nan_to_num(values).any():  # a recorder without the sensor writes zeros
            del columns[name]
        elif (false := _false_zeros(values, other)).any():
            columns[name] = np.where(false, np.nan, values)
            if count := int((false & ~np.isnan(columns["lat"])).sum()):
                problem = f"the {word} altitude drops out to 00000, and is unknown there"
                tell(problem, counted(count, "fix", "fixes"))


def _before_first_position(lat: Column, lon: Column) -> NDArray[np.bool_]:
    """Some receivers wander about 0,0 until they find themselves, and call that valid."""
    away = np.maximum(np.abs(lat), np.abs(lon))
    near, far = away < _NEAR_ORIGIN, away > 2 * _NEAR_ORIGIN
    is_leap = far.any() and (near | far | np.isnan(away)).all()
    return near if is_leap else np.zeros(len(away), bool)


def _false_zeros(values: Column, other: Column) -> NDArray[np.bool_]:
    """Zeros that neither the `other` altitude nor the values around them bear out."""
    zero = values == 0
    if not zero.any():
        return np.asarray(zero)
    other = np.where(other == 0, np.nan, other)

    def bridged(column: Column) -> Column:
        known = np.flatnonzero(~zero & ~np.isnan(column))
        return np.interp(np.arange(len(zero)), known, column[known]) if len(known) else column

    expected = other + bridged(values - other)
    expected = np.where(np.isnan(expected), bridged(values), expected)
    return np.asarray(zero & ((np.abs(other) > _MOST_APART) | (np.abs(expected) > _MOST_SUDDEN)))

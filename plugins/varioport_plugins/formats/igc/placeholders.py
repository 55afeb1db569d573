"""Marks as unknown the zeros that recorders write while they have no reading."""

import numpy as np
from numpy.typing import NDArray

from varioport import Report
from varioport.findings import count_of
from varioport.toolkit.fixes import Column, Columns
from varioport_plugins.formats.igc import findings

NEAR_ORIGIN = 1.0  # degrees; the nearest land is five away
_MOST_APART = 500.0  # metres that weather can put between the two altitudes at sea level
_MOST_SUDDEN = 100.0  # metres between an altitude and what those around it lead one to expect


def forget_positions(recordings: list[Columns]) -> None:
    """Some receivers wander about 0,0 until they find themselves, and call that valid."""
    aways = [np.maximum(np.abs(each["lat"]), np.abs(each["lon"])) for each in recordings]
    everywhere = np.concatenate(aways)
    if not (everywhere > 2 * NEAR_ORIGIN).any():
        return  # a made-up flight may really be there
    for columns, away in zip(recordings, aways, strict=True):
        never_found = not (away >= NEAR_ORIGIN).any()
        has_no_height = np.nan_to_num(columns["gnss_altitude"]) == 0
        nowhere = (away < NEAR_ORIGIN) & (never_found | has_no_height)
        columns["lat"][nowhere] = columns["lon"][nowhere] = np.nan


def forget_altitudes(columns: Columns, report: Report) -> None:
    pressure, gnss = columns["pressure_altitude"], columns["gnss_altitude"]
    for name, dropout, values, other in (
        ("pressure_altitude", findings.PRESSURE_DROPOUT, pressure, gnss),
        ("gnss_altitude", findings.GNSS_DROPOUT, gnss, pressure),
    ):
        if not np.nan_to_num(values).any():  # a recorder without the sensor writes zeros
            del columns[name]
        elif (false := _false_zeros(values, other)).any():
            columns[name] = np.where(false, np.nan, values)
            if count := int((false & ~np.isnan(columns["lat"])).sum()):
                report.add(dropout(fixes=count_of(count, "fixes")))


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

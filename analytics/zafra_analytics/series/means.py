"""The energy-weighted mean, as rollups, reports, studies and replays all take it.

    mean = sum(weight * value) / sum(weight),  where weight = seconds * energy flow

So a period's efficiency is a ratio of summed energies, never a mean of ratios. Callers keep the
two sums, since sums can be added over periods, boilers and chunks of rows, and means cannot.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from zafra_core.arrays import Array, Values
from zafra_core.glossary import RESULTS
from zafra_core.timeseries.table import Table

# Where the energy is unknown, time alone weights a row: so little that any known row outweighs it.
_WEIGHT_WITHOUT_ENERGY = 1e-9


def energy_weights(name: str, columns: Mapping[str, Values], seconds: Array) -> Array:
    """Each row's weight in the mean of a column. The glossary names the energy of each ratio.

    >>> energy_weights("o2:value", {}, np.array([60.0, 120.0])).tolist()
    [60.0, 120.0]
    """
    if (energy := _energy_of(name)) is None:
        return seconds
    return np.asarray(seconds * np.fmax(columns.get(energy, np.nan), _WEIGHT_WITHOUT_ENERGY))


def weighted_cells(names: Sequence[str], rows: Table, seconds: Array) -> tuple[Array, Array]:
    """By column and row: weight times value, and the weight. Both are 0 for an unknown value."""
    energies = list(map(_energy_of, names))
    weights_by = {
        energy: energy_weights(name, rows.columns, seconds)
        for energy, name in dict(zip(energies, names, strict=True)).items()
    }
    weighted = rows.matrix(names)
    weights = np.array([weights_by[energy] for energy in energies]).reshape(weighted.shape)
    unknown = np.isnan(weighted)
    weighted[unknown] = weights[unknown] = 0
    weighted *= weights
    return weighted, weights


def weighted_mean(total: Values, weight: Values) -> Array:
    """From the sum of weight times value and the sum of the weights. With no weight it is NaN.

    >>> weighted_mean(np.array([3.0, 0.0]), np.array([4.0, 0.0])).tolist()
    [0.75, nan]
    """
    return np.asarray(total / np.where(weight, weight, np.nan))


def _energy_of(name: str) -> str | None:
    return RESULTS[name].weight if name in RESULTS else None

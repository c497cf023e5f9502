"""Names for the NumPy arrays used everywhere, and what is asked of them everywhere."""

import math
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Array | float
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def run_starts(keys: Integers) -> Integers:
    """Where each run of equal keys begins.

    >>> run_starts(np.array([5, 5, 7, 9, 9])).tolist()
    [0, 2, 3]
    """
    begins = np.ones(len(keys), dtype=bool)
    begins[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(begins)


def last_index(where: Mask) -> Integers:
    """For each position, the latest one up to it at which `where` holds, or -1.

    >>> last_index(np.array([False, True, False, True])).tolist()
    [-1, 1, 1, 3]
    """
    return np.maximum.accumulate(np.where(where, np.arange(len(where)), -1))


def has_gaps(values: Values) -> bool:
    """Whether any is NaN. On a day of minutes, counting is quicker than NumPy's `any`.

    >>> has_gaps(np.array([1.0, np.nan])), has_gaps(1.0)
    (True, False)
    """
    if isinstance(values, np.ndarray):
        return bool(np.count_nonzero(np.isnan(values)))
    return math.isnan(values)


@overload
def known_or(values: Array, fallback: Values) -> Array: ...
@overload
def known_or(values: Values, fallback: Values) -> Values: ...
def known_or(values: Values, fallback: Values) -> Values:
    """
    >>> known_or(np.array([1.0, np.nan]), 0).tolist()
    [1.0, 0.0]
    """
    return np.where(np.isnan(values), fallback, values) if has_gaps(values) else values

"""Running statistics that look only backwards, and go on from where the day before left them.

Time is the last axis. `steps_s` are the seconds that each row counts for: 0 pauses a statistic.
"""

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from zafra_core.arrays import Array, Mask, Values, last_index

# The most that an average's weights may grow before they would overflow, as a power of e.
_MAX_GROWTH = 600


def averaged(values: Array, steps_s: Array, lags_s: Sequence[float], start: Values) -> Array:
    """Exponential averages, one for each lag in seconds along a new first axis.

    >>> averaged(np.ones(2), np.array([60.0, 60.0]), [60], 0.0).round(3).tolist()
    [[0.632, 0.865]]
    """
    growth, gain = _weights(np.asarray(steps_s, np.float64).tobytes(), tuple(lags_s))
    if (fits := growth.shape[1]) < len(steps_s):
        head = averaged(values[..., :fits], steps_s[:fits], lags_s, start)
        tail = averaged(values[..., fits:], steps_s[fits:], lags_s, head[..., -1])
        return np.concatenate([head, tail], axis=-1)
    by_lag = (slice(None), *[None] * (values.ndim - 1))
    averages = np.where(steps_s > 0, values, 0) * gain[by_lag]
    averages.cumsum(axis=-1, out=averages)
    averages += np.asarray(start)[..., None]
    averages /= growth[by_lag]
    return np.asarray(averages)


@functools.lru_cache(maxsize=16)  # a day's averages share their steps, and so do most days
def _weights(steps_s: bytes, lags_s: tuple[float, ...]) -> tuple[Array, Array]:
    """By lag, the weight of all rows so far and of each row, up to where they would overflow."""
    clock_s = np.frombuffer(steps_s).cumsum()
    fits = max(int(np.searchsorted(clock_s, _MAX_GROWTH * min(lags_s), side="right")), 1)
    growth = np.exp(clock_s[:fits] / np.reshape(lags_s, (-1, 1)))
    return growth, np.diff(growth, prepend=1)


def summed_since(amounts: Array, restart: Mask, start: Values) -> Array:
    """A running sum of amounts that are not negative, back to zero at each `restart`."""
    # In good running, most series have nothing to sum.
    busy = amounts.any(axis=-1) | (np.asarray(start) != 0)
    if not busy.all():
        sums = np.zeros(amounts.shape)
        if busy.any():
            restarts = np.broadcast_to(restart, sums.shape)[busy]
            starts = np.broadcast_to(start, busy.shape)[busy]
            sums[busy] = summed_since(amounts[busy], restarts, starts)
        return sums
    total = amounts.cumsum(axis=-1)
    floor = np.where(restart, total, -np.asarray(start)[..., None])
    return np.asarray(total - np.maximum.accumulate(floor, axis=-1))


def lasting(holds: Mask, steps_s: Array, start: Values) -> Array:
    """The seconds for which a condition has held, to the end of each row.

    >>> lasting(np.array([True, True, False, True]), np.full(4, 60.0), 30.0).tolist()
    [90.0, 150.0, 0.0, 60.0]
    """
    return summed_since(steps_s * holds, ~holds & (steps_s > 0), start)


def latest(values: Array | Mask, where: Mask, start: float) -> Array:
    """The value at the latest row where the mask held, or `start` before the first.

    >>> latest(np.array([1.0, 2.0, 3.0]), np.array([False, True, False]), 0).tolist()
    [0.0, 2.0, 2.0]
    """
    # Most masks hold everywhere or nowhere.
    if not (count := np.count_nonzero(where)):
        return np.full(len(where), start, dtype=np.float64)
    if count == len(where):
        return values.astype(np.float64)
    return np.concatenate([values, [start]], dtype=np.float64)[last_index(where)]


def latched(on: Mask, off: Mask, start: bool) -> Mask:
    """True from each `on` until the next `off`."""
    return latest(on, on | off, start) > 0


def shifted(values: Array, start: float) -> Array:
    """What the row before had."""
    return np.concatenate([[start], values[:-1]])


def first_from(where: Mask, position: int = 0) -> int | None:
    found = position + int(where[position:].argmax()) if position < len(where) else None
    return found if found is not None and where[found] else None


def switches(on: Mask, off: Mask, start: bool) -> Iterator[int]:
    """The rows at which a latch changes."""
    position, state = 0, start
    while (found := first_from(off if state else on, position)) is not None:
        yield found
        position, state = found + 1, not state


def quantiles(values: Array, *shares: float) -> list[Array]:
    """By the nearest rank, which is several times quicker than NumPy's own."""
    ordered = np.sort(values, axis=-1)
    return [ordered[..., round(share * (values.shape[-1] - 1))] for share in shares]


def spread_of(values: Array) -> Array:
    """A standard deviation that outliers do not move."""
    middle = quantiles(values, 0.5)[0]
    return 1.4826 * quantiles(np.abs(values - middle[..., None]), 0.5)[0]


def wide_spread_of(values: Array) -> Array:
    """As `spread_of`, but less often far too small when few of the values are independent."""
    spread = spread_of(values)
    errors, most = values - quantiles(values, 0.5)[0][..., None], 3 * spread[..., None]
    return np.asarray(np.maximum(spread, np.clip(errors, -most, most).std(axis=-1)))

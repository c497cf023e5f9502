"""Readings that jump further and faster than a boiler can."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zafra_analytics.screening.frozen import OwnReadings
from zafra_analytics.screening.state import SignalState
from zafra_analytics.series.rolling import shifted
from zafra_core.arrays import Array, Mask
from zafra_core.glossary import Term
from zafra_core.quantities import PRESSURE, TEMPERATURE

# The least jump within two minutes that counts, in SI. CO and flows truly do jump.
_MIN_JUMPS = {"o2": 0.03, "o2_dry": 0.03, "o2_wet": 0.03, "co2": 0.03, "ambient_temperature": 12}
_MIN_TEMPERATURE_JUMP = 35.0
_MIN_PRESSURE_SHARE = 0.35
_MIN_STEAM_SHARE = 0.6
# A jump must also be this many times the signal's usual one, so that noise is no spike.
_TIMES_USUAL = 10
_SLOW_LOG_S = 300  # between readings, at which a jump must be twice the size
_READINGS_REMEMBERED = 2000
_THICK, _LATELY, _LONG = 3, 40, 31  # so many spikes in so many readings call for so long a median


def find_spikes(term: Term, read: OwnReadings, state: SignalState) -> Mask:
    """Readings far from the median of the last five. A true step loses its first two."""
    value, low, high, steps_s, _ = read
    recent = np.concatenate([state.get("recent") or np.full(_LONG - 1, value[0]), value])
    state["recent"] = recent[1 - _LONG :].tolist()
    median = _median_of_five(recent[_LONG - 5 :])
    least = _min_jump(term, median)
    if least is None:
        return np.zeros(len(value), dtype=bool)
    jump = np.maximum(high - median, median - low)
    count, total = state.get("jumps", (0, 0.0))
    totals = total + np.cumsum(np.minimum(jump, least))
    kept = min(count + len(value), _READINGS_REMEMBERED)
    state["jumps"] = [kept, float(totals[-1]) * kept / (count + len(value))]
    if not (spiked := np.asarray(jump > least)).any() and "lately" not in state:
        return spiked
    usual = shifted(totals, total) / np.maximum(count + np.arange(len(value)), 1)
    most = np.maximum(least * (1 + (steps_s >= _SLOW_LOG_S)), _TIMES_USUAL * usual)
    spiked = np.asarray(jump > most)
    if spiked.any() or "lately" in state:
        # Where spikes come thick, three in five readings would pass for the signal itself.
        thick = _come_thick(spiked, state)
        median = np.median(sliding_window_view(recent, _LONG)[thick], axis=1)
        spiked[thick] |= np.maximum(high[thick] - median, median - low[thick]) > most[thick]
    return spiked


def _come_thick(spiked: Mask, state: SignalState) -> Mask:
    """Whether several separate spikes are among the last readings."""
    marks = np.zeros(_LATELY + len(spiked), dtype=bool)
    marks[state.pop("lately", [])], marks[_LATELY:] = True, spiked
    if marks[-_LATELY:].any():
        state["lately"] = np.flatnonzero(marks[-_LATELY:]).tolist()
    onsets = np.append(0, np.cumsum(marks[1:] & ~marks[:-1]))
    return np.asarray(onsets[_LATELY:] - onsets[:-_LATELY] >= _THICK)


def _min_jump(term: Term, level: Array) -> Array | float | None:
    if term.name in _MIN_JUMPS:
        return _MIN_JUMPS[term.name]
    if term.quantity == TEMPERATURE:
        return _MIN_TEMPERATURE_JUMP
    if term.quantity == PRESSURE:
        return _MIN_PRESSURE_SHARE * level
    return _MIN_STEAM_SHARE * np.abs(level) if term.name == "steam_flow" else None


def _median_of_five(values: Array) -> Array:
    """Of each five in a row, by comparisons alone, which is far quicker than sorting.

    >>> _median_of_five(np.array([1.0, 9, 2, 8, 3, 7])).tolist()
    [3.0, 7.0]
    """
    lower, upper = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    first, second = np.maximum(lower[:-3], lower[2:-1]), np.minimum(upper[:-3], upper[2:-1])
    return np.clip(values[4:], np.minimum(first, second), np.maximum(first, second))

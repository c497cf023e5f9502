"""Finds the means of a slow log that take in a time with no fire, or with a dead analyser.

Zeros scale a row's gas readings down together, and look like a gain or a starved fire. Air from
a stop looks like a drop. Such a row is no fault of an instrument, so it leaves only a gap.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from zafra_analytics.physics.gas import FREEZING, OXYGEN_IN_AIR
from zafra_analytics.screening.plausibility import OXYGEN_SIGNALS, distrust
from zafra_analytics.series.rolling import averaged, shifted
from zafra_analytics.series.window import AnalysisWindow
from zafra_analytics.series.witnesses import NO_O2, O2_OF_AIR
from zafra_core.arrays import Array, Mask, Values, known_or
from zafra_core.records.baseline import Baseline, load_signal
from zafra_core.timeseries.quality import Quality
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Table, value_of

_SLOW_LOG_S = 300
_STACK, _OF_THE_ANALYSER = "stack_temperature", (*OXYGEN_SIGNALS, "co2", "co")
# A reading is whole above the first share of its usual, and low below the second.
_WHOLE, _LOW = 0.97, 0.92
# Zeros scale all alike, so two shares differ by no more than this. O2 wanders the most.
_ALIKE = 0.2
# A stack below this share of its usual, or so many °C, had no fire under it for some of the time.
_COOLED, _COLD = 0.8, 40
# The load has fallen below this share of the row before, or of the lowest that was learned.
_FALLEN = 0.88
# So many times the usual air came from a stop. A low fire truly takes more than the first.
_AIR_OF_A_STOP, _AIR_AT_LOW_FIRE = 1.15, 1.4
# A week of cycling is learned as the usual. So any fire below this share of the full one is low,
# and its usual O2 is taken to be no more than this.
_LOW_FIRE, _O2_OF_A_BURNER = 0.25, 0.055
# A true change is taken as the usual within about so many rows.
_FOLLOWS_IN_ROWS = 8


class _Gas(NamedTuple):
    """Each is 0 where it reads zero. Zeros scale the stack as it is logged, so that is in °C."""

    o2: Array
    co2: Array
    stack: Array


def screen_mixed_means(
    window: AnalysisWindow, baseline: Baseline, state: dict[str, float]
) -> Table:
    """`state` has what the last row showed, and the recent level of each share of the usual."""
    rows, slow = window.rows, window.steps_s >= _SLOW_LOG_S
    if not slow.any():
        state.clear()
        return rows
    read = _gas_of(window)
    analyser, stack = _find_mixed(window, baseline, read, state)
    for name, signal in window.instruments.items():
        kind = signal.twin_of or name
        if kind in (_STACK, *_OF_THE_ANALYSER) and not signal.manual:
            # Zero throughout is a dead instrument.
            mixed = stack & (read.stack != 0) if kind == _STACK else analyser & (read.o2 != 0)
            mixed &= (rows[f"{name}:quality"] == Quality.GOOD) & ~window.is_spot(name)
            rows = distrust(rows, name, mixed & slow & window.running, Quality.MIXED)
    return rows


def _find_mixed(
    window: AnalysisWindow, baseline: Baseline, read: _Gas, state: dict[str, float]
) -> tuple[Mask, Mask]:
    """The rows in which the analyser's means are mixed, and those in which the stack's is."""
    source = load_signal(window.boiler)
    load = window.rows[value_of(source)] if source else np.zeros(len(window.rows))
    at_a_stop, at_low_fire = _may_have_stopped(window, baseline, load, state)
    unsteady, usual = at_a_stop | at_low_fire, _usual_gas(window, baseline, load)
    steady = window.running & (window.steps_s >= _SLOW_LOG_S) & ~unsteady
    # Air trades CO2 for O2 and leaves this sum at 1. Only zeros lower it.
    both = read.o2 / OXYGEN_IN_AIR + read.co2 / usual.co2 * (1 - usual.o2 / OXYGEN_IN_AIR)
    of_both = _of_recent("both", np.where(read.o2 * read.co2 > 0, both, np.nan), steady, state)
    of_o2 = _of_recent("o2", read.o2 / usual.o2, steady, state)
    of_stack = _of_recent("stack", read.stack / usual.stack, steady, state)

    zeros = at_low_fire & _is_scaled_down(read, _usual_gas(window, baseline, baseline.loads[2]))
    for one, other in combinations((of_o2, of_both, of_stack), 2):
        zeros |= (one < _LOW) & (other < _LOW) & ((abs(one - other) < _ALIKE) | unsteady)
    aired = at_a_stop & (_air(read.o2, usual.o2) > _AIR_OF_A_STOP)
    aired |= at_low_fire & (_air(read.o2, np.fmin(usual.o2, _O2_OF_A_BURNER)) > _AIR_AT_LOW_FIRE)
    no_fire = aired & (read.o2 < O2_OF_AIR) & ~(of_stack > 1 / _LOW)
    no_fire |= unsteady & ((of_stack < _COOLED) | ((read.stack > 0) & (read.stack < _COLD)))
    no_fire |= zeros & at_low_fire
    # An instrument that comes back from zero does so part of the way through a row.
    analyser = zeros | (_after("no o2", read.o2 == 0, state) & ~(np.fmin(of_both, of_o2) > _WHOLE))
    stack = (zeros | _after("no stack", read.stack == 0, state)) & ~(of_stack > _WHOLE)
    return analyser | no_fire, stack | no_fire


def _oxygen_of(window: AnalysisWindow) -> str:
    return next((name for name in OXYGEN_SIGNALS if name in window.instruments), "o2")


def _gas_of(window: AnalysisWindow) -> _Gas:
    o2, co2 = (
        np.where(window.is_spot(name), np.nan, window.rows[value_of(name)])
        for name in (_oxygen_of(window), "co2")
    )
    stack = window.rows[value_of(_STACK)] - FREEZING
    return _Gas(o2 * (o2 >= NO_O2), co2 * (co2 >= NO_O2), stack * (stack >= 1))


def _usual_gas(window: AnalysisWindow, baseline: Baseline, load: Values) -> _Gas:
    o2, co2 = (baseline.usual(name, load) for name in (_oxygen_of(window), "co2"))
    stack = baseline.usual(_STACK, load, window.rows[value_of("ambient_temperature")]) - FREEZING
    # A curve that was learned from zeros may run down to nothing.
    return _Gas(*(np.where(one > 0, one, np.nan) for one in (o2, co2, stack)))


def _is_scaled_down(read: _Gas, at_full_fire: _Gas) -> Mask:
    """A low fire has no less O2 than a full one. If it is starved, its stack does not follow."""
    of_o2 = read.o2 / at_full_fire.o2
    return (of_o2 < _LOW) & (read.stack > 0) & (read.stack / at_full_fire.stack < of_o2)


def _air(o2: Array, usual_o2: Array) -> Array:
    """In multiples of the usual."""
    return np.asarray((OXYGEN_IN_AIR - usual_o2) / np.maximum(OXYGEN_IN_AIR - o2, 1e-6))


def _may_have_stopped(
    window: AnalysisWindow, baseline: Baseline, load: Array, state: dict[str, float]
) -> tuple[Mask, Mask]:
    """The rows in which the fire may have come or gone, and those in which a burner may cycle."""
    rows = window.rows
    firing = rows[value_of("firing")] if "firing" in window.boiler.signals else np.float64(np.nan)
    at_a_stop = _after("stopped", ~window.running & (rows["state"] != State.NO_DATA), state)
    before = shifted(known_or(load, 0), state.get("load", 0.0))
    state["load"] = float(known_or(load[-1], 0))
    if window.plant.fuel_named(window.boiler.fuel).kind == "solid":
        return at_a_stop, np.zeros(len(rows), dtype=bool)
    at_a_stop |= (load < _FALLEN * before) | (firing < _WHOLE)
    told = firing >= _WHOLE
    low = load < max(_FALLEN * baseline.loads[0], _LOW_FIRE * baseline.loads[2])
    if "firing_rate" in window.boiler.signals:
        low |= rows[value_of("firing_rate")] < _LOW_FIRE
    return at_a_stop & ~told, low & ~told


def _after(name: str, holds: Mask, state: dict[str, float]) -> Mask:
    before = shifted(holds.astype(np.float64), state.get(name, 0.0))
    state[name] = float(holds[-1])
    return before > 0


def _of_recent(name: str, of_usual: Array, steady: Mask, state: dict[str, float]) -> Array:
    """A share of the usual or, where that is lower, of the recent level. Zero is no reading."""
    of_usual, start = np.where(of_usual > 0, of_usual, np.nan), state.get(name, 1.0)
    counted = (steady & ~np.isnan(of_usual)).astype(np.float64)
    [level] = averaged(np.minimum(of_usual, 1 / _LOW), counted, [_FOLLOWS_IN_ROWS], start)
    state[name] = float(level[-1])
    return np.asarray(of_usual / np.minimum(shifted(level, start), 1))

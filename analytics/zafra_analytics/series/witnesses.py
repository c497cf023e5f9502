"""What each instrument says of the fire. `firing_state` weighs them against each other."""

from typing import NamedTuple, TypedDict

import numpy as np

from zafra_analytics.series.rolling import lasting, latest, shifted
from zafra_core.arrays import Array, Mask, known_or
from zafra_core.clock import MINUTE, SECOND
from zafra_core.plant import Boiler
from zafra_core.timeseries.table import Table, value_of

OFF_BELOW_LOAD = 0.05
O2_OF_AIR = 0.175
NO_O2, NO_CO2 = 0.0005, 0.015
_O2_OF_FIRE, _O2_UNDER_LOAD = 0.14, 0.12
_IDLE_FLOW = 0.02  # kg/s of steam or feedwater, where there is no rated flow to judge by
_IDLE_FIRING_RATE = 0.02
# A feed pump that is switched by the drum's level rests for less than this.
_PUMP_RESTS_S = 30 * 60
# A transmitter with no power reads 0 °C, which no stack does.
_DEAD_STACK, _COLD_STACK, _COOLING_STACK = 273.15 + 1, 273.15 + 60, 273.15 + 130
_COOLED, _FAR_BELOW = 15, 45  # K
# An analyser that has not turned for this long, or for so many rows, is holding a value.
_TURNS_WITHIN_MS, _TURNS_WITHIN_ROWS = 30 * MINUTE, 8
_LONG_AGO = -1e15


class WitnessHistory(TypedDict, total=False):
    stack: float
    """The last stack temperature with a fire under it."""
    fuel: dict[str, list[float]]
    """For each fuel meter: the sums over time of its flow, and of the square root of that."""
    pump_idle: float
    """The seconds for which no feedwater has flowed."""
    turn: list[float]
    """The gas's last reading, the sign of its last move, and when it last turned."""


class Loads(NamedTuple):
    """Each is NaN where its meter says nothing, and 0 where it says that nothing flows."""

    steam: Array
    """As a share of the rated flow, and 1 for any flow if there is no rating."""
    feedwater: Array
    fuel: Array
    """As a share of its usual flow."""
    firing_rate: Array


class FlueGas(NamedTuple):
    out: Mask
    """A cold stack, or air in it."""
    air: Mask
    cooled: Mask
    """A stack far below any that it has under load, and no O2 that shows a fire."""
    fire: Mask
    """The O2 of a fire."""
    loaded: Mask
    """The O2 and the stack of a boiler that carries load."""
    turned: Array
    """When the analyser last changed direction. A value that is held or interpolated never does."""
    lively: Mask
    """It has turned lately."""


def loads_of(boiler: Boiler, rows: Table, steps_s: Array, history: WitnessHistory) -> Loads:
    steam, feedwater = (
        _of_rated(boiler, rows[value_of(name)]) for name in ("steam_flow", "feedwater_flow")
    )
    if "feedwater_flow" in boiler.measured:
        idle_s = lasting(feedwater == 0, steps_s, history.get("pump_idle", _PUMP_RESTS_S))
        history["pump_idle"] = float(idle_s[-1])
        feedwater = np.where((feedwater == 0) & (idle_s < _PUMP_RESTS_S), np.nan, feedwater)
    fuel = _of_usual(rows, "fuel_flow", steps_s, history)
    if boiler.second_fuel:  # either fuel makes a fire, and only both meters can say there is none
        second = _of_usual(rows, "second_fuel_flow", steps_s, history)
        fuel = np.where(second > 0, np.fmax(fuel, OFF_BELOW_LOAD), fuel)
    rate = rows[value_of("firing_rate")]
    return Loads(steam, feedwater, fuel, np.where(rate < _IDLE_FIRING_RATE, 0, rate))


def flue_gas_of(rows: Table, steps_s: Array, hot_stack: float, history: WitnessHistory) -> FlueGas:
    """`hot_stack` is the least that the stack reads under load, or NaN if that is not known."""
    stack = rows[value_of("stack_temperature")]
    o2 = np.where(np.isnan(rows["o2:band"]), rows[value_of("o2")], np.nan)  # no spot readings
    fire = (o2 > NO_O2) & (o2 < _O2_OF_FIRE)
    # One broken instrument must not pass for a stop: a stack that stays hot has a fire under it.
    with_fire = latest(stack, fire & ~np.isnan(stack), history.get("stack", 0.0))
    history["stack"] = float(with_fire[-1])
    air = (o2 > O2_OF_AIR) & ~(stack > np.maximum(_COOLING_STACK, with_fire - _COOLED))
    out = air | ((stack < _COLD_STACK) & ~fire)
    loaded = fire & (o2 < _O2_UNDER_LOAD) & (stack > hot_stack)
    turned = _turned(rows, o2, history)
    lively = rows.time - turned <= np.maximum(
        _TURNS_WITHIN_MS, _TURNS_WITHIN_ROWS * steps_s * SECOND
    )
    return FlueGas(out, air, (stack < hot_stack - _FAR_BELOW) & ~fire, fire, loaded, turned, lively)


def no_steam(boiler: Boiler, flow: Array) -> Mask:
    return np.asarray(_of_rated(boiler, flow) == 0)


def is_dead_stack(rows: Table) -> Mask:
    return np.asarray(rows[value_of("stack_temperature")] < _DEAD_STACK)


def _of_rated(boiler: Boiler, flow: Array) -> Array:
    if rated := boiler.rated_steam_flow:
        return np.where(flow < OFF_BELOW_LOAD * rated, 0, flow / rated)
    return np.heaviside(flow - _IDLE_FLOW, 1)


def _of_usual(rows: Table, name: str, steps_s: Array, history: WitnessHistory) -> Array:
    """A fuel has no rating. Its mean is weighted so that stops and wild readings hardly count."""
    flow = np.maximum(rows[value_of(name)], 0)
    if np.isnan(flow).all():
        return flow
    known, sums = known_or(flow, 0), history.setdefault("fuel", {})
    added = np.array([known, np.sqrt(known)]) * steps_s
    amounts = np.column_stack([np.array(sums.get(name, [0.0, 0.0])), added])
    total, roots = totals = np.cumsum(amounts, axis=1)[:, 1:]
    sums[name] = totals[:, -1].tolist()
    share = flow * (roots / np.maximum(total, 1e-30)) ** 2
    return np.where(share < OFF_BELOW_LOAD, 0, share)


def _turned(rows: Table, o2: Array, history: WitnessHistory) -> Array:
    last, direction, turned = history.get("turn", [0.0, 0.0, _LONG_AGO])
    values = latest(o2, ~np.isnan(o2), last)
    moves = np.sign(values - shifted(values, last))
    directions = latest(moves, moves != 0, direction)
    times = latest(rows.time.astype(np.float64), moves * shifted(directions, direction) < 0, turned)
    history["turn"] = [float(values[-1]), float(directions[-1]), float(times[-1])]
    return times

"""Tube leaks, seen as a lasting rise in the water that goes in and does not come out as steam.

Feedwater and spray, less steam and blowdown, has a usual level on each boiler: from blowdown that
no meter sees, which is constant, and from the meters' bias, which grows with the load. So a
straight line over the steam flow is learned in the first week, from averages of a few hours.
"""

import math
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np

from zafra_analytics.alerts.log import AlertLog
from zafra_analytics.alerts.wording import amount, in_all_languages
from zafra_analytics.series.rolling import averaged, lasting
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Array, known_or
from zafra_core.clock import DAY
from zafra_core.message import Message, Number
from zafra_core.presentation.values import Timestamp
from zafra_core.records.alerts import Alert, Priority
from zafra_core.records.baseline import LEARNING_HOURS
from zafra_core.timeseries.table import value_of

# Long enough to smooth out the drum's level and a blowdown by hand.
_LAG_S = 3 * 3600
_MIN_HOURS = 24
# A rise must pass both: a share of the usual steam flow, and so many standard deviations.
_MIN_RISE, _DEVIATIONS = 0.02, 4.5
# Water cannot leak in, so a fall is a meter's fault, and is less pressing.
_FALL_OVER_RISE = 2.5
# The line is held level by this share of the load, so that a calm week cannot tilt it.
_LEVELLING_LOAD = 0.03
# The limit widens by this much of each kg/s that the load is beyond two deviations of its usual.
_EXTRAPOLATION = 0.1
# A blowdown or a refill lifts the average for hours, so the quicker one must stay up as well.
_QUICK_LAG_S, _MIN_DURATION_S = 1800, 3 * 3600
_GONE_SHARE, _GONE_FOR_S = 0.4, 12 * 3600

_LEAK = Message(
    "{boiler}: since {since}, {flow} more feedwater than usual goes in for the steam that comes "
    "out ({share} % of the steam). Look for a tube leak, and for a drain, blowdown or safety valve "
    "that passes. If there is none, check the two meters."
)
_METER = Message(
    "{boiler}: since {since}, {flow} less feedwater than usual goes in for the steam that comes "
    "out ({share} % of the steam). Unless the blowdown was cut, one of the two meters is off."
)
_LEAKED = Message(
    "{boiler}: from {since}, {flow} more feedwater than usual went in for the steam that came "
    "out ({share} % of the steam). It pointed to a tube leak, a valve that passed, or a meter."
)
_METER_WAS_OFF = Message(
    "{boiler}: from {since}, {flow} less feedwater than usual went in for the steam that came "
    "out ({share} % of the steam). Unless the blowdown was cut, one of the two meters was off."
)


class WaterState(TypedDict, total=False):
    averages: list[list[float]]
    """By lag: of the surplus, the steam, and 1, by which the other two are divided."""
    sums: list[float]
    """Over the seconds learned: of 1, steam, surplus, steam², steam * surplus and surplus²."""
    day: int
    usual: list[float]
    """The fields of `_Usual`, as fitted when that day began."""
    runs: list[float]
    """The seconds for which it has been high, not high, low and not low."""


class _Usual(NamedTuple):
    """Flows are in kg/s."""

    hours: float = 0.0
    steam: float = 0.0
    steam_spread: float = 0.0
    surplus: float = 0.0
    slope: float = 0.0
    spread: float = 0.0


def alert_on_leaks(window: AnalysisWindow, log: AlertLog, state: WaterState) -> None:
    rows = window.rows
    if not {"steam_flow", "feedwater_flow"} <= window.instruments.keys():
        return
    steam = rows[value_of("steam_flow")]
    surplus = rows["water_imbalance"] * (steam + known_or(rows[value_of("blowdown_flow")], 0))
    steps_s = window.steps_s * (window.warm & ~np.isnan(surplus))
    flows = np.array([surplus, steam, np.ones(len(steam))])
    averages = averaged(
        flows, steps_s, [_LAG_S, _QUICK_LAG_S], np.array(state.get("averages", 0.0))
    )
    state["averages"] = averages[..., -1].tolist()
    filled = averages[0, 2] > 0.5
    surplus, steam = (averages[:, place] / np.maximum(averages[:, 2], 1e-9) for place in (0, 1))

    if state.get("day") != (day := int(window.time[0]) // DAY):
        state["day"], state["usual"] = day, list(_fit(state.get("sums", [0.0] * 6)))
    usual = _Usual(*state["usual"])
    rise, quick_rise = surplus - usual.surplus - usual.slope * (steam - usual.steam)
    limit = _limit(usual, steam[0])
    gone = _GONE_SHARE * limit
    holds = [quick_rise > gone, rise < gone, quick_rise < -gone, rise > -gone]
    runs_s = lasting(np.array(holds), steps_s, np.array(state.get("runs", 0.0)))
    state["runs"] = runs_s[:, -1].tolist()
    learning = filled & (usual.hours < LEARNING_HOURS)
    for key, on, (lasted_s, gone_for_s) in (
        ("tube_leak", rise > limit, runs_s[:2]),
        ("water_meters", rise < -_FALL_OVER_RISE * limit, runs_s[2:]),
    ):
        describe = partial(_alert, window, key, quick_rise, steam[1], lasted_s)
        due = on & (lasted_s >= _MIN_DURATION_S) & (steps_s > 0)
        learning &= ~log.follow_until_gone(key, window, due, gone_for_s, _GONE_FOR_S, describe)
    if learning.any():
        x, y = steam[0], surplus[0]
        terms = np.array([np.ones(len(x)), x, y, x * x, x * y, y * y]) * (steps_s * learning)
        state["sums"] = (np.array(state.get("sums", 0.0)) + terms.sum(axis=1)).tolist()


def _fit(sums: list[float]) -> _Usual:
    seconds = sums[0]
    if seconds < _MIN_HOURS * 3600:
        return _Usual()
    x, y, xx, xy, yy = (total / seconds for total in sums[1:])
    xx, xy, yy = max(xx - x * x, 0), xy - x * y, yy - y * y
    slope = xy / (xx + (_LEVELLING_LOAD * x) ** 2)
    spread = math.sqrt(max(yy - 2 * slope * xy + slope**2 * xx, 0))
    return _Usual(seconds / 3600, x, math.sqrt(xx), y, slope, spread)


def _limit(usual: _Usual, steam: Array) -> Array:
    if not usual.hours:
        return np.full(len(steam), np.inf)
    young = max(1 + 24 / usual.hours - 24 / LEARNING_HOURS, 1)
    beyond = np.maximum(abs(steam - usual.steam) - 2 * usual.steam_spread, 0)
    least = max(_MIN_RISE * usual.steam, _DEVIATIONS * usual.spread)
    return np.asarray(young * least + _EXTRAPOLATION * beyond)


def _alert(
    window: AnalysisWindow, condition: str, rise: Array, steam: Array, lasted_s: Array, row: int
) -> Alert:
    raised, since = int(window.time[row]), window.began(row, lasted_s[row])
    flow, share = float(rise[row]), float(100 * rise[row] / steam[row])
    text = (_LEAK if flow > 0 else _METER).fill(
        boiler=window.boiler.title,
        since=Timestamp(since, raised),
        flow=amount(window, "feedwater_flow", abs(flow)),
        share=Number(abs(share)),
    )
    priority: Priority = "high" if flow > 0 else "medium"
    figures = {"water": round(3.6 * flow, 3), "share": round(share, 2)}
    messages = in_all_languages(window, text)
    past = in_all_languages(window, (_LEAKED if flow > 0 else _METER_WAS_OFF).fill(**text.values))
    return Alert(
        window.boiler.id, "balance", condition, raised, messages, priority,
        signal="feedwater_flow", since=since, figures=figures, past=past,
    )  # fmt: skip

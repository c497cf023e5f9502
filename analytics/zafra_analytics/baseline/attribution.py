"""What running worse than usual costs, and how much of that each cause explains.

Avoidable fuel is the dry fuel burnt, less the dry fuel that the same steam would take with every
cause at its usual value. It is weighed at the usual moisture. Efficiency on the LHV misses part of
it: wet fuel has less heat to give, and cold feedwater and blowdown take more heat for each tonne
of steam. So a drop's size is its share of the fuel burnt, times the expected efficiency. For the
other causes, that equals the points of efficiency lost.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from zafra_analytics.balance.inputs import AIR_SIGNALS, is_wet
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.results import efficiency_at, point_of
from zafra_core.arrays import Array, Values, has_gaps, known_or
from zafra_core.glossary.watch import CAUSES
from zafra_core.plant import Boiler, Plant
from zafra_core.plant.firing import OPEN_FURNACE
from zafra_core.records.baseline import Baseline
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Table, value_of

SIGNALS_OF = {
    "excess_air": AIR_SIGNALS,
    "stack_temperature": ("stack_temperature",),
    "co": ("co",),
    "fuel_moisture": ("fuel_moisture",),
    "unburnt_carbon": ("carbon_in_ash", "carbon_in_slag", "carbon_in_pit_ash"),
    "other": ("fuel_ash", "fuel_hhv"),
    "feedwater_temperature": ("feedwater_temperature",),
    "blowdown": ("blowdown_flow",),
}
STATED_O2 = {"solid": 0.08, "liquid": 0.04, "gas": 0.03}
"""In dry gas, by the kind of fuel. It prices the other causes where the air is not known."""

_CAUSE_OF = {name: cause for cause, names in SIGNALS_OF.items() for name in names}
# Changes of about the size that an alert is for, in SI.
_TRIAL_CHANGES = {
    "stack_temperature": 15.0,
    "co": 0.002,
    "co2": -0.015,
    "excess_air": 0.2,
    "feedwater_temperature": -10.0,
    "fuel_hhv": -300e3,
}
_TRIAL_CHANGE = 0.015
_TRIAL_BLOWDOWN = 0.05  # of the steam flow


class Attribution(NamedTuple):
    columns: dict[str, Array]
    """The results: expected efficiency, and the gap and avoidable fuel in all and by cause."""
    sizes: dict[str, Array]
    """By cause: its share of the fuel burnt, times the expected efficiency."""


def drivers_of(boiler: Boiler) -> dict[str, str]:
    """The measured signals that move the fuel burnt, and their twins, each with its cause."""
    kinds = {name: signal.twin_of or name for name, signal in boiler.measured.items()}
    # A heating value as fired moves with the moisture, which is a cause of its own.
    if is_wet(boiler, "fuel_hhv"):
        kinds.pop("fuel_hhv", None)
    return {
        name: _CAUSE_OF[kind]
        for name, kind in kinds.items()
        if kind in _CAUSE_OF and boiler.measured[name].term
    }


@np.errstate(all="ignore")
def split_gap(plant: Plant, boiler: Boiler, rows: Table, usual: Mapping[str, Array]) -> Attribution:
    """Put each cause's signals back to usual in turn: the steps add up to the whole."""
    point = point_of(plant, boiler, rows)
    has_air = _has_air(point)
    as_usual = {}
    for name, values in usual.items():
        read = rows[value_of(name)]
        stands_in = np.logical_not(has_air) & (name in AIR_SIGNALS)
        mends = (stands_in | ~np.isnan(read)) & ~np.isnan(values)
        as_usual[value_of(name)] = np.where(mends, values.clip(0), read)
    normal = point_of(plant, boiler, rows.with_columns(as_usual))
    # A row with no air reading has the usual air, or else the stated one, through every step.
    if not np.all(has_air):
        air = [name for name in AIR_SIGNALS if name in usual]
        point = point.changed(**{one: np.where(has_air, point[one], normal[one]) for one in air})
    first = point = comparable_point(point)
    gaps, fuels = {}, {}
    for cause in reversed(CAUSES):
        before = point
        mended = {name: normal.inputs[name] for name in SIGNALS_OF[cause] if name in usual}
        if cause == "excess_air":
            mended = {name: np.where(has_air, one, point[name]) for name, one in mended.items()}
        point = point.changed(**mended) if mended else point
        gaps[cause] = point.cached_value(efficiency_at) - before.cached_value(efficiency_at)
        fuels[cause] = before.cached_value(_dry_fuel) - point.cached_value(_dry_fuel)

    priced = np.where(has_air, ~np.isnan(rows["efficiency_lhv"]), rows["state"] == State.RUNNING)
    gap, fuel = sum(gaps.values()), sum(fuels.values())
    unknown = np.where(priced, 0 * (gap + fuel), np.nan)
    expected = point.cached_value(efficiency_at)
    as_fired = _flow_per_unit(first, rows) / (1 - point["fuel_moisture"]) + unknown
    per_size = expected / _all_dry_fuel(first, point) + unknown
    columns = {
        "efficiency_expected": np.where(has_air, expected + unknown, np.nan),
        "gap": gap + unknown,
        **{f"gap_{cause}": gaps[cause] + unknown for cause in CAUSES},
        "avoidable_fuel": fuel * as_fired,
        **{f"avoidable_fuel_{cause}": fuels[cause] * as_fired for cause in CAUSES},
    }
    return Attribution(columns, {cause: fuels[cause] * per_size for cause in CAUSES})


@np.errstate(all="ignore")
def sensitivities(
    plant: Plant, boiler: Boiler, typical: Mapping[str, float], baseline: Baseline
) -> dict[str, float]:
    """The size of the drop that a unit more of each driver makes, in typical running."""
    usual = {name: float(baseline.usual(name, baseline.loads[1])) for name in baseline.curves}
    values = {**typical, **usual}

    def point_at(values: Mapping[str, float]) -> OperatingPoint:
        columns = {value_of(name): np.array([value]) for name, value in values.items()}
        return point_of(plant, boiler, Table(np.zeros(1, np.int64), columns))

    found = {}
    for name in (name for name in drivers_of(boiler) if name in boiler.signals and name in typical):
        good = comparable_point(point_at(values))
        if name in AIR_SIGNALS:
            good = good.changed(**{other: None for other in AIR_SIGNALS if other != name})
        change = _TRIAL_CHANGES.get(name, _TRIAL_CHANGE)
        if name == "blowdown_flow":
            change = _TRIAL_BLOWDOWN * float(np.ravel(good.steam_flow)[0])
        worse = good.changed(**{name: point_at(values | {name: values[name] + change})[name]})
        share = (_dry_fuel(worse) - _dry_fuel(good)) / _all_dry_fuel(worse, good)
        cost = float(np.ravel(share * efficiency_at(good))[0]) / change
        if np.isfinite(cost):
            found[name] = cost
    twins = {name: one.twin_of for name, one in boiler.extra.items() if one.twin_of in found}
    return found | {name: found[str(kind)] for name, kind in twins.items()}


def _has_air(point: OperatingPoint) -> Values:
    known = [~np.isnan(point[name]) for name in AIR_SIGNALS if name in point]
    return np.asarray(sum(known, point.boiler.method == OPEN_FURNACE) > 0)


def comparable_point(point: OperatingPoint) -> OperatingPoint:
    """With air in every row, and steam that stays as it is when the blowdown changes."""
    changes: dict[str, Values] = {}
    if not np.all(has_air := _has_air(point)):
        changes["o2_dry"] = np.where(has_air, point["o2_dry"], STATED_O2[point.declared_fuel.kind])
    if "feedwater_flow" in point and "steam_flow" not in point:
        changes["steam_flow"] = point.steam_flow
    return point.changed(**changes) if changes else point


def _useful_heat(point: OperatingPoint) -> Values:
    """In W, where it is known."""
    steams = point.makes_steam and point.boiler.method != OPEN_FURNACE
    return point.useful_heat if steams else np.float64(np.nan)


def _dry_fuel(point: OperatingPoint) -> Values:
    """Of the main fuel in kg/s, or in some other unit where the useful heat is not known.

    A second fuel is metered, so the main one makes up for all that is lost.
    """
    heat = _useful_heat(point)
    if "steam_pressure" in point and "feedwater_temperature" in point and has_gaps(heat):
        heat = known_or(heat, point.steam.enthalpy - point.feedwater.enthalpy)
    fired = known_or(heat, 1.0) / point.cached_value(efficiency_at) / point.fuel.lhv
    return fired * (1 - point.second_share) * (1 - point["fuel_moisture"])


def _all_dry_fuel(point: OperatingPoint, usual: OperatingPoint) -> Values:
    """With a second fuel as the usual main fuel that has the same heat."""
    burnt = point.cached_value(_dry_fuel)
    if point.second_fuel is None:
        return burnt
    dry_lhv = usual.main_fuel.lhv / (1 - usual["fuel_moisture"])
    second = point.second_flow
    if has_gaps(heat := _useful_heat(point)):  # in the unit that `_dry_fuel` then has
        per_main = point.second_share / (1 - point.second_share) / (1 - point["fuel_moisture"])
        second = np.where(np.isnan(heat), burnt * per_main, second)
    return burnt + second * point.second_fuel.lhv / dry_lhv


def _flow_per_unit(point: OperatingPoint, rows: Table) -> Values:
    """The kg/s in a unit of `_dry_fuel`. With no steam flow, a fuel meter gives it."""
    burnt = known_or(rows["fuel_flow"], point.metered_flow) * (1 - point["fuel_moisture"])
    return np.where(np.isnan(_useful_heat(point)), burnt / point.cached_value(_dry_fuel), 1.0)

"""Readings that are possible, but that make a figure look better or surer than it is.

Like a cross-check, each is a result that fails above 1, and the glossary words it.
"""

import numpy as np

from zafra_analytics.balance.inputs import MIN_STACK_TEMPERATURE, least_safe_excess_air
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.uncertainty import Uncertainty
from zafra_analytics.physics.gas import FREEZING
from zafra_core.arrays import Array, Values, known_or
from zafra_core.glossary import checks
from zafra_core.plant.firing import OPEN_FURNACE

# Mills push a boiler a fifth past its rating. Much more is a wrong unit, or a header's meter.
_MAX_LOAD = 1.3
# Of the LHV. A poor grate loses 3 to 6 %.
_MAX_UNBURNT_LOSS = 0.1
# Of the least safe excess air. Below it there is surely CO, which may cost more than the air saves.
_STARVED = 0.5
_UNBURNT_SIGNALS = (
    "carbon_in_ash", "carbon_in_slag", "carbon_in_pit_ash", "scrubber_carbon", "stack_particulates"
)  # fmt: skip
# These do not rest on how completely the fuel burns.
_KNOWN_WHEN_STARVED = {
    "excess_air", "steam_output", "useful_heat", "blowdown_heat", "fuel_lhv", "fuel_hhv",
    "efficiency_direct", "fuel_heat_measured", "dew_point", "dew_point_margin",
    *(term.name for term in checks.TERMS),
} - {"check_direct", "check_carbon_balance"}  # fmt: skip


def doubts_of(uncertainty: Uncertainty) -> dict[str, Values]:
    point = uncertainty.point
    found: dict[str, Values] = {}
    if "fuel_hhv" in point:
        found["check_heating_value"] = point.lab_hhv_surprise
    if point.boiler.method == OPEN_FURNACE:
        return found
    if point.declared_fuel.kind == "solid" and "stack_temperature" in point:
        above_freezing = np.maximum(point["stack_temperature"] - FREEZING, 1)
        found["check_stack"] = (MIN_STACK_TEMPERATURE - FREEZING) / above_freezing
    if point.boiler.rated_steam_flow and ("steam_flow" in point or "feedwater_flow" in point):
        found["check_load"] = point.steam_flow / point.boiler.rated_steam_flow / _MAX_LOAD
    if point.declared_fuel.kind == "solid" and any(name in point for name in _UNBURNT_SIGNALS):
        found["check_unburnt"] = point.losses["loss_unburnt_carbon"] / _MAX_UNBURNT_LOSS
    # A fire that is short of air shows as CO, where that is measured.
    found["check_air"] = np.where(uncertainty.bands["co"].assumed, 1, 0) * _shortage_of_air(point)
    return found


def without_starved_rows(results: dict[str, Array]) -> dict[str, Array]:
    """Leaves a gap where unmeasured CO would make a starved fire look like a gain."""
    if "check_air" not in results or not (starved := results["check_air"] > 1).any():
        return results
    return {
        name: values if name in _KNOWN_WHEN_STARVED else np.where(starved, np.nan, values)
        for name, values in results.items()
    }


def _shortage_of_air(point: OperatingPoint) -> Values:
    starved: Values = _STARVED * least_safe_excess_air(point.declared_fuel)
    if point.second_fuel is not None:
        share = known_or(point.second_share * point.second_fuel.lhv / point.fuel.lhv, 0)
        second = least_safe_excess_air(point.plant.fuel_named(str(point.boiler.second_fuel)))
        starved = starved + share * (_STARVED * second - starved)
    return starved / np.maximum(point.flame.excess_air, 1e-3)

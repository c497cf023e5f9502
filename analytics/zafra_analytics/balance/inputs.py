"""A boiler's inputs: its readings and constants, and the defaults that stand in for them."""

import functools
from collections.abc import Mapping

import numpy as np

from zafra_analytics.balance.meters import orifice_factor
from zafra_analytics.physics.gas import FREEZING
from zafra_core.arrays import Values, known_or
from zafra_core.glossary import SIGNALS
from zafra_core.plant import Boiler, Plant
from zafra_core.plant.fuels import Fuel
from zafra_core.timeseries.table import Table, part_of, value_of

UNKNOWN = np.float64(np.nan)
# Where the air is found from, the best first.
AIR_SIGNALS = ("o2", "o2_dry", "o2_wet", "co2", "excess_air")
OF_SOLIDS = ("fuel_moisture", "fuel_ash", "carbon_in_ash")
# These have a value whether or not the boiler names them.
DEFAULTED = (*(name for name, term in SIGNALS.items() if term.default is not None), *OF_SOLIDS)
# The balance takes these lab values as they are of dry fuel, and the sugars as fired.
OF_DRY_FUEL, SUGARS = ("fuel_ash", "fuel_hhv"), ("fuel_pol", "fuel_brix")
ASH_SAMPLED = "ash_sampled"
"""An input that is 1 where the carbon in the ash is known, and 0 where it is assumed."""
AFTER_SCRUBBER = "after_scrubber"
"""An input that is 1 where a solid fuel's stack reads so cold that water must have cooled it."""
# No boiler that lets its vapour go has a colder stack.
MIN_STACK_TEMPERATURE = FREEZING + 100

# Zafra's own estimates of the least excess air at which each kind of fuel still burns out.
_SAFE_AIR = {"biomass": 0.30, "solid": 0.15, "liquid": 0.10, "gas": 0.08}

# With no analysis of the ash, this share of a solid fuel's carbon is taken to stay unburnt.
# On bagasse it costs 2 % of the LHV, the q4 of Arias (2022).
_USUAL_UNBURNT = 0.02
_MAX_CARBON_IN_ASH = 0.5

# Arias (2022), table II.11: the loss in % at each rated flow in t/h.
_RATED_FLOWS = (2, 4, 6, 8, 10, 15, 20, 30, 40, 60, 80, 100, 200)
_WALL_LOSSES = (3.8, 2.9, 2.4, 2.0, 1.7, 1.5, 1.3, 1.2, 1.0, 0.9, 0.8, 0.7, 0.6)
_WALL_LOSS_OF_UNKNOWN_SIZE = 0.01
_T_H_PER_KG_S = 3.6


def filled_inputs(plant: Plant, boiler: Boiler, readings: Table) -> dict[str, Values]:
    """What is the same in every row stays a single number, and so is computed with only once."""
    inputs: dict[str, Values] = {}
    for name, signal in boiler.signals.items():
        given = signal.value or signal.default
        fallback: Values = np.float64(given.si(plant.site.barometer)) if given else UNKNOWN
        if signal.default and name in AIR_SIGNALS:
            # Another analyser's reading is better than a default.
            others = readings.matrix(value_of(one) for one in AIR_SIGNALS if one in boiler.measured)
            fallback = np.where(np.isnan(others).all(axis=0), fallback, np.nan)
        inputs[name] = fallback if signal.value else known_or(readings[value_of(name)], fallback)
    if "stack_temperature" in inputs and plant.fuel_named(boiler.fuel).kind == "solid":
        inputs[AFTER_SCRUBBER] = np.where(
            inputs["stack_temperature"] < MIN_STACK_TEMPERATURE, 1.0, 0.0
        )
    if "carbon_in_ash" in inputs:
        inputs[ASH_SAMPLED] = np.where(np.isnan(inputs["carbon_in_ash"]), 0.0, 1.0)
    return (
        inputs | _on_usual_basis(plant, boiler, readings, inputs) | _metered(plant, boiler, inputs)
    )


def _on_usual_basis(
    plant: Plant, boiler: Boiler, readings: Table, inputs: Mapping[str, Values]
) -> dict[str, Values]:
    """A sample as fired is dried by its own moisture, since it holds while that changes."""
    fuel = plant.fuel_named(boiler.fuel)
    now = known_or(inputs.get("fuel_moisture", UNKNOWN), fuel.moisture)
    stated = boiler.signals.get("fuel_moisture")
    given = stated and (stated.value or stated.default)
    converted = {}
    for name, signal in boiler.signals.items():
        if name in OF_DRY_FUEL and signal.basis == "wet":
            sampled = known_or(readings[part_of(value_of(name), "moisture")], now)
            is_read = ~np.isnan(readings[value_of(name)]) & (signal.value is None)
            moisture = np.where(is_read, sampled, given.si() if given else fuel.moisture)
            converted[name] = inputs[name] / (1 - moisture)
        elif name in SUGARS and signal.basis == "dry":
            converted[name] = inputs[name] * (1 - now)
    return converted


def _metered(plant: Plant, boiler: Boiler, inputs: Mapping[str, Values]) -> dict[str, Values]:
    """The boiler's own flows. A shared meter's readings were divided before they came here."""
    flows = {
        name: inputs[name] * signal.share
        for name, signal in boiler.signals.items()
        if signal.share and signal.value
    }
    if "steam_flow" in inputs and (design := boiler.signals["steam_flow"].design):
        steam = inputs["steam_pressure"], inputs.get("steam_temperature")
        shown = flows.get("steam_flow", inputs["steam_flow"])
        flows["steam_flow"] = shown * orifice_factor(design, plant.site.barometer, *steam)
    return flows


def default_of(name: str, fuel: Fuel) -> Values:
    if name in ("fuel_moisture", "fuel_ash", *SUGARS):
        return np.float64(getattr(fuel, name.removeprefix("fuel_")))
    return _glossary_default(name)


def least_safe_excess_air(fuel: Fuel) -> float:
    return _SAFE_AIR["biomass" if fuel.is_biomass else fuel.kind]


def rated_radiation_loss(boiler: Boiler) -> float:
    if boiler.radiation_loss is not None:
        return boiler.radiation_loss
    if boiler.rated_steam_flow is None:
        return _WALL_LOSS_OF_UNKNOWN_SIZE
    return (
        float(np.interp(boiler.rated_steam_flow * _T_H_PER_KG_S, _RATED_FLOWS, _WALL_LOSSES)) / 100
    )


def is_wet(boiler: Boiler, name: str) -> bool:
    signal = boiler.signals.get(name)
    return name == "o2_wet" or (signal is not None and signal.basis == "wet")


def usual_carbon_in_ash(fuel: Fuel, ash: Values) -> Values:
    """As a mass fraction of the sample: unburnt / (ash + unburnt), both per kg of dry fuel."""
    if fuel.kind != "solid":
        return np.float64(0)
    unburnt = _USUAL_UNBURNT * fuel.carbon * (1 - ash) / (1 - fuel.ash)
    return np.minimum(unburnt / (ash + unburnt), _MAX_CARBON_IN_ASH)


@functools.cache
def _glossary_default(name: str) -> float:
    term = SIGNALS[name]
    return UNKNOWN if term.default is None else np.float64(term.display.to_si(float(term.default)))

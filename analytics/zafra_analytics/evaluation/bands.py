"""How far each input may be off: the half-width of its 95 % band."""

from typing import NamedTuple

import numpy as np

from zafra_analytics.balance.inputs import DEFAULTED, OF_SOLIDS
from zafra_analytics.balance.water_side import WaterSide
from zafra_core.arrays import Mask, Values, known_or
from zafra_core.glossary import SIGNALS, Term
from zafra_core.glossary.term import Accuracy
from zafra_core.message import Message
from zafra_core.plant import Signal
from zafra_core.timeseries.table import Table, value_of

# What no instrument measures. `FuelAndAir` says how each error acts.
UNMEASURED = {
    "heating_value": Message("Heating value"),
    "fuel_analysis": Message("Fuel analysis"),
    "radiation_loss": Message("Radiation loss"),
    "load": Message("Load"),
}
# Zafra's own estimates, as docs/uncertainty.md gives them.
_STATED_HEATING_VALUE, _TYPICAL_HEATING_VALUE = 0.01, 0.02  # of itself
_CARBON_OF_SOLIDS, _CARBON_OF_OTHERS = 0.01, 0.005  # kg per kg of dry fuel
_STATED_RADIATION, _TYPICAL_RADIATION = 0.25, 0.5  # of itself
_RADIATION_AT_UNKNOWN_LOAD = 1.0  # of itself, which allows for half load
_UNMETERED_LOAD = 0.7  # of itself, which allows for half load
_UNMETERED_BLOWDOWN = 0.03  # of the steam flow
_SPREAD_PER_ACCURACY = 3


class Band(NamedTuple):
    width: Values
    assumed: Mask | bool
    """Where no instrument or analysis gives the value."""


def bands_of(point: WaterSide, readings: Table | None = None) -> dict[str, Band]:
    """Without `readings`, every signal that the boiler reads counts as fresh."""
    plant, boiler, fuel = point.plant, point.boiler, point.declared_fuel
    analysed = boiler.fuel in plant.fuels and not (fuel.heating_value or fuel.blend)
    solid, stated = fuel.kind == "solid", boiler.radiation_loss is not None
    heating_value = _STATED_HEATING_VALUE if analysed or not solid else _TYPICAL_HEATING_VALUE
    radiation: Values = _STATED_RADIATION if stated else _TYPICAL_RADIATION
    if boiler.rated_steam_flow and "steam_flow" in boiler.measured:
        radiation = np.where(np.isnan(point.load), _RADIATION_AT_UNKNOWN_LOAD, radiation)
    bands = {
        "heating_value": Band(0.0 if "fuel_hhv" in point else heating_value, True),
        "fuel_analysis": Band(_CARBON_OF_SOLIDS if solid else _CARBON_OF_OTHERS, True),
        "radiation_loss": Band(radiation, True),
    }
    if boiler.second_fuel:
        bands["load"] = Band(_UNMETERED_LOAD, True)
    # A case's constants are the readings of a test. A live boiler's stand in for instruments.
    is_case = not boiler.measured
    defaulted = [name for name in DEFAULTED if solid or name not in OF_SOLIDS]
    for name in dict.fromkeys([*point.inputs, *defaulted]):
        if signal := boiler.signals.get(name):
            bands[name] = _band_of_signal(name, signal, point[name], readings, is_case)
        elif name in SIGNALS:
            bands[name] = Band(_spread(SIGNALS[name]).at(point[name]), True)
    if "blowdown_flow" not in boiler.signals and "steam_flow" in point:
        bands["blowdown_flow"] = Band(_UNMETERED_BLOWDOWN * point["steam_flow"], True)
    return bands


def _band_of_signal(
    name: str, signal: Signal, values: Values, readings: Table | None, is_case: bool
) -> Band:
    term = SIGNALS[name]
    fresh = (signal.accuracy or term.accuracy).at(values)
    spread = np.maximum(_spread(term).at(values), fresh)
    if signal.value is not None:
        is_read = is_case or (readings is not None and value_of(name) in readings.columns)
        return Band(fresh if is_read or signal.accuracy else spread, not is_read)
    if readings is None:
        return Band(fresh, False)
    if signal.is_lab and f"{name}:age" in readings.columns:
        # The truth wanders off like a random walk, until the old value is no better than a guess.
        staleness = np.clip(known_or(readings[f"{name}:age"], 0) / (term.holds_hours * 3600), 0, 1)
        fresh = np.sqrt(fresh**2 + staleness * (spread**2 - fresh**2))
    missing = np.isnan(readings[value_of(name)])
    if f"{name}:share" in readings.columns and not signal.accuracy:
        fresh = np.where(readings[f"{name}:share"] < 1, spread, fresh)
    if f"{name}:band" in readings.columns:  # the mean of spot readings, which miss the swings
        fresh = np.fmax(fresh, readings[f"{name}:band"])
    return Band(np.where(missing, spread, fresh), missing)


def _spread(term: Term) -> Accuracy:
    return term.spread or Accuracy(*(_SPREAD_PER_ACCURACY * part for part in term.accuracy))

"""The air heater and the economizer in service, each taken as a counterflow exchanger.

A duty comes from the air or water side, or failing that from the gas. A gas temperature that is
not measured follows from the duty.
"""

import dataclasses

import numpy as np

from zafra_analytics.balance.inputs import is_wet
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.physics import combustion, gas, steam_table, water
from zafra_analytics.physics.combustion import Flame
from zafra_analytics.physics.exchanger import log_mean_difference
from zafra_analytics.physics.gas import Mixture
from zafra_core.arrays import Values, has_gaps, known_or


def results(point: OperatingPoint) -> dict[str, Values]:
    found: dict[str, Values] = {}
    for unit, results_of in (("air_heater", _air_heater), ("economizer", _economizer)):
        if any(name.startswith(unit) for name in point.inputs):
            found.update({f"{unit}_{name}": value for name, value in results_of(point).items()})
    return found


def _air_heater(point: OperatingPoint) -> dict[str, Values]:
    """Heats here are per kg of fuel. The boiler's own O2 is taken to be read after the heater.

    to the air = H air out - H air in
    from the gas = H gas in + H leaking air - H gas out
    efficiency = to the air / from the gas
    UA = duty / LMTD, in W/K (Golato et al. 2008, equation 17)
    effectiveness = the larger change of temperature / (T gas in - T air in)
    leakage = kg of leaking air / kg of gas in
    """
    after = _flame_at(point, "air_heater_o2_out") if "air_heater_o2_out" in point else point.flame
    before = _flame_at(point, "air_heater_o2_in") if "air_heater_o2_in" in point else after
    flue, cold = before.wet_gas, point["air_temperature"]
    gas_in, gas_out = (point[f"air_heater_gas_{end}_temperature"] for end in ("in", "out"))
    air_out = point["air_heater_air_out_temperature"]

    air = {name: amount * point.boiler.preheated_air for name, amount in before.air.items()}
    to_air = _positive(gas.enthalpy(air, air_out) - gas.enthalpy(air, cold))
    # Leaking air cools the gas without taking any heat to the furnace.
    leak = {name: amount - before.air[name] for name, amount in after.air.items()}
    unleaked = gas.enthalpy(after.wet_gas, gas_out) - gas.enthalpy(leak, cold)
    from_gas = _positive(gas.enthalpy(flue, gas_in) - unleaked)
    heat = to_air if "air_heater_air_out_temperature" in point else from_gas

    gas_in, gas_out = _gas_ends(flue, gas_in, gas.temperature_at(flue, unleaked), heat)
    air_out = known_or(air_out, gas.temperature_at(air, gas.enthalpy(air, cold) + heat))
    difference = log_mean_difference(gas_in - air_out, gas_out - cold)
    effectiveness = np.maximum(air_out - cold, gas_in - gas_out) / (gas_in - cold)
    found = {
        "duty": heat * point.fired_flow,
        "ua": heat * point.fired_flow / difference,
        "effectiveness": np.where(difference > 0, effectiveness, np.nan),
        "efficiency": to_air / from_gas,
    }
    if "air_heater_o2_in" in point:
        found["leakage"] = gas.weighted(leak, gas.MOLAR_MASS) / gas.weighted(flue, gas.MOLAR_MASS)
    return found


def _economizer(point: OperatingPoint) -> dict[str, Values]:
    """Duty in W = water (h out - h in) = H gas in - H gas out. UA in W/K = duty / LMTD."""
    water_in, water_out = (point[f"economizer_water_{end}_temperature"] for end in ("in", "out"))
    gas_in, gas_out = (point[f"economizer_gas_{end}_temperature"] for end in ("in", "out"))
    # Gas that is hotter than the air heater's has not yet taken in the heater's leak.
    flame = point.flame
    if "air_heater_o2_in" in point:
        upstream = ~(np.fmax(gas_in, gas_out) < point["air_heater_gas_in_temperature"])
        air = np.where(upstream, _flame_at(point, "air_heater_o2_in").dry_air, flame.dry_air)
        flame = dataclasses.replace(flame, dry_air=air)
    flue = {name: amount * point.fired_flow for name, amount in flame.wet_gas.items()}

    if "economizer_water_out_temperature" in point:
        cold, hot = (
            steam_table.liquid_at(point["feedwater_pressure"], temperature).enthalpy
            for temperature in (water_in, water_out)
        )
        flow = known_or(point["feedwater_flow"], point.steam_flow + point.blowdown_flow)
        duty = _positive(flow * (hot - cold))
    else:
        duty = _positive(gas.enthalpy(flue, gas_in) - gas.enthalpy(flue, gas_out))
    gas_in, gas_out = _gas_ends(flue, gas_in, gas_out, duty)
    return {
        "duty": duty,
        "ua": duty / log_mean_difference(gas_in - water_out, gas_out - water_in),
        "boiling_margin": water.saturation_temperature(point["drum_pressure"]) - water_out,
    }


def _flame_at(point: OperatingPoint, o2: str) -> Flame:
    flame, wet = point.flame, is_wet(point.boiler, o2)
    air = combustion.air_from_o2(flame.fuel, point[o2], flame.co, flame.humidity, wet=wet)
    return dataclasses.replace(flame, dry_air=air).where_possible()


def _gas_ends(flue: Mixture, hot: Values, cold: Values, heat: Values) -> tuple[Values, Values]:
    if has_gaps(hot):
        hot = known_or(hot, gas.temperature_at(flue, gas.enthalpy(flue, cold) + heat))
    if has_gaps(cold):
        cold = known_or(cold, gas.temperature_at(flue, gas.enthalpy(flue, hot) - heat))
    return hot, cold


def _positive(heat: Values) -> Values:
    return np.where(heat > 0, heat, np.nan)

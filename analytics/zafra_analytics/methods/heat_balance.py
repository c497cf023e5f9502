"""The results of Zafra's own method, the heat balance."""

from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.physics import gas, water
from zafra_core.arrays import Values, known_or
from zafra_core.plant.fuel_gases import NORMAL_VOLUME, mix_gases


def efficiency(point: OperatingPoint) -> Values:
    return point.efficiency


def results(point: OperatingPoint) -> dict[str, Values]:
    fuel, flame = point.fuel, point.flame
    dew_point = water.saturation_temperature(point.barometer * flame.vapour / flame.wet_amount)
    found = {
        "efficiency_lhv": point.efficiency,
        "efficiency_hhv": point.efficiency * fuel.lhv / fuel.hhv,
        **point.losses,
        "credits": point.credits,
        "excess_air": flame.excess_air,
        "steam_output": point.steam_flow,
        "fuel_lhv": point.main_fuel.lhv,
        "fuel_hhv": point.main_fuel.hhv,
        "flame_temperature": point.flame_temperature,
        "dew_point": dew_point,
        "dew_point_margin": point["stack_temperature"] - dew_point,
    }
    if point.makes_steam:
        found |= _flows(point)
    return found | _air_and_gas(point) if point.makes_steam or "fuel_flow" in point else found


def _air_and_gas(point: OperatingPoint) -> dict[str, Values]:
    """With their vapour, and with all the air that the gas analysis shows."""
    fired = point.metered_flow + point.second_flow
    if point.makes_steam:
        fired = known_or(point.fired_flow, fired)
    found: dict[str, Values] = {}
    for name, mixture in (("combustion_air", point.flame.air), ("flue_gas", point.flame.wet_gas)):
        found[f"{name}_flow"] = fired * NORMAL_VOLUME * sum(mixture.values())
        found[f"{name}_mass_flow"] = fired * gas.weighted(mixture, gas.MOLAR_MASS)
    return found


def _flows(point: OperatingPoint) -> dict[str, Values]:
    main = point.main_fuel
    found: dict[str, Values] = {
        "useful_heat": point.useful_heat,
        "blowdown_heat": point.blowdown_heat,
        "fuel_flow": point.fuel_flow,
        "dry_fuel_flow": point.fuel_flow * (1 - main.moisture),
        # A second fuel counts as the main fuel that has the same heat.
        "steam_to_fuel": point.steam_flow * main.lhv / point.fuel_heat,
        "fuel_heat": point.fuel_heat,
        "fuel_heat_hhv": point.fired_flow * point.fuel.hhv,
    }
    if composition := point.declared_fuel.composition:
        found["fuel_gas_flow"] = point.fuel_flow / mix_gases(composition).density
    if point.second_fuel is not None:
        found["second_fuel_share"] = point.second_share * point.second_fuel.lhv / point.fuel.lhv
    return found

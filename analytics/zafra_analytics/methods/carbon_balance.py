"""The fuel's flow from the carbon in a measured flow of stack gas (Golato et al. 2008)."""

from zafra_analytics.balance.caching import cached
from zafra_analytics.balance.gas_flow import main_flow_from_gas
from zafra_analytics.balance.inputs import is_wet
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.methods.direct import fuel_heat_of
from zafra_analytics.physics import gas
from zafra_analytics.physics.combustion import FiredFuel
from zafra_core.arrays import Values, known_or
from zafra_core.heating_values import WATER_PER_HYDROGEN
from zafra_core.plant.fuel_gases import mix_gases

_OXYGEN_PER_NITROGEN = 0.2682  # in air, by volume


@cached
def efficiency(point: OperatingPoint) -> Values:
    """Useful heat / (fuel flow * LHV), with the fuel flow of `main_flow_from_gas`.

    This is Golato's equation 11, with the blowdown's heat as useful and no credits.
    """
    return point.useful_heat / fuel_heat_of(point, main_flow_from_gas(point))


def results(point: OperatingPoint) -> dict[str, Values]:
    flow, fuel = main_flow_from_gas(point), point.declared_fuel
    heat = fuel_heat_of(point, flow)
    water = flow * _water_of(point.main_fuel)
    if point.second_fuel is not None:
        water = water + point.second_flow * _water_of(point.second_fuel)
    found = {
        "efficiency_carbon_balance": efficiency(point),
        "fuel_flow_carbon_balance": flow,
        "fuel_heat_carbon_balance": heat,
        "steam_to_fuel_carbon_balance": point.steam_flow * point.main_fuel.lhv / heat,
        "flue_water_flow": water,
        "air_ratio": _air_ratio(point),
        "furnace_efficiency": _furnace_efficiency(point, heat),
    }
    if fuel.composition:
        found["fuel_gas_flow_carbon_balance"] = flow / mix_gases(fuel.composition).density
    return found


def _water_of(fuel: FiredFuel) -> Values:
    return WATER_PER_HYDROGEN * fuel.hydrogen + fuel.moisture


def _air_ratio(point: OperatingPoint) -> Values:
    """From mole fractions of the dry gas alone (Golato, equations 15 and 16).

    lambda = 1 + (O2 - CO / 2) / (0.2682 N2 - (O2 - CO / 2))
    """
    flame = point.flame
    o2, co2 = (flame.dry_gas[name] / flame.dry_amount for name in ("O2", "CO2"))
    to_dry = flame.wet_amount / flame.dry_amount if is_wet(point.boiler, "co2") else 1.0
    nitrogen = 1 - o2 - known_or(point["co2"] * to_dry, co2) - flame.co
    free = o2 - flame.co / 2
    return 1 + free / (_OXYGEN_PER_NITROGEN * nitrogen - free)


def _furnace_efficiency(point: OperatingPoint, fuel_heat: Values) -> Values:
    """The share of the heat brought to the furnace that is found again (Golato, equation 14).

        (useful + gas before the air heater + radiation + ash) / (LHV + credits + preheat)

    Each term is in J per kg of fuel, from 25 °C.
    """
    preheated = "air_heater_air_out_temperature" in point
    leaving = point["air_heater_gas_in_temperature"] if preheated else point.stack_temperature
    fuel, heats = point.fuel, point.heats
    in_gas = gas.enthalpy(point.flame.wet_gas, leaving)
    lost = in_gas + heats.losses["loss_radiation"] + point.ash_heat(fuel.ash)
    useful = point.useful_heat * fuel.lhv / fuel_heat
    return (useful + lost) / (fuel.lhv + heats.credits + point.preheat)

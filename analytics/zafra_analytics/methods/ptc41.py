"""Losses on the HHV after ASME PTC 4.1, as Urbina (2014) gives them in chapter 2, items a to w.

The standard itself is known only through him. The reference temperature is the ambient. The items
have no loss for unburnt carbon. Where it is measured, it is counted as in the standard's short
test form, which Golato et al. (2008) give in equation 18.
"""

import numpy as np

from zafra_analytics.balance.caching import cached
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.physics import gas, water
from zafra_analytics.physics.combustion import CARBON_MASS
from zafra_core.arrays import Values, known_or
from zafra_core.heating_values import BTU_PER_POUND, WATER_PER_HYDROGEN
from zafra_core.plant import Boiler
from zafra_core.plant.fuels import Fuel

_CO_HEAT = 10160 * BTU_PER_POUND * CARBON_MASS  # J/kmol, from item p's Btu per pound of carbon
_CARBON_HEAT = 14500 * BTU_PER_POUND  # J/kg
_UNACCOUNTED_OF_SOLIDS, _UNACCOUNTED_OF_OTHERS = 0.015, 0.01
_MIN_LIQUID_TEMPERATURE = 274  # K: in a frost, water is taken as just thawed


def unaccounted_loss(boiler: Boiler, fuel: Fuel) -> float:
    """Item v, as a fraction of the heat that enters."""
    if "unaccounted_loss" in boiler.model_fields_set:
        return boiler.unaccounted_loss
    return _UNACCOUNTED_OF_SOLIDS if fuel.kind == "solid" else _UNACCOUNTED_OF_OTHERS


def efficiency(point: OperatingPoint) -> Values:
    return results(point)["efficiency_ptc41"]


@cached
def results(point: OperatingPoint) -> dict[str, Values]:
    """Each loss as a fraction of the heat that enters. Heats are in J per kg of fuel.

        heat in = HHV + credits of the air, the fuel and the atomising steam    items h to n
        dry gas = its enthalpy at the stack less that at the ambient            o
        CO = carbon burnt to CO * 10160 Btu/lb                                  p
        hydrogen = 8.936 H (h vapour at the stack - h liquid at the ambient)    q
        air moisture = its mass (h vapour at the stack - at the ambient)        r
        fuel moisture = W (h vapour at the stack - h liquid at the ambient)     s
        atomising = its mass (h vapour at the stack - at the ambient)           t
        unburnt = measured carbon in the ash and particulates * 14500 Btu/lb
        efficiency = 1 - (these + radiation + unaccounted) / heat in

    Urbina prints item s from vapour at the ambient, which leaves out the latent heat.
    """
    fuel, reference = point.fuel, point["ambient_temperature"]
    unburnt = _measured_unburnt(point)
    flame = point.burn(fuel, unburnt).where_possible()
    at_reference = gas.molar_enthalpies(reference)
    rise = {species: heat - at_reference[species] for species, heat in point.at_stack.items()}
    vapour_rise = rise["H2O"] / gas.MOLAR_MASS["H2O"]
    thawed = water.saturation_pressure(np.maximum(reference, _MIN_LIQUID_TEMPERATURE))
    cold_vapour = water.saturated_water(thawed, 1).enthalpy
    water_rise = vapour_rise + cold_vapour - water.saturated_water(thawed, 0).enthalpy

    atomising, atomising_credit = _atomising(point, cold_vapour)
    air_credit = flame.dry_air * point.cold_air_heat - gas.weighted(flame.air, at_reference)
    fuel_credit = fuel.sensible_heat - fuel.heat_capacity * (reference - gas.REFERENCE_TEMPERATURE)
    heat_in = fuel.hhv + air_credit + fuel_credit + atomising_credit
    heats = {
        "ptc41_dry_gas": gas.weighted(flame.dry_gas, rise),
        "ptc41_co": flame.dry_gas["CO"] * _CO_HEAT,
        "ptc41_hydrogen": WATER_PER_HYDROGEN * fuel.hydrogen * water_rise,
        "ptc41_air_moisture": flame.air["H2O"] * rise["H2O"],
        "ptc41_fuel_moisture": fuel.moisture * water_rise,
        "ptc41_atomising": atomising * vapour_rise,
        "ptc41_unburnt_carbon": unburnt * _CARBON_HEAT,
        "ptc41_radiation": point.radiation_loss * fuel.lhv,
        "ptc41_unaccounted": unaccounted_loss(point.boiler, point.declared_fuel) * heat_in,
    }
    losses = {name: heat / heat_in for name, heat in heats.items()}
    remainder = 1 - sum(losses.values())
    return {"efficiency_ptc41": np.where(remainder > 0, remainder, np.nan), **losses}


def _measured_unburnt(point: OperatingPoint) -> Values:
    """In kg per kg of fuel. Where nothing is measured, it is part of the unaccounted loss."""
    if point.particulate_carbon is not None or "carbon_in_slag" in point.boiler.signals:
        return point.unburnt_carbon
    return point.unburnt_carbon * point.ash_sampled


def _atomising(point: OperatingPoint, cold_vapour: Values) -> tuple[Values, Values]:
    """The saturated steam that atomises a kg of fuel, and the heat that it brings (item i)."""
    if "atomising_steam_flow" not in point:
        return 0.0, 0.0
    fuel_flow = known_or(point.metered_flow + point.second_flow, point.fired_flow)
    steam = point.at_least_zero("atomising_steam_flow") / fuel_flow
    enthalpy = water.saturated_water(point["atomising_steam_pressure"], 1).enthalpy
    return steam, steam * (enthalpy - cold_vapour)

"""A boiler's heat balance on the LHV, from 25 °C. Every other method stands on it.

In J per kg of fuel as fired, with H an ideal gas's enthalpy above 25 °C:

    LHV + credits = useful + dry gas + vapour + CO + unburnt carbon + radiation + other
    credits = H of the cold air + the fuel's sensible heat
    dry gas + vapour = H of the gas at the stack
    efficiency = useful / LHV
    fuel flow in kg/s = useful heat in W / useful

It is in three layers: `FuelAndAir`, `WaterSide`, and here the losses. Each figure is computed when
first asked for, over all rows at once, and is NaN in a row that cannot give it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from zafra_analytics.balance.caching import cached
from zafra_analytics.balance.gas_flow import main_flow_from_gas
from zafra_analytics.balance.inputs import AFTER_SCRUBBER, rated_radiation_loss
from zafra_analytics.balance.water_side import WaterSide
from zafra_analytics.physics import gas
from zafra_analytics.physics.combustion import CARBON_HEAT, CO_HEAT, FiredFuel, Flame
from zafra_core.arrays import Array, Mask, Values, has_gaps, known_or

ASH_HEAT_CAPACITY = 900.0  # J/kg K


class Heats(NamedTuple):
    """In J per kg of fuel."""

    losses: dict[str, Values]
    credits: Values
    useful: Values


class OperatingPoint(WaterSide):
    @property
    @cached
    def fuel(self) -> FiredFuel:
        """Both fuels together."""
        if self.second_fuel is None:
            return self.main_fuel
        return self.main_fuel.mixed_with(self.second_fuel, self.second_share)

    @property
    @cached
    def second_share(self) -> Values:
        """The second fuel's share of the mass fired."""
        if self.second_fuel is None:
            return 0.0
        second, main = self.second_flow, self.main_flow_needed
        if has_gaps(main):  # the blend is known well enough without the steam meter
            main = known_or(
                known_or(main, self.metered_flow), self._main_flow_for(self.likely_heat)
            )
        return np.where(second == 0, 0.0, second / (second + np.maximum(main, 0)))

    @property
    @cached
    def main_flow_needed(self) -> Values:
        """The main fuel, in kg/s, for the steam that the second does not make. It may be < 0."""
        return self._main_flow_for(self.useful_heat)

    def _main_flow_for(self, heat: Values) -> Values:
        """With u the useful heat from a kg of each fuel, it solves

        useful heat = main flow * u main + second flow * u second - particulates * u carbon
        """
        if self.second_fuel is not None:
            heat = heat - self.second_flow * self._useful_alone(self.second_fuel)
        useful = self._useful_alone(self.main_fuel)
        if self.particulate_carbon is not None:
            heat = heat + self.particulate_carbon * (
                useful - self._useful_alone(self.main_fuel, more_unburnt=1.0)
            )
        return heat / useful

    @property
    @cached
    def unburnt_carbon(self) -> Values:
        """In kg per kg of `fuel`."""
        unburnt = self.carbon_in_ash_of(self.main_fuel)
        if self.second_fuel is not None:
            more = self.carbon_in_ash_of(self.second_fuel) - unburnt
            unburnt = unburnt + self.second_share * more
        if self.particulate_carbon is None:
            return unburnt
        # Particulates are sampled from the measured gas, so they belong with that gas's fuel.
        main = main_flow_from_gas(self) if "flue_gas_flow" in self else self.main_flow_needed
        return unburnt + self.particulate_carbon / (np.maximum(main, 0) + self.second_flow)

    @property
    @cached
    def flame(self) -> Flame:
        return self.burn(self.fuel, self.unburnt_carbon).where_possible()

    @property
    @cached
    def radiation_loss(self) -> Values:
        """Of the LHV: rated loss / load, as walls lose the same at any load."""
        loss = rated_radiation_loss(self.boiler) * (1 + self.error_in("radiation_loss"))
        load = known_or(self.load, 1.0)
        return loss / np.where(load > 0, load, np.nan)

    @property
    def after_scrubber(self) -> Mask:
        return np.asarray(self.inputs[AFTER_SCRUBBER] > 0 if AFTER_SCRUBBER in self else False)

    @property
    @cached
    def stack_temperature(self) -> Values:
        """NaN where it reads colder than the air, or is read after a scrubber."""
        stack = self["stack_temperature"]
        return np.where((stack > self["ambient_temperature"]) & ~self.after_scrubber, stack, np.nan)

    @property
    @cached
    def at_stack(self) -> Mapping[str, Array]:
        return gas.molar_enthalpies(self.stack_temperature)

    @property
    @cached
    def cold_air_heat(self) -> Values:
        """Above 25 °C, in J per kmol of dry air with its vapour."""
        return gas.enthalpy({**gas.DRY_AIR, "H2O": self.humidity}, self["air_temperature"])

    @property
    @cached
    def heats(self) -> Heats:
        return self._heats(self.fuel, self.unburnt_carbon, self.flame)

    @property
    def losses(self) -> dict[str, Values]:
        """Shares of the LHV, by the names of their results."""
        return {name: heat / self.fuel.lhv for name, heat in self.heats.losses.items()}

    @property
    def credits(self) -> Values:
        return self.heats.credits / self.fuel.lhv

    @property
    @cached
    def efficiency(self) -> Array:
        useful = self.heats.useful
        return np.where(useful > 0, useful / self.fuel.lhv, np.nan)

    @property
    @cached
    def fuel_heat(self) -> Array:
        return self.useful_heat / self.efficiency

    @property
    @cached
    def fired_flow(self) -> Array:
        """Of both fuels, in kg/s."""
        return self.fuel_heat / self.fuel.lhv

    @property
    @cached
    def fuel_flow(self) -> Array:
        """Of the main fuel, in kg/s."""
        return self.fired_flow * (1 - self.second_share)

    @property
    @cached
    def preheat(self) -> Values:
        """What an air heater gives the air of a kg of fuel, in J."""
        if "air_heater_air_out_temperature" not in self:
            return 0.0
        hot = gas.enthalpy(self.flame.air, self["air_heater_air_out_temperature"])
        return self.boiler.preheated_air * (hot - self.flame.dry_air * self.cold_air_heat)

    @property
    @cached
    def flame_heat(self) -> Values:
        """What the gas of a kg of fuel holds above 25 °C, before it gives any up."""
        unreleased = self.unburnt_carbon * CARBON_HEAT + self.flame.dry_gas["CO"] * CO_HEAT
        brought_in = (
            self.fuel.sensible_heat + self.flame.dry_air * self.cold_air_heat + self.preheat
        )
        return self.fuel.lhv - unreleased + brought_in

    @property
    @cached
    def flame_temperature(self) -> Array:
        """Adiabatic, with all the air that the gas analysis shows and no dissociation."""
        return gas.temperature_at(self.flame.wet_gas, self.flame_heat)

    def ash_heat(self, ash: Values, reference: float = gas.REFERENCE_TEMPERATURE) -> Values:
        """What slag and pit ash carry off, in J."""
        boiler = self.boiler
        if boiler.ash_temperature is None:
            return 0.0
        share = boiler.slag_share + boiler.pit_share
        return ash * share * ASH_HEAT_CAPACITY * (boiler.ash_temperature - reference)

    def _useful_alone(self, fuel: FiredFuel, more_unburnt: float = 0.0) -> Values:
        """At one gas analysis, heats are linear in the fuel. So each fuel can be burnt alone."""
        unburnt = self.carbon_in_ash_of(fuel) + more_unburnt
        return self._heats(fuel, unburnt, self.burn(fuel, unburnt)).useful

    def _heats(self, fuel: FiredFuel, unburnt: Values, flame: Flame) -> Heats:
        losses = {
            "loss_dry_gas": gas.weighted(flame.dry_gas, self.at_stack),
            "loss_water_vapour": flame.vapour * self.at_stack["H2O"],
            "loss_co": flame.dry_gas["CO"] * CO_HEAT,
            "loss_unburnt_carbon": unburnt * CARBON_HEAT,
            "loss_radiation": self.radiation_loss * fuel.lhv,
            "loss_other": self.boiler.unaccounted_loss * fuel.lhv + self.ash_heat(fuel.ash),
        }
        credits = flame.dry_air * self.cold_air_heat + fuel.sensible_heat
        return Heats(losses, credits, fuel.lhv + credits - sum(losses.values()))

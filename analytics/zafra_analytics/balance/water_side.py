"""The second layer of an operating point: the heat that water and steam take."""

import numpy as np

from zafra_analytics.balance.caching import cached
from zafra_analytics.balance.fuel_and_air import FuelAndAir
from zafra_analytics.physics import steam_table, water
from zafra_analytics.physics.water import Water
from zafra_core.arrays import Array, Values, has_gaps, known_or

_USUAL_LOAD = 0.75


class WaterSide(FuelAndAir):
    @property
    def makes_steam(self) -> bool:
        """Whether it has the signals that useful heat needs."""
        has_flow = "steam_flow" in self or "feedwater_flow" in self
        return has_flow and "steam_pressure" in self and "feedwater_temperature" in self

    @property
    @cached
    def steam_flow(self) -> Values:
        flow = self["steam_flow"] if "steam_flow" in self else self.steam_from_water  # noqa: SIM401
        return np.where(flow > 0, flow, np.nan)

    @property
    def steam_from_water(self) -> Values:
        spray = self.at_least_zero("spray_flow") if "spray_flow" in self else 0.0
        return self["feedwater_flow"] + spray - self.blowdown_flow

    @property
    @cached
    def load(self) -> Values:
        """Of the rated flow: by the steam, or failing that by the feedwater or the firing rate."""
        load: Values = np.float64(np.nan)
        if rated := self.boiler.rated_steam_flow:
            load = self["steam_flow"] / rated
            if has_gaps(load):
                load = known_or(load, self.steam_from_water / rated)
        if "firing_rate" in self:  # a burner at its lowest flame reads 0 %
            load = known_or(load, np.maximum(self["firing_rate"], self.boiler.minimum_load))
        return load

    @property
    def blowdown_flow(self) -> Values:
        return self.at_least_zero("blowdown_flow")

    @property
    @cached
    def steam(self) -> Water:
        if "steam_temperature" not in self:
            return water.saturated_water(self["steam_pressure"], 1)
        return steam_table.steam_at(self["steam_pressure"], self["steam_temperature"])

    @property
    @cached
    def feedwater(self) -> Water:
        return steam_table.liquid_at(self["feedwater_pressure"], self["feedwater_temperature"])

    @property
    @cached
    def drum_water(self) -> Water:
        """A once-through boiler has none, and is given that of the critical point."""
        return water.saturated_water(
            np.minimum(self["drum_pressure"], water.MAX_BOILING_PRESSURE), 0
        )

    @property
    @cached
    def blowdown_heat(self) -> Array:
        return self.blowdown_flow * (self.drum_water.enthalpy - self.feedwater.enthalpy)

    @property
    @cached
    def useful_heat(self) -> Array:
        """In W: steam (h steam - h feedwater) + blowdown (h drum water - h feedwater)."""
        rise = self.steam.enthalpy - self.feedwater.enthalpy
        return self.steam_flow * rise + self.blowdown_heat

    @property
    def likely_heat(self) -> Values:
        """The useful heat by the `load`, or at a usual one. It serves only to weigh two fuels."""
        load = known_or(self.load, _USUAL_LOAD) * (1 + self.error_in("load"))
        steam = load * (self.boiler.rated_steam_flow or np.nan)
        return steam * (self.steam.enthalpy - self.feedwater.enthalpy)

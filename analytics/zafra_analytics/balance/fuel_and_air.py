"""The first layer of an operating point: its inputs, and the fuel and air that they describe."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from zafra_analytics.balance.as_fired import as_fired, heat_of_other_sugars, with_more_heat
from zafra_analytics.balance.caching import DependencyCache, cached
from zafra_analytics.balance.inputs import (
    AIR_SIGNALS,
    ASH_SAMPLED,
    SUGARS,
    default_of,
    is_wet,
    usual_carbon_in_ash,
)
from zafra_analytics.physics import combustion, water
from zafra_analytics.physics.combustion import FiredFuel, Flame, Reactants
from zafra_core.arrays import Values, has_gaps, known_or
from zafra_core.glossary import SIGNALS
from zafra_core.plant import Boiler, Plant
from zafra_core.plant.fuel_gases import mix_gases
from zafra_core.quantities import NORMAL_FLOW, VOLUME_FLOW

# A lab's heating value further than this from the fuel's own is on the wrong basis, or mistyped.
_MAX_HHV_SURPRISE = 0.25


class FuelAndAir(DependencyCache):
    """`inputs` are signals in SI, each a number or an array of the one length.

    They may also hold the errors of what no instrument measures, which are otherwise 0:
    `heating_value`, `radiation_loss` and an unmetered `load` as shares of themselves, and
    `fuel_analysis` as kg of carbon more in a kg of dry fuel.
    """

    def __init__(self, plant: Plant, boiler: Boiler, inputs: Mapping[str, Values]) -> None:
        super().__init__()
        self.plant, self.boiler = plant, boiler
        self.barometer = plant.site.barometer
        self.declared_fuel = plant.fuel_named(boiler.fuel)
        # A NumPy number divided by zero is NaN or infinite, where a Python one raises.
        self.inputs: dict[str, Values] = {
            name: value if isinstance(value, np.ndarray) else np.float64(value)
            for name, value in inputs.items()
        }
        self._with_gaps = {name for name, value in self.inputs.items() if has_gaps(value)}

    def changed(self, **changes: Values | None) -> Self:
        """The same point with other inputs. A value of None removes one."""
        given = {name: value for name, value in changes.items() if value is not None}
        point = type(self)(self.plant, self.boiler, given)
        point.inputs = self.inputs | point.inputs
        point._with_gaps |= self._with_gaps - changes.keys()
        for name in changes.keys() - given:
            point.inputs.pop(name, None)
        point.reuse_from(self, changes.keys())
        return point

    def __contains__(self, name: str) -> bool:
        self._inputs_used.add(name)
        return name in self.inputs

    def __getitem__(self, name: str) -> Values:
        """A signal with its default resolved, or NaN."""
        if name not in self:
            return self._default(name)
        values = self.inputs[name]
        if name in self._with_gaps and not SIGNALS[name].essential:
            return known_or(values, self._default(name))
        return values

    def error_in(self, name: str) -> Values:
        return self.inputs[name] if name in self else 0.0

    def at_least_zero(self, name: str) -> Values:
        """An idle meter reads a little below zero."""
        return np.maximum(self[name], 0)

    @property
    @cached
    def _by_analysis(self) -> FiredFuel:
        """The main fuel, without the lab's heating value."""
        fuel = self.declared_fuel
        fired = as_fired(fuel, self["fuel_moisture"], self["fuel_ash"], self["fuel_temperature"])
        if any(name in self for name in SUGARS):
            more = heat_of_other_sugars(fuel, self["fuel_pol"], self["fuel_brix"])
            fired = with_more_heat(fired, more)
        return fired

    @property
    def lab_hhv_surprise(self) -> Values:
        """Above 1, the lab's heating value cannot be this fuel's, and is not used."""
        return np.abs(self["fuel_hhv"] / self._default("fuel_hhv") - 1) / _MAX_HHV_SURPRISE

    @property
    @cached
    def main_fuel(self) -> FiredFuel:
        fuel, carbon_error = self.declared_fuel, self.error_in("fuel_analysis")
        fired = self._by_analysis
        if "fuel_hhv" in self:
            more = self["fuel_hhv"] * (1 - fired.moisture) - fired.hhv
            fired = with_more_heat(fired, np.where(self.lab_hhv_surprise > 1, 0, more))
        if "heating_value" in self:
            fired = with_more_heat(fired, fired.hhv * self.error_in("heating_value"))
        if "fuel_analysis" in self:
            more = carbon_error * (1 - fired.moisture)
            other = "oxygen" if fuel.kind == "solid" else "hydrogen"
            less = {other: getattr(fired, other) - more}
            fired = dataclasses.replace(fired, carbon=fired.carbon + more, **less)
        return fired

    @property
    @cached
    def second_fuel(self) -> FiredFuel | None:
        if self.boiler.second_fuel is None:
            return None
        fuel = self.plant.fuel_named(self.boiler.second_fuel)
        return as_fired(fuel, fuel.moisture, fuel.ash, self["second_fuel_temperature"])

    @property
    @cached
    def metered_flow(self) -> Values:
        """Of the main fuel, in kg/s."""
        flow = self["fuel_flow"] * self._kg_per_unit("fuel_flow", self.boiler.fuel)
        return np.maximum(flow, 0) if self.boiler.second_fuel else np.where(flow > 0, flow, np.nan)

    @property
    @cached
    def second_flow(self) -> Values:
        if self.boiler.second_fuel is None:
            return 0.0
        per_unit = self._kg_per_unit("second_fuel_flow", self.boiler.second_fuel)
        return self.at_least_zero("second_fuel_flow") * per_unit

    @property
    @cached
    def humidity(self) -> Values:
        """In kmol of vapour per kmol of dry air: RH psat / (barometer - RH psat)."""
        vapour = self["relative_humidity"] * water.saturation_pressure(self["ambient_temperature"])
        return vapour / (self.barometer - vapour)

    @property
    @cached
    def carbon_per_ash(self) -> Values:
        """The kg of unburnt carbon that leave with a kg of the fuel's ash, by the ash balance.

        It is the sum of share * c / (1 - c) over fly ash, slag and pit ash, where c is the carbon
        in a sample of each, as a mass fraction.
        """

        def ratio(name: str) -> Values:
            return self[name] / (1 - self[name])

        total = fly = ratio("carbon_in_ash")
        shares = {
            "carbon_in_slag": self.boiler.slag_share,
            "carbon_in_pit_ash": self.boiler.pit_share,
        }
        for name, share in shares.items():
            if name in self:
                total = total + share * (ratio(name) - fly)
        return total

    @property
    def ash_sampled(self) -> Values:
        return self.inputs[ASH_SAMPLED] if ASH_SAMPLED in self else 0.0

    def carbon_in_ash_of(self, fuel: FiredFuel) -> Values:
        """In kg per kg of `main_fuel` or `second_fuel`.

        A sample is of both fuels' ash together. With none, each has the usual for its own kind.
        """
        ratio = self.carbon_per_ash
        if fuel is self.second_fuel:
            second = self.plant.fuel_named(str(self.boiler.second_fuel))
            usual = usual_carbon_in_ash(second, second.ash)
            ratio = np.where(self.ash_sampled, ratio, usual / (1 - usual))
        return fuel.ash * ratio

    @property
    @cached
    def particulate_carbon(self) -> Values | None:
        """What the scrubber catches and the stack lets out, in kg/s, where either is measured."""
        flows = [self["stack_particulates"]] if "stack_particulates" in self else []
        if "scrubber_carbon" in self:
            flows.append(self["scrubber_carbon"] * self.at_least_zero("scrubber_water_flow"))
        return sum(flows) if flows else None

    def burn(self, fuel: FiredFuel, unburnt: Values, signals: Sequence[str] = AIR_SIGNALS) -> Flame:
        """The flame that fits the first of these signals known in each row, possible or not."""
        reactants, co = combustion.reactants_of(fuel, unburnt), self.at_least_zero("co")
        flame = Flame(reactants, self._air(reactants, co, signals), self.humidity, co)
        if is_wet(self.boiler, "co"):
            co = co * flame.wet_amount / flame.dry_amount
            flame = Flame(reactants, self._air(reactants, co, signals), self.humidity, co)
        return flame

    def _default(self, name: str) -> Values:
        if leader := SIGNALS[name].follows:
            return self[leader]
        if name == "carbon_in_ash":
            return usual_carbon_in_ash(self.declared_fuel, self["fuel_ash"])
        if name == "fuel_hhv":
            return self._by_analysis.hhv / (1 - self["fuel_moisture"])
        return default_of(name, self.declared_fuel)

    def _air(self, fuel: Reactants, co: Values, signals: Sequence[str]) -> Values:
        air: Values = np.float64(np.nan)
        for count, name in enumerate(name for name in signals if name in self):
            if name == "excess_air":
                found = combustion.air_from_excess(fuel, self[name])
            else:
                solve = combustion.air_from_co2 if name == "co2" else combustion.air_from_o2
                found = solve(fuel, self[name], co, self.humidity, wet=is_wet(self.boiler, name))
            air = known_or(air, found) if count else found
            if not has_gaps(air):
                break
        return air

    def _kg_per_unit(self, name: str, fuel_name: str) -> float:
        signal, fuel = self.boiler.signals.get(name), self.plant.fuel_named(fuel_name)
        quantity = signal and signal.term and signal.term.quantity
        if quantity == NORMAL_FLOW:
            return mix_gases(fuel.composition).density if fuel.composition else np.nan
        return (fuel.density or np.nan) if quantity == VOLUME_FLOW else 1.0

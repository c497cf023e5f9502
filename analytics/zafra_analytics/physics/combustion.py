"""The element balance of combustion. Amounts are in kmol per kg of fuel as fired.

The equations here write A for dry air, D for dry gas, h for the air's humidity in kmol of vapour
per kmol of dry air, and o2, co2 and co for mole fractions. co is always of dry gas. C, W, N and E
are the `carbon`, `water`, `oxygen_needed` and `extra_dry_gas` of `Reactants`. Each kmol of CO
leaves half a kmol of O2 unused, so

    dry gas    D = A + E + co D / 2 = (A + E) / (1 - co / 2)
    wet gas    D + W + h A
    O2 left    0.2095 A - N + co D / 2
    CO2        C - co D
"""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zafra_analytics.physics.gas import DRY_AIR, MOLAR_MASS, OXYGEN_IN_AIR, Mixture
from zafra_core.arrays import Array, Mask, Values

CARBON_HEAT = 33_700e3  # J/kg, of unburnt carbon
CO_HEAT = 282_990e3  # J/kmol, of CO + O2 / 2 -> CO2
CARBON_MASS = 12.011  # kg/kmol, as are the next two
_H2_MASS = 2.016
_SULFUR_MASS = 32.06
# Past this many times the air needed, at about 19.3 % O2, an analyser is reading air.
MAX_AIR_RATIO = 12


@dataclass(frozen=True)
class FiredFuel:
    """Mass fractions as fired. The rest is per kg as fired, in J or J/K."""

    carbon: Values
    hydrogen: Values
    oxygen: Values
    nitrogen: Values
    sulfur: Values
    ash: Values
    moisture: Values
    hhv: Values
    lhv: Values
    heat_capacity: Values
    sensible_heat: Values
    """Above 25 °C."""

    def mixed_with(self, other: "FiredFuel", share: Values) -> "FiredFuel":
        """`share` is the other's, by mass."""
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in dataclasses.fields(self))
        return FiredFuel(*(own + share * (others - own) for own, others in pairs))


class Reactants(NamedTuple):
    """What a fuel brings to the flame."""

    carbon: Values
    sulfur: Values
    nitrogen: Values
    water: Values
    """Its moisture and what its hydrogen forms."""
    oxygen_needed: Values
    extra_dry_gas: Values
    """By how much the dry gas outnumbers the dry air, when all burns to CO2."""


def reactants_of(fuel: FiredFuel, unburnt_carbon: Values) -> Reactants:
    """In kmol per kg. Unburnt carbon, in kg per kg of fuel, takes no oxygen.

    From C + O2 -> CO2, S + O2 -> SO2 and H2 + O2 / 2 -> H2O, with the fuel's elements in kmol:

        oxygen_needed = C + S + H2 / 2 - O2
        extra_dry_gas = N2 - (H2 / 2 - O2)
        water         = H2 + moisture

    >>> methane = FiredFuel(12.011, 4.032, *[0] * 9)  # a kmol of it
    >>> reactants_of(methane, 0).oxygen_needed
    2.0
    """
    carbon = (fuel.carbon - unburnt_carbon) / CARBON_MASS
    hydrogen, sulfur = fuel.hydrogen / _H2_MASS, fuel.sulfur / _SULFUR_MASS
    nitrogen = fuel.nitrogen / MOLAR_MASS["N2"]
    to_water = hydrogen / 2 - fuel.oxygen / MOLAR_MASS["O2"]
    return Reactants(
        carbon=carbon,
        sulfur=sulfur,
        nitrogen=nitrogen,
        water=hydrogen + fuel.moisture / MOLAR_MASS["H2O"],
        oxygen_needed=carbon + sulfur + to_water,
        extra_dry_gas=nitrogen - to_water,
    )


def air_from_o2(fuel: Reactants, o2: Values, co: Values, humidity: Values, *, wet: bool) -> Values:
    """The dry air A, in kmol per kg, that leaves the mole fraction `o2` in dry or wet gas.

    It solves the oxygen balance, in the symbols at the top of this module:

        o2 (D + W + h A) = 0.2095 A - N + co D / 2

    With D = (A + E) / (1 - co / 2) and net = (o2 - co / 2) / (1 - co / 2), that is

        A = (N + net E + o2 W) / (0.2095 - net - o2 h)

    For an analyser of dry gas, W and h are 0.

    >>> methane = reactants_of(FiredFuel(12.011, 4.032, *[0] * 9), 0)
    >>> round(air_from_o2(methane, 0.03, 0.0, 0.0, wet=False), 2)  # (2 - 0.03) / (0.2095 - 0.03)
    10.97
    """
    net = (o2 - co / 2) / (1 - co / 2)
    oxygen = fuel.oxygen_needed + net * fuel.extra_dry_gas
    if wet:
        return (oxygen + o2 * fuel.water) / (OXYGEN_IN_AIR - net - o2 * humidity)
    return oxygen / (OXYGEN_IN_AIR - net)


def air_from_co2(
    fuel: Reactants, co2: Values, co: Values, humidity: Values, *, wet: bool
) -> Values:
    """The dry air A, in kmol per kg, that dilutes the CO2 to the mole fraction `co2`.

    It solves the carbon balance, in the symbols at the top of this module:

        co2 (D + W + h A) = C - co D

    With D = (A + E) / (1 - co / 2) and oxides = (co2 + co) / (1 - co / 2), that is

        A = (C - oxides E - co2 W) / (oxides + co2 h)

    For an analyser of dry gas, W and h are 0.
    """
    oxides = (co2 + co) / (1 - co / 2)
    carbon = fuel.carbon - oxides * fuel.extra_dry_gas
    if wet:
        return (carbon - co2 * fuel.water) / (oxides + co2 * humidity)
    return carbon / oxides


def air_from_excess(fuel: Reactants, excess_air: Values) -> Values:
    """In kmol of dry air per kg: A = (1 + excess_air) N / 0.2095."""
    return (1 + excess_air) * fuel.oxygen_needed / OXYGEN_IN_AIR


@dataclass(frozen=True)
class Flame:
    """What goes in and comes out. All of it is linear in the fuel, so fuels add."""

    fuel: Reactants
    dry_air: Values
    humidity: Values
    co: Values

    @cached_property
    def air(self) -> Mixture:
        dry = {species: share * self.dry_air for species, share in DRY_AIR.items()}
        return {**dry, "H2O": self.humidity * self.dry_air}

    @cached_property
    def dry_amount(self) -> Values:
        return (self.dry_air + self.fuel.extra_dry_gas) / (1 - self.co / 2)

    @cached_property
    def dry_gas(self) -> Mixture:
        monoxide = self.co * self.dry_amount
        sulfurous = {"SO2": self.fuel.sulfur} if np.any(self.fuel.sulfur > 0) else {}
        return {
            "CO2": self.fuel.carbon - monoxide,
            "CO": monoxide,
            **sulfurous,
            "O2": self.air["O2"] - self.fuel.oxygen_needed + monoxide / 2,
            "N2": self.air["N2"] + self.fuel.nitrogen,
            "Ar": self.air["Ar"],
        }

    @cached_property
    def vapour(self) -> Values:
        return self.fuel.water + self.air["H2O"]

    @property
    def wet_gas(self) -> Mixture:
        return {**self.dry_gas, "H2O": self.vapour}

    @property
    def wet_amount(self) -> Values:
        return self.dry_amount + self.vapour

    @property
    def excess_air(self) -> Array:
        """Relative to the air for the carbon that really burns."""
        return np.asarray(self.air["O2"] / self.fuel.oxygen_needed - 1)

    @property
    def air_is_possible(self) -> Mask:
        oxygen = self.air["O2"]
        in_range = (oxygen > 0) & (oxygen < MAX_AIR_RATIO * self.fuel.oxygen_needed)
        return np.asarray(in_range & (self.dry_gas["O2"] > -1e-12))

    @property
    def possible(self) -> Mask:
        """Whether a fire can give this gas."""
        return self.air_is_possible & (self.dry_gas["CO2"] >= 0)

    def where_possible(self) -> "Flame":
        possible = self.possible
        if possible.all():
            return self
        return dataclasses.replace(self, dry_air=np.where(possible, self.dry_air, np.nan))

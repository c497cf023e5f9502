"""Flue gas as it flows through a duct. Pressures are in Pa and temperatures in K."""

from typing import NamedTuple

import numpy as np

from zafra_analytics.physics import gas, water
from zafra_analytics.physics.gas import Mixture
from zafra_analytics.physics.gas_tables import TRANSPORT_TEMPERATURES, tabulated
from zafra_core.arrays import Array, Values

_MM_OF_MERCURY = 133.322  # Pa
_SULFUR_TO_TRIOXIDE = 0.02
# Traces of other species are taken to behave as the mean of these.
_MAIN_SPECIES = ("N2", "O2", "CO2", "H2O")


class Transport(NamedTuple):
    density: Array  # kg/m³
    viscosity: Array  # Pa s
    conductivity: Array  # W/m K
    prandtl: Array


def amount_of(mixture: Mixture) -> Array:
    return np.asarray(sum(mixture.values()))


def mass_of(mixture: Mixture) -> Array:
    return np.asarray(sum(gas.MOLAR_MASS[name] * amount for name, amount in mixture.items()))


def scaled(mixture: Mixture, factor: Values) -> dict[str, Values]:
    return {species: amount * factor for species, amount in mixture.items()}


def water_dew_point(mixture: Mixture, pressure: Values) -> Array:
    """In K: the saturation temperature at the vapour's partial pressure.

    >>> round(float(water_dew_point({"H2O": 1.0, "N2": 4.0}, 1e5)[0]) - 273.15)  # 20 kPa
    60
    """
    return water.saturation_temperature(pressure * mixture["H2O"] / amount_of(mixture))


def acid_dew_point(mixture: Mixture, pressure: Values) -> Array:
    """That of sulfuric acid in K, or NaN with no sulfur.

    By Verhoff and Banchero (1974), at second hand, with partial pressures in mmHg:

        1000 / T = 2.276 - 0.0294 ln pH2O - 0.0858 ln pSO3 + 0.0062 ln pH2O ln pSO3

    It takes 2 % of the SO2 to become SO3. Alkaline ash binds some, so for biomass it errs high.
    """
    millimetres = pressure / _MM_OF_MERCURY / amount_of(mixture)
    trioxide = _SULFUR_TO_TRIOXIDE * np.asarray(mixture.get("SO2", 0.0)) * millimetres
    acid = np.log(np.where(trioxide > 0, trioxide, np.nan))
    vapour = np.log(mixture["H2O"] * millimetres)
    return np.asarray(1000 / (2.276 - 0.0294 * vapour - 0.0858 * acid + 0.0062 * vapour * acid))


def transport(mixture: Mixture, temperature: Values, pressure: Values) -> Transport:
    """An ideal gas's properties, with CoolProp's viscosity and conductivity for each species.

    Those two are mixed by the rule that Herning and Zipperer (1936, at second hand) give for
    viscosity. x is a species' mole fraction and M its molar mass:

        mu = sum(x sqrt(M) mu) / sum(x sqrt(M))
        density = p M / (R T),  Pr = cp mu / k
    """
    weights = {name: mixture.get(name, 0.0) * gas.MOLAR_MASS[name] ** 0.5 for name in _MAIN_SPECIES}
    viscosity, conductivity = (
        sum(
            weight * np.interp(temperature, TRANSPORT_TEMPERATURES, tabulated(species, name))
            for species, weight in weights.items()
        )
        / amount_of(weights)
        for name in ("viscosity", "conductivity")
    )
    mass = mass_of(mixture)
    capacity = (gas.enthalpy(mixture, temperature + 1) - gas.enthalpy(mixture, temperature)) / mass
    density = pressure * mass / (amount_of(mixture) * gas.GAS_CONSTANT * temperature)
    return Transport(density, viscosity, conductivity, capacity * viscosity / conductivity)

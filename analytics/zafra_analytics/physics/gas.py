"""Ideal-gas mixtures, given as kmol of each species. Temperatures are in K."""

import functools
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from zafra_analytics.physics import gas_tables
from zafra_analytics.physics.gas_tables import THERMAL_GRID, tabulated
from zafra_analytics.physics.lookup import CellLines
from zafra_core.arrays import Array, Values

Mixture: TypeAlias = Mapping[str, Values]

FREEZING = 273.15
REFERENCE_TEMPERATURE = gas_tables.REFERENCE_TEMPERATURE
GAS_CONSTANT = 8314.462618  # J/kmol K
MOLAR_MASS = {  # kg/kmol
    "N2": 28.014,
    "O2": 31.998,
    "Ar": 39.948,
    "CO2": 44.009,
    "H2O": 18.015,
    "CO": 28.010,
    "SO2": 64.058,
}
OXYGEN_IN_AIR = 0.2095
DRY_AIR = {"N2": 0.7812, "O2": OXYGEN_IN_AIR, "Ar": 0.0093}

_USUAL_HEAT_CAPACITY = 36e3  # J/kmol K


class _Table(NamedTuple):
    enthalpy: CellLines
    entropy: CellLines


def enthalpy(mixture: Mixture, temperature: Values) -> Array:
    """Sensible heat above 25 °C, in J.

    >>> round(float(enthalpy({"CO2": 1.0}, 500.0)) / 1e6, 1)  # JANAF: 8.305 kJ/mol
    8.3
    """
    return weighted(mixture, molar_enthalpies(temperature, mixture))


def entropy(mixture: Mixture, temperature: Values) -> Array:
    """Entropy above that at 25 °C and the same pressure, in J/K."""
    cell = THERMAL_GRID.cell(temperature)
    return weighted(mixture, {name: _table(name).entropy.at(cell, temperature) for name in mixture})


def molar_enthalpies(temperature: Values, species: Iterable[str] = MOLAR_MASS) -> dict[str, Array]:
    """Each species' sensible heat above 25 °C, in J/kmol."""
    cell = THERMAL_GRID.cell(temperature)
    return {name: _table(name).enthalpy.at(cell, temperature) for name in species}


def weighted(mixture: Mixture, per_kmol: Mapping[str, Values]) -> Array:
    """The mixture's total of a property that is known for a kmol of each species."""
    first, *others = [amount * per_kmol[species] for species, amount in mixture.items()]
    return np.asarray(sum(others, first))


def temperature_at(mixture: Mixture, heat: Values) -> Array:
    """The T at which `enthalpy(mixture, T)` is this heat in J, to about 0.01 K.

    >>> round(float(temperature_at({"N2": 2.0}, 2 * 21.463e6)))  # JANAF: 1000 K
    1000
    """
    rise = heat / (_USUAL_HEAT_CAPACITY * sum(mixture.values()))
    # Two of Newton's steps, on the table's own slopes. It runs for every minute, so not by SciPy.
    temperature = np.clip(REFERENCE_TEMPERATURE + rise, THERMAL_GRID.nodes[1], 2500)
    lines = {species: _table(species).enthalpy for species in mixture}
    for _ in range(2):
        cell = THERMAL_GRID.cell(temperature)
        intercept = weighted(mixture, {name: line.intercept[cell] for name, line in lines.items()})
        slope = weighted(mixture, {name: line.slope[cell] for name, line in lines.items()})
        temperature = (heat - intercept) / slope
    return np.asarray(temperature)


@functools.cache
def _table(species: str) -> _Table:
    enthalpies, entropies = tabulated(species, "enthalpy"), tabulated(species, "entropy")
    return _Table(THERMAL_GRID.lines(enthalpies), THERMAL_GRID.lines(entropies))

"""Properties of the species of flue gas at low pressure, tabulated from CoolProp.

They are kept in a generated file, since CoolProp is slow to load its fluids.
"""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

from zafra_analytics.physics.lookup import LookupGrid
from zafra_core.arrays import Array

TABLES = Path(__file__).with_name("gas_tables.json")
REFERENCE_TEMPERATURE = 298.15
# Straight lines between the nodes err by under 0.01 K.
THERMAL_GRID = LookupGrid(REFERENCE_TEMPERATURE - 75, REFERENCE_TEMPERATURE + 2800, cells=575)
TRANSPORT_TEMPERATURES = np.arange(280.0, 1301.0, 20.0)


@functools.cache
def tabulated(species: str, name: str) -> Array:
    """In SI: `viscosity` or `conductivity`, or on the thermal grid `enthalpy` or `entropy`.

    Those two are of a kmol of ideal gas, above 25 °C.
    """
    return np.array(_tables()[f"{species} {name}"])


@functools.cache
def _tables() -> Any:
    return json.loads(TABLES.read_bytes())

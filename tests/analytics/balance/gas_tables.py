"""Writes the gases' properties from CoolProp: python -m tests.analytics.balance.gas_tables"""

import json

import numpy as np

from zafra_analytics.physics import gas_tables
from zafra_analytics.physics.coolprop import CoolProp
from zafra_analytics.physics.gas import MOLAR_MASS

FLUIDS = {"N2": "Nitrogen", "O2": "Oxygen", "Ar": "Argon", "H2O": "Water"}
WITH_TRANSPORT = ("N2", "O2", "CO2", "H2O")


def from_coolprop():
    tables = {}
    for species in MOLAR_MASS:
        state = CoolProp.AbstractState("HEOS", FLUIDS.get(species, species))
        state.specify_phase(CoolProp.iphase_gas)
        rows = []
        for temperature in (gas_tables.REFERENCE_TEMPERATURE, *gas_tables.THERMAL_GRID.nodes):
            state.update(CoolProp.DmolarT_INPUTS, 1e-3 / temperature, temperature)
            rows.append((state.hmolar_idealgas(), state.smolar_idealgas()))
        for name, per_kmol in zip(("enthalpy", "entropy"), 1000 * np.array(rows).T, strict=True):
            tables[f"{species} {name}"] = (per_kmol[1:] - per_kmol[0]).tolist()
        for temperature in gas_tables.TRANSPORT_TEMPERATURES if species in WITH_TRANSPORT else ():
            state.update(CoolProp.DmolarT_INPUTS, 0.1, temperature)
            tables.setdefault(f"{species} viscosity", []).append(state.viscosity())
            tables.setdefault(f"{species} conductivity", []).append(state.conductivity())
    return tables


if __name__ == "__main__":
    lines = (f'"{name}": {json.dumps(values)}' for name, values in from_coolprop().items())
    gas_tables.TABLES.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

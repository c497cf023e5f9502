import json
import subprocess
import sys

import pytest

from tests.analytics.balance.gas_tables import from_coolprop
from zafra_analytics.physics.gas_tables import TABLES


def test_the_kept_gas_tables_are_coolprops():
    kept, wanted = json.loads(TABLES.read_bytes()), from_coolprop()
    assert list(kept) == list(wanted)
    for name, values in wanted.items():
        scale = max(map(abs, values))
        assert kept[name] == pytest.approx(values, rel=1e-9, abs=1e-12 * scale), name


@pytest.mark.parametrize("first", ["", "import CoolProp"])
def test_a_notebook_can_import_coolprop_before_or_after_zafra(first):
    script = f"""{first}
import sys
from zafra_analytics.physics.water import water_at
steam = water_at(3e6, 500.0).enthalpy[0]
print("package", "CoolProp" in sys.modules)
import CoolProp.CoolProp as own
print(round(steam), round(own.PropsSI("Tcrit", "Nitrogen")))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    # IAPWS-IF97, table 5, and Span et al. (2000).
    assert {f"package {bool(first)}", "975542 126"} <= set(done.stdout.splitlines()), done.stderr

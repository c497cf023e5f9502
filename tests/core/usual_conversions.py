"""Writes pint's answers for the usual units: python -m tests.core.usual_conversions"""

import json
from contextlib import suppress
from unittest.mock import patch

from zafra_core import quantities, units
from zafra_core.conversions import KEPT_ANSWERS, ask_pint

QUANTITIES = [one for one in vars(quantities).values() if isinstance(one, quantities.Quantity)]
# Besides each quantity's examples.
ALSO_USUAL = "barg,bara,psi g,psia,kPa g,kPa a,MPa g,kg/cm2 g,kg/cm2 a,kgf/cm2 a,t/d,klb"


def answers():
    """As the text of the file. Each unit is tried as every quantity, as the importer does."""
    usual = [*(unit for one in QUANTITIES for unit in one.examples), *ALSO_USUAL.split(",")]
    with (
        patch.object(units, "conversion_to", side_effect=ask_pint) as asked,
        patch.object(units, "_conversion", units._conversion.__wrapped__),
    ):
        for unit in usual:
            for quantity in QUANTITIES:
                with suppress(ValueError):
                    units.parse_unit.__wrapped__(unit, quantity)
    every_si = sorted({one.si for one in QUANTITIES})
    lines = [
        f'"{unit}": {json.dumps({si: got for si in every_si if (got := ask_pint(si, unit))})}'
        for unit in sorted({call.args[1] for call in asked.mock_calls})
    ]
    return f'{{"si": {json.dumps(every_si)},\n"units": {{\n' + ",\n".join(lines) + "\n}}\n"


if __name__ == "__main__":
    KEPT_ANSWERS.write_text(answers(), encoding="utf-8")

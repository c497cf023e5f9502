"""The scale and offset of a unit onto SI, by pint.

pint takes a fifth of a second to load, and much memory. So its answers for the usual units are
kept in a generated file, and it is loaded only for another unit.
"""

import functools
import json
import sys
from pathlib import Path
from typing import Any

KEPT_ANSWERS = Path(__file__).with_name("usual_conversions.json")


def conversion_to(si: str, unit: str) -> tuple[float, float] | None:
    """Both are as pint spells them. None if they are not of one kind.

    >>> conversion_to("Pa", "bar**1"), conversion_to("K", "bar**1")
    ((100000.0, 0.0), None)
    """
    kept = _kept_answers()
    if si not in kept["si"] or unit not in kept["units"]:
        return ask_pint(si, unit)
    answer = kept["units"][unit].get(si)
    return (answer[0], answer[1]) if answer else None


def ask_pint(si: str, unit: str) -> tuple[float, float] | None:
    registry = _registry()
    try:
        zero, one = (registry.Quantity(x, unit).m_as(si) for x in (0.0, 1.0))
    except (AttributeError, TypeError, ValueError):  # the bases of pint's errors
        return None
    return float(f"{one - zero:.12g}"), float(f"{zero:.12g}")


@functools.cache
def _kept_answers() -> Any:
    return json.loads(KEPT_ANSWERS.read_bytes())


@functools.cache
def _registry() -> Any:
    # pint imports SciPy if it can, for nothing that we use, and the collector must not load it.
    hidden = "scipy" not in sys.modules
    if hidden:
        sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        import pint
    finally:
        if hidden:
            del sys.modules["scipy"]
    registry: Any = pint.UnitRegistry()
    registry.define("normal_m3 = [normal_volume]")  # at 0 °C and 101.325 kPa
    return registry

"""Expected factors are those of NIST Special Publication 811, appendix B."""

import pytest

from tests.core.usual_conversions import answers
from zafra_core import quantities as q
from zafra_core.conversions import KEPT_ANSWERS
from zafra_core.units import barometer_at, parse_measure, parse_unit

POUND, PSI, KGF_CM2, AIR = 0.45359237, 6894.757, 98066.5, 90_000.0


@pytest.mark.parametrize(
    ("text", "quantity", "si"),
    [
        ("36 t/h", q.MASS_FLOW, 10),
        ("36 T/H", q.MASS_FLOW, 10),
        ("36 tph", q.MASS_FLOW, 10),
        ("3600 Kg/h", q.MASS_FLOW, 1),
        ("3.6 klb/h", q.MASS_FLOW, POUND),
        ("3600 lb/hr", q.MASS_FLOW, POUND),
        ("19 bar a", q.PRESSURE, 19e5),
        ("19 bara", q.PRESSURE, 19e5),
        ("19 bar(g)", q.PRESSURE, 19e5 + AIR),
        ("19barg", q.PRESSURE, 19e5 + AIR),
        ("6,2 MPa a", q.PRESSURE, 6.2e6),
        ("6.2 mpa g", q.PRESSURE, 6.2e6 + AIR),
        ("100 kPag", q.PRESSURE, 1e5 + AIR),
        ("18 kgf/cm2 g", q.PRESSURE, 18 * KGF_CM2 + AIR),
        ("18 kg/cm² abs", q.PRESSURE, 18 * KGF_CM2),
        ("18 ata", q.PRESSURE, 18 * KGF_CM2),
        ("250 psig", q.PRESSURE, 250 * PSI + AIR),
        ("250 PSIA", q.PRESSURE, 250 * PSI),
        ("100 °C", q.TEMPERATURE, 373.15),
        ("100 ºC", q.TEMPERATURE, 373.15),
        ("−5 degC", q.TEMPERATURE, 268.15),
        ("212 °F", q.TEMPERATURE, 373.15),
        ("300 K", q.TEMPERATURE, 300),
        ("18 degF", q.TEMPERATURE_DIFFERENCE, 10),
        ("500 ppm", q.FRACTION, 5e-4),
        ("50,5\u00a0%", q.FRACTION, 0.505),
        ("1 kcal/kg", q.SPECIFIC_ENERGY, 4186.8),
        ("1 Btu/lb", q.SPECIFIC_ENERGY, 2326),
        ("3600 Nm³/h", q.NORMAL_FLOW, 1),
        ("1 Btu/h ft2 °F", q.HEAT_TRANSFER, 5.678263),
        ("41.6 W/m2 K", q.HEAT_TRANSFER, 41.6),
    ],
)
def test_units_that_mills_use(text, quantity, si):
    assert parse_measure(text, quantity).si(AIR) == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize("unit", ["bar", "psi", "MPa", "kPa", "Pa", "kgf/cm2", "atm"])
def test_a_pressure_must_say_gauge_or_absolute(unit):
    with pytest.raises(ValueError, match="gauge or absolute"):
        parse_unit(unit, q.PRESSURE)


@pytest.mark.parametrize(
    ("text", "quantity", "message"),
    [
        ("45", q.MASS_FLOW, '"45 t/h"'),
        (True, q.MASS_FLOW, "with its unit"),
        ("45 ton/h", q.MASS_FLOW, "not a unit of mass flow"),
        ("45 m3/h", q.NORMAL_FLOW, "Nm3/h"),
        ("45 9**9**9", q.MASS_FLOW, "not a unit"),
        ("45 degC/h", q.TEMPERATURE, "not a unit of temperature"),
        ("45 deg", q.FRACTION, "not a unit"),
        ("19,250 kJ/kg", q.SPECIFIC_ENERGY, "19250 or 19.250"),
        ("1e999 K", q.TEMPERATURE, "not a number"),
    ],
)
def test_what_is_not_a_measure_is_refused_with_the_mend(text, quantity, message):
    with pytest.raises(ValueError, match=message):
        parse_measure(text, quantity)


def test_the_barometer_follows_the_standard_atmosphere():
    assert barometer_at(1000) == pytest.approx(89_875, abs=2)  # ISO 2533


def test_the_kept_conversions_are_pints():
    assert KEPT_ANSWERS.read_text(encoding="utf-8") == answers()


def test_a_unit_that_is_not_kept_is_still_understood():
    assert "torr" not in KEPT_ANSWERS.read_text(encoding="utf-8")
    assert parse_measure("760 torr a", q.PRESSURE).si() == pytest.approx(101_325)

"""Units as mills write them, turned into a scale and an offset onto SI."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import TypeVar

from zafra_core.arrays import Array
from zafra_core.conversions import conversion_to
from zafra_core.message import Message
from zafra_core.quantities import (
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    Quantity,
)

Number = TypeVar("Number", float, Array)

STANDARD_ATMOSPHERE = 101_325.0
LONGEST_UNIT = 40

# Words that pint lacks or takes for something else. Steam tables use the international calorie.
_WORDS = {
    "%": "percent", "pct": "percent", "ppmv": "ppm", "vppm": "ppm",
    "c": "degC", "degc": "degC", "f": "degF", "degf": "degF", "k": "K",
    "kg": "kg", "kgf": "kgf", "kp": "kgf", "t": "tonne", "tn": "tonne", "tm": "tonne",
    "lb": "lb", "lbs": "lb", "lbm": "lb", "klb": "kilopound", "klbs": "kilopound",
    "h": "hour", "hr": "hour", "hora": "hour", "d": "day", "seg": "s", "s": "s",
    "nm": "normal_m", "bar": "bar", "psi": "psi", "kpa": "kPa", "pa": "Pa",
    "kj": "kJ", "kw": "kW", "btu": "Btu_it", "mmbtu": "megaBtu_it",
    "cal": "cal_it", "kcal": "kilocal_it", "gcal": "gigacal_it",
    "mmh2o": "mmH2O", "mmca": "mmH2O", "inh2o": "inH2O",
}  # fmt: skip
_PHRASES = {
    "tph": "t/h", "kpph": "klb/h", "pph": "lb/h", "mpa": "MPa", "ata": "at a", "atg": "at g",
    "tch": "t/h", "tcd": "t/d", "t/día": "t/d", "t/dia": "t/d",
    "atü": "at g", "%vol": "%", "% vol": "%", "vol%": "%", "vol %": "%",
}  # fmt: skip
_PRESSURE_KIND = re.compile(
    r"(.*?)\s*\(?(?:(g|gauge|man|rel)|(a|abs|absolute))\.?\)?", flags=re.IGNORECASE
)
_FACTOR = re.compile(r"([A-Za-z%]+(?:2O)?)\^?([23]?)")
_NUMBER = re.compile(r"\s*([-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?)\s*(.*?)\s*", flags=re.DOTALL)


@dataclass(frozen=True)
class Unit:
    text: str
    scale: float = 1.0
    offset: float = 0.0
    gauge: bool = False

    def to_si(self, value: Number, barometer: float = STANDARD_ATMOSPHERE) -> Number:
        return value * self.scale + (barometer if self.gauge else self.offset)

    def from_si(self, value: Number, barometer: float = STANDARD_ATMOSPHERE) -> Number:
        return (value - (barometer if self.gauge else self.offset)) / self.scale


@dataclass(frozen=True)
class Measure:
    """A number with the unit it was written in."""

    value: float
    unit: Unit

    def si(self, barometer: float = STANDARD_ATMOSPHERE) -> float:
        return self.unit.to_si(self.value, barometer)

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit.text}"


def barometer_at(altitude: float) -> float:
    """Air pressure in Pa at an altitude in m, by the ISO 2533 standard atmosphere.

    >>> round(barometer_at(2000))
    79495
    """
    return STANDARD_ATMOSPHERE * math.pow(1 - 2.25577e-5 * altitude, 5.25588)


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str, quantity: Quantity) -> Unit:
    """Understand a unit, or raise ValueError with the mend.

    >>> parse_unit("kgf/cm² g", PRESSURE).to_si(1.0)
    199391.5
    """
    spelled = unicodedata.normalize("NFKC", re.sub("[°º˚] ?", "deg", text)).strip()
    spelled = _PHRASES.get(spelled.lower(), spelled)
    if quantity == PRESSURE:
        return _pressure_unit(text, spelled)
    conversion = _conversion(spelled, quantity)
    if conversion is None:
        raise ValueError(_not_a_unit(text, quantity))
    return Unit(text, *conversion)


def parse_measure(text: object, quantity: Quantity) -> Measure:
    """Understand a number with its unit, or raise ValueError with the mend.

    >>> parse_measure("1,5 bar a", PRESSURE).si()
    150000.0
    """
    found = _NUMBER.fullmatch(str(text).replace("−", "-")[:200])
    if not found or not found[2]:
        number = found[1] if found else "10"
        raise ValueError(
            Message(
                'needs a number with its unit, in quotes, such as "{number} {unit}".',
                number=number,
                unit=quantity.examples[0],
            )
        )
    return Measure(parse_number(found[1]), parse_unit(found[2], quantity))


def parse_number(text: str) -> float:
    """Read a typed number with a decimal point or comma, refusing one that reads two ways."""
    text = text.strip()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(
            Message(
                '"{text}" reads two ways. Write {whole} or {fraction}.',
                text=text,
                whole=text.replace(",", ""),
                fraction=text.replace(",", "."),
            )
        )
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(
            Message('"{text}" is not a number. Write it with no thousands marks.', text=text)
        )
    return number


def _pressure_unit(text: str, spelled: str) -> Unit:
    if _conversion(spelled, PRESSURE):
        raise ValueError(
            Message(
                '"{text}" does not say gauge or absolute. Write "{text} g" or "{text} a".',
                text=text,
            )
        )
    kind = _PRESSURE_KIND.fullmatch(spelled)
    conversion = kind and _conversion(_PHRASES.get(kind[1].lower(), kind[1]), PRESSURE)
    if not kind or not conversion:
        raise ValueError(_not_a_unit(text, PRESSURE))
    return Unit(text, conversion[0], gauge=bool(kind[2]))


def _not_a_unit(text: str, quantity: Quantity) -> str:
    mistake = Message('"{text}" is not a unit of {quantity}. Use {units}.')
    return mistake.fill(text=text, quantity=quantity.name, units=", ".join(quantity.examples))


@functools.lru_cache(maxsize=1024)  # a refusal too, which `parse_unit` cannot keep
def _conversion(spelled: str, quantity: Quantity) -> tuple[float, float] | None:
    """Scale and offset onto SI, or None if `spelled` is no unit of this quantity."""
    if quantity in (PRESSURE, PRESSURE_DIFFERENCE):
        spelled = re.sub(r"(?i)^kg/cm", "kgf/cm", spelled)
    # To pint, an angle is as dimensionless as a percentage.
    if quantity.si == "dimensionless" and re.search("deg|rad", spelled):
        return None
    expression = _expression(spelled, differences=quantity != TEMPERATURE)
    return conversion_to(quantity.si, expression) if expression else None


def _expression(spelled: str, *, differences: bool) -> str | None:
    """Respell for pint. As engineers write it, all that follows a slash divides."""
    if len(spelled) > LONGEST_UNIT:
        return None
    factors = []
    for position, part in enumerate(spelled.split("/")):
        for word in re.sub(r"[·*.()-]|(?=deg)", " ", part).split():
            factor = _FACTOR.fullmatch(word)
            # A "ton" is 1000 kg in Brazil and 907 kg in the United States.
            if not factor or factor[1].lower() in ("ton", "tons"):
                return None
            name, power = _WORDS.get(factor[1].lower(), factor[1]), int(factor[2] or 1)
            if name == "normal_m" and power == 3:
                name, power = "normal_m3", 1
            if differences and name in ("degC", "degF"):
                name = f"delta_{name}"
            factors.append(f"{name}**{-power if position else power}")
    return "*".join(factors) or None

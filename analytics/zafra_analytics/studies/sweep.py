"""One input over a range, with all the others as they are."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from zafra_analytics.balance.inputs import AIR_SIGNALS, is_wet, least_safe_excess_air
from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.physics import flue
from zafra_analytics.studies.engine.comparison import (
    Modification,
    at_load,
    compare,
    makes_known_steam,
)
from zafra_analytics.studies.engine.findings import Findings, LinePlot, PlotLine
from zafra_analytics.studies.engine.notes import Flag, refuse_any
from zafra_analytics.studies.engine.savings import Worth
from zafra_analytics.studies.engine.settings import StudySettings
from zafra_analytics.studies.engine.source import StudySource
from zafra_analytics.studies.engine.terms import TERMS
from zafra_core import quantities
from zafra_core.arrays import Mask, Values, known_or
from zafra_core.errors import suggest
from zafra_core.glossary import RESULTS, SIGNALS, Term
from zafra_core.message import Message
from zafra_core.plant.section import Mistakes
from zafra_core.presentation.values import Amount
from zafra_core.units import parse_measure

MAX_STEPS = 101
# Of excess air. A change of moisture at the same O2 moves it by less than this.
_AIR_ROUNDING = 0.02
# Flows that follow from a change, and are no way to make one.
_OUTCOMES = (
    "fuel_flow", "second_fuel_flow", "flue_gas_flow", "feedwater_flow", "panela_flow",
    "spray_flow", "firing_rate", "firing",
)  # fmt: skip
INPUTS = {name: term for name, term in SIGNALS.items() if name not in _OUTCOMES} | {
    "excess_air": replace(SIGNALS["excess_air"], label=RESULTS["excess_air"].label),
    "load": Term("load", quantities.FRACTION, "%", TERMS["load"].label, (1, 200), 0),
    "blowdown": Term("blowdown", quantities.FRACTION, "%", TERMS["blowdown"].label, (0, 50)),
}
_SAVINGS_SHOWN = ("efficiency_gain", "fuel_saved", "fuel_saved_harvest", "money_saved_harvest")
_DIFFERENCES = {
    quantities.TEMPERATURE: (quantities.TEMPERATURE_DIFFERENCE, "K"),
    quantities.PRESSURE: (quantities.PRESSURE_DIFFERENCE, "bar"),
}


class SweepSettings(StudySettings):
    input: str
    relative: bool = False
    """Whether the values are changes to what the boiler has, such as "-10 K"."""
    start: float | None = Field(None, alias="from")
    end: float | None = Field(None, alias="to")
    steps: int = Field(11, ge=2, le=MAX_STEPS)
    values: tuple[float, ...] = ()

    @property
    def term(self) -> Term:
        return swept_term(self.input, self.relative)

    @property
    def points(self) -> list[float]:
        if self.start is None or self.end is None:
            return list(self.values)
        return [float(value) for value in np.linspace(self.start, self.end, self.steps)]

    @classmethod
    def check_keys(cls, written: Mapping[str, Any], mistakes: Mistakes) -> None:
        for key in ("from", "to", "steps"):
            if "values" in written and key in written:
                mistakes.add(Message("does not go with values. Remove one of the two."), key)
            elif "values" not in written and key not in written and key != "steps":
                mistakes.add(Message("is missing. Give from and to, or a list of values."), key)

    @field_validator("input")
    @classmethod
    def _is_an_input(cls, name: str) -> str:
        if name not in INPUTS:
            raise ValueError(
                Message('"{name}" is not an input of the balance.', name=name)
                + " "
                + suggest(name, INPUTS)
            )
        return name

    @field_validator("start", "end", mode="plain")
    @classmethod
    def _read_value(cls, text: object, info: ValidationInfo) -> float:
        return _value(text, info)

    @field_validator("values", mode="plain")
    @classmethod
    def _read_values(cls, written: object, info: ValidationInfo) -> tuple[float, ...]:
        texts = written if isinstance(written, list) else [written]
        if not 1 <= len(texts) <= MAX_STEPS:
            raise ValueError(
                Message('needs 1 to {most} values, such as ["4 %", "6 %"].', most=MAX_STEPS)
            )
        return tuple(_value(text, info) for text in texts)


def study_sweep(source: StudySource, settings: SweepSettings) -> Findings:
    worth = Worth(source, settings)
    refuse_any(source.plant, _obstacles(source.typical, settings))
    points, term = settings.points, settings.term
    cures = [functools.partial(_set, settings, value) for value in points]
    for cure in cures:
        refuse_any(source.plant, cure(source.typical).faults)
    comparison = compare(source, cures)
    names = [Amount(term, value) for value in points]
    safe = [not np.any(_starved(source.typical, cure(source.typical).after)) for cure in cures]
    findings = worth.side_by_side(comparison.before, comparison.outcomes, names, eligible=safe)
    findings.swept = term
    shown = ("efficiency_lhv", "efficiency_hhv", "exergy_efficiency", "excess_air", "fuel_flow")
    findings.compared = [RESULTS[name] for name in shown]
    findings.compared += [one.term for one in findings.savings if one.term.name in _SAVINGS_SHOWN]
    order = np.argsort(points)
    steam = makes_known_steam(source.typical)
    for y in (TERMS["fuel_saved" if steam else "fuel_saved_share"], RESULTS["efficiency_lhv"]):
        course = np.array([one.value(y.name) for one in findings.alternatives])
        line = PlotLine(y.label, np.array(points)[order], course[order])
        if len(points) > 1:
            findings.charts.insert(0, LinePlot(y.label, term, y, [line]))
    if all(abs(one.value("fuel_saved_share")) < 1e-9 for one in findings.alternatives):
        findings.warnings.append(
            Message("This input does not change the fuel that the boiler burns.")
        )
    findings.assumptions += [
        Message("All other inputs stay as they are. On a real boiler, less air may bring more CO."),
        Message("Fuel saved is for today's steam flow, and weighed at today's moisture."),
    ]
    return findings


def swept_term(name: str, relative: bool) -> Term:
    term = INPUTS[name]
    if not relative:
        return term
    quantity, unit = _DIFFERENCES.get(term.quantity, (term.quantity, term.unit))
    width = term.plausible[1] - term.plausible[0]
    return Term(
        name,
        quantity,
        unit,
        term.label,
        (-width, width),
        term.decimals if unit == "ppm" else max(term.decimals, 1),
    )


def _value(text: object, info: ValidationInfo) -> float:
    if "input" not in info.data:  # that mistake is reported already
        return 0.0
    relative = info.data.get("relative", False)
    term = swept_term(info.data["input"], relative)
    value = parse_measure(text, term.quantity).si((info.context or {})["plant"].site.barometer)
    low, high = term.plausible_si
    if not low <= value <= high or (value < 0 and not relative):
        least = term.plausible[0] if relative or low > 0 else 0
        raise ValueError(
            Message(
                '"{text}" cannot be. It must be from {least:g} to {most:g} {unit}.',
                text=text,
                least=least,
                most=term.plausible[1],
                unit=term.unit,
            )
        )
    return value


def _signal_and_base(name: str, point: OperatingPoint) -> tuple[str, Values]:
    """The signal that an input sets, and what a value of 1 stands for."""
    if name == "load":
        return "steam_flow", point.boiler.rated_steam_flow or np.nan
    return ("blowdown_flow", point.steam_flow) if name == "blowdown" else (name, 1.0)


def _obstacles(point: OperatingPoint, settings: SweepSettings) -> list[Flag]:
    signal, base = _signal_and_base(settings.input, point)
    lacking = "rated_steam_flow" if settings.input == "load" else "steam_flow"
    needs = Message("That sweep needs {key}, which this boiler lacks.", key=lacking)
    no_start = Message("That sweep needs {key}, which this boiler lacks.", key=signal)
    return [
        Flag(np.isnan(base), needs),
        Flag(np.isnan(present_value(signal, point)) & settings.relative, no_start),
    ]


def present_value(signal: str, point: OperatingPoint) -> Values:
    """Its value today. One measure of the air follows from any other."""
    flame = point.flame
    if signal == "steam_flow":
        return point.steam_flow
    if signal == "excess_air":
        return flame.excess_air
    if signal in AIR_SIGNALS:
        whole = flame.wet_amount if is_wet(point.boiler, signal) else flame.dry_amount
        return known_or(point[signal], flame.dry_gas["CO2" if signal == "co2" else "O2"] / whole)
    return point[signal]


def _set(settings: SweepSettings, value: float, before: OperatingPoint) -> Modification:
    signal, base = _signal_and_base(settings.input, before)
    new = np.maximum(value * base + (present_value(signal, before) if settings.relative else 0), 0)
    changed = {signal: new}
    if signal in ("steam_flow", "blowdown_flow"):
        after = at_load(before, changed.get("steam_flow", before.steam_flow)).changed(**changed)
        if "second_fuel_flow" in after and signal == "steam_flow":
            changed["second_fuel_flow"] = after["second_fuel_flow"]
    else:
        rivals: dict[str, None] = dict.fromkeys(AIR_SIGNALS if signal in AIR_SIGNALS else ())
        after = before.changed(**{**rivals, **changed})
    no_answer = Message(
        "At {value} the heat balance has no answer. Narrow the range.",
        value=Amount(settings.term, value),
    )
    needed = after.fuel_flow if makes_known_steam(before) else after.efficiency
    faults = [Flag(~(np.asarray(needed) > 0), no_answer)]
    dew_point = flue.water_dew_point(after.flame.wet_gas, after.barometer)
    condensing = Message("The stack is below the dew point. Condensation is not counted.")
    too_little_air = Message(
        "Below {least} of excess air this fuel may not burn out, "
        "which is unsafe and saves nothing.",
        least=Amount(INPUTS["excess_air"], least_safe_excess_air(before.declared_fuel)),
    )
    cautions = [
        Flag(after["stack_temperature"] < dew_point, condensing),
        Flag(_starved(before, after), too_little_air),
    ]
    return Modification(after, changed, faults=faults, cautions=cautions)


def _starved(before: OperatingPoint, after: OperatingPoint) -> Mask:
    """Where the change takes the air down to less than is safe."""
    least = np.minimum(least_safe_excess_air(before.declared_fuel), before.flame.excess_air)
    return np.asarray(after.flame.excess_air < least - _AIR_ROUNDING)


def room_for_less_air(signal: str, point: OperatingPoint) -> Values:
    """How far a measure of the air may fall, and leave the fire enough."""
    least = least_safe_excess_air(point.declared_fuel)
    safe = point.changed(**{**dict.fromkeys(AIR_SIGNALS), "excess_air": least})
    return present_value(signal, point) - present_value(signal, safe)

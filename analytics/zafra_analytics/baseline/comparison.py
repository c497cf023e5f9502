"""The stage that compares evaluated rows with the boiler's normal."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zafra_analytics.balance.inputs import AIR_SIGNALS
from zafra_analytics.baseline.attribution import drivers_of, split_gap
from zafra_analytics.baseline.evidence import evidence_of
from zafra_analytics.baseline.load_state import LoadState
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Array, Mask, known_or
from zafra_core.records.baseline import Baseline
from zafra_core.timeseries.table import value_of

# Spot readings are judged only so many together. Within the first of these many standard errors
# they are at their usual, and beyond the second they count in full.
_SEVERAL, _CHANCE, _PROOF = 3, 2.6, 3.4


@dataclass(frozen=True)
class Comparison:
    baseline: Baseline
    columns: dict[str, Array]
    """New results: the gap to normal, each cause's part of it, and the corrected stack."""
    sizes: dict[str, Array]
    """Each cause's share of the fuel burnt, times the expected efficiency."""
    causes: dict[str, str]
    """The cause that each signal which moves efficiency belongs to."""
    usual: dict[str, Array]
    """What those signals read in good running, as far as the baseline knows them."""
    residuals: dict[str, Array]
    """How far each is above its usual."""
    extrapolation: Array
    """How far the load is outside those that were learned, as a share of the usual one."""
    steady: Mask
    """The rows that can be learned from."""
    judged: Mask
    """The steady rows that have a gap and are in no swing of load. They can show a drop."""

    @property
    def knows_stack(self) -> bool:
        """Whether the stack's normal was learned, and is not just a design target."""
        return "stack_corrected" in self.columns

    def losses(self, ignored: Mapping[str, Mask]) -> Array:
        """The loss by cause and row, without the rows in which a signal is to be `ignored`."""
        trusted = {
            name: np.where(ignored[name], np.nan, values) if name in ignored else values
            for name, values in self.residuals.items()
        }
        return evidence_of(trusted, self.causes, self.baseline, len(self.judged))


def compare(window: AnalysisWindow, baseline: Baseline, load_state: LoadState) -> Comparison:
    rows, causes = window.rows, drivers_of(window.boiler)
    usual = {name: load_state.usual(baseline, name) for name in causes if name in baseline.curves}
    residuals = {name: rows[value_of(name)] - values for name, values in usual.items()}
    proved = _proved_by_spots(window, baseline, causes, residuals)
    residuals |= proved
    priced = usual | {name: rows[value_of(name)] - known_or(one, 0) for name, one in proved.items()}
    columns, sizes = split_gap(window.plant, window.boiler, rows, priced) if usual else ({}, {})
    if "stack_temperature" in residuals and baseline.hours:
        middle = baseline.usual("stack_temperature", baseline.loads[1])
        corrected = middle + residuals["stack_temperature"]
        columns["stack_corrected"] = np.where(window.running, corrected, np.nan)
    steady = is_steady(window, load_state)
    judged = steady & ~np.isnan(columns.get("gap", np.nan)) & load_state.is_loaded(baseline, rows)
    extrapolation = load_state.extrapolation(baseline)
    return Comparison(
        baseline, columns, sizes, causes, usual, residuals, extrapolation, steady, judged
    )


def is_steady(window: AnalysisWindow, load_state: LoadState) -> Mask:
    """The warm rows with a load and an efficiency. With no gas analysis, the stack will do."""
    rows = window.rows
    no_air = np.isnan(rows.matrix(map(value_of, AIR_SIGNALS))).all(axis=0)
    stack = rows[value_of("stack_temperature")] + np.where(rows["check_stack"] > 1, np.nan, 0)
    known = ~np.isnan(rows["efficiency_lhv"]) | (no_air & ~np.isnan(stack))
    return np.asarray(window.warm & ~np.isnan(load_state.load) & known)


def _proved_by_spots(
    window: AnalysisWindow,
    baseline: Baseline,
    causes: Mapping[str, str],
    residuals: Mapping[str, Array],
) -> dict[str, Array]:
    """The residuals of gas analyses, less what chance explains where they are spot readings."""
    proved = {}
    for name, residual in residuals.items():
        if not (spot := window.is_spot(name)).any():
            continue
        curve, count = baseline.curves[name], window.rows[f"{name}:readings"]
        if curve.spot:
            error = curve.spread * np.sqrt(1 / np.maximum(count, 1) + 1 / curve.samples)
        else:  # a design target, or the normal of an analyser that has been taken away
            error = window.rows[f"{name}:band"] / 2 / np.sqrt(count + 1)
        several = (count >= _SEVERAL) & (curve.samples >= _SEVERAL or not curve.spot)
        share = np.clip((abs(residual) / error - _CHANCE) / (_PROOF - _CHANCE), 0, 1) * several
        # Beside an analyser that is always there, they neither raise a drop nor hold one back.
        beside = [
            ~np.isnan(values) & ~window.is_spot(other)
            for other, values in residuals.items()
            if causes[other] == causes[name]
        ]
        share = np.where(np.any(beside, axis=0), np.nan, share)
        proved[name] = np.where(spot, share * residual, residual)
    return proved

"""Fits a baseline to good running, in a way that a fault within it hardly moves."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zafra_analytics.baseline.attribution import drivers_of, sensitivities
from zafra_analytics.baseline.evidence import (
    evidence_of,
    longest_burst_s,
    noise_limits,
    upset_heights,
    without_upsets,
)
from zafra_analytics.baseline.load_state import SWINGS, LoadState
from zafra_analytics.baseline.soot_blows import soot_noise
from zafra_analytics.series.rolling import quantiles, wide_spread_of
from zafra_analytics.series.spot_readings import WEIGHT_OF_THE_GUESS, scatter_of
from zafra_core.arrays import Array, known_or
from zafra_core.glossary import Term
from zafra_core.plant import Boiler, Plant
from zafra_core.records.baseline import Baseline, Curve
from zafra_core.timeseries.table import Table

# With less than this there is no baseline.
MIN_HOURS = 5.0
_MIN_ROWS = 5
# A signal that was mostly missing gets a curve only from this much of it.
_ENOUGH_S = 72 * 3600
# These keep a curve from having more freedom than its data can settle.
_LOAD_PER_KNOT = 0.1  # of the usual load
_MAX_KNOTS = 6
_ROWS_PER_TERM = 12
_REACH = 0.3  # of the usual load, for which the end slopes go on
# The penalty on bends, so that a load that is seldom seen cannot kink the curve.
_STIFFNESS = 0.002
# Of the usual load. After a very calm week, a small change of load is still no swing.
_MIN_SWING = 0.08


def fit(
    plant: Plant, boiler: Boiler, training_data: Table, typical: Mapping[str, float]
) -> Baseline:
    """`training_data` has means of a few minutes each, and `typical` a value for each signal."""
    steps_s = training_data["steps"]
    if len(training_data) < _MIN_ROWS or steps_s.sum() < MIN_HOURS * 3600:
        return Baseline()
    swings = training_data.matrix(f"swing {number}" for number in range(SWINGS))
    load_state = LoadState(training_data["load"], swings, training_data["ambient"])
    low, middle, high = np.quantile(load_state.load, [0.005, 0.5, 0.995]).tolist()
    known_ambient = load_state.ambient[~np.isnan(load_state.ambient)]
    baseline = Baseline(
        hours=float(steps_s.sum()) / 3600,
        period=[int(training_data.time[0]), int(training_data.time[-1] + 1000 * steps_s[-1])],
        loads=[low, middle, high],
        swing=max(1.5 * float(np.quantile(load_state.swing, 0.95)), _MIN_SWING * middle),
        ambient=float(known_ambient.mean()) if len(known_ambient) else Baseline.ambient,
    )
    drivers, measured = drivers_of(boiler), boiler.measured
    curves: dict[str, Curve] = {}
    for column, values in training_data.columns.items():
        kind, _, name = column.partition(" ")
        known = ~np.isnan(values)
        term = measured[name].term if name in measured else None
        if kind == "spot" and term and known.any():
            curves.setdefault(name, with_spot_readings(None, term, values[known].tolist()))
        if kind != "of" or known.sum() < _MIN_ROWS:
            continue
        if term and term.lab:
            curves[name] = _level(values[known])
        elif steps_s[known].sum() >= min(steps_s.sum() / 2, _ENOUGH_S):
            weather = drivers.get(name) == "stack_temperature"
            curves[name] = _curve(
                values, load_state, baseline, lags="~" not in name, weather=weather
            )
    baseline = replace(baseline, curves=curves)
    baseline = replace(baseline, costs=sensitivities(plant, boiler, typical, baseline))
    residuals = {
        name: training_data[f"of {name}"] - load_state.usual(baseline, name)
        for name in drivers
        if name in curves and not curves[name].spot
    }
    losses = evidence_of(residuals, drivers, baseline, len(training_data))
    stack = residuals.get("stack_temperature")
    heights = upset_heights(baseline, plant.alerts.smallest_drop)
    return replace(
        baseline,
        noise=noise_limits(without_upsets(losses, steps_s, heights), steps_s),
        soot=0.0 if stack is None else soot_noise(stack, steps_s),
        co_burst=longest_burst_s(losses, steps_s, plant.alerts.smallest_drop),
    )


def with_spot_readings(curve: Curve | None, term: Term, values: list[float]) -> Curve:
    """The level of spot readings, with some more of them."""
    if curve is None or not curve.spot:
        mean, scatter = sum(values) / len(values), scatter_of(term, values)
        return Curve([0.0], [mean], scatter, samples=len(values), spot=True)
    [mean], count, variance = curve.values, curve.samples, curve.spread**2
    for value in values:
        weight = WEIGHT_OF_THE_GUESS + count
        variance = (variance * (weight - 1) + (value - mean) ** 2 * count / (count + 1)) / weight
        mean, count = mean + (value - mean) / (count + 1), count + 1
    return Curve([0.0], [mean], variance**0.5, samples=count, spot=True)


def _level(values: Array) -> Curve:
    changed = np.diff(values) != 0
    # A mean that takes in the end of one held value and the start of the next is no sample.
    held = int(np.count_nonzero(changed[1:] & ~changed[:-1]))
    samples = 1 + (held if changed.mean() < 0.5 else int(changed.sum()))
    # The median and the spread about it are too coarse for few and rounded samples.
    middle, most = np.median(values), 3 * wide_spread_of(values)
    kept = np.clip(values, middle - most, middle + most)
    return Curve([0.0], [float(kept.mean())], float(kept.std()), samples=samples)


def _curve(
    values: Array, load_state: LoadState, baseline: Baseline, *, lags: bool, weather: bool
) -> Curve:
    known = ~np.isnan(values)
    low, middle, high = baseline.loads
    room = int(known.sum()) // _ROWS_PER_TERM
    width = (high - low) / middle if middle else 0.0
    count = min(2 + int(width / _LOAD_PER_KNOT), _MAX_KNOTS, max(room, 2)) if width > 0.02 else 1
    knots = np.linspace(low, high, count)
    terms = [np.interp(load_state.load, knots, unit) for unit in np.eye(count)]
    lags = lags and count > 1 and room >= count + SWINGS
    terms += list(load_state.everyday_swings(baseline) / middle) if lags else []
    # The day's warmth cannot be told from the shifts' habits until several days have passed.
    weather = weather and baseline.hours >= 72
    terms += [known_or(load_state.ambient - baseline.ambient, 0) / 100] if weather else []
    design, centre = np.array(terms).T[known], float(np.median(values[known]))
    penalty = 1e-5 * np.eye(len(terms))
    bends = np.diff(np.eye(count), 2, axis=0)
    penalty[:count, :count] = _STIFFNESS * bends.T @ bends + 1e-9 * np.eye(count)
    factors, spread = _robust_fit(design, values[known] - centre, penalty)
    heights = centre + factors[:count]
    if count > 1:
        reach = min(_REACH * middle, high - low)
        slopes = np.diff(heights)[[0, -1]] / (knots[1] - knots[0])
        heights = np.array(
            [heights[0] - reach * slopes[0], *heights, heights[-1] + reach * slopes[1]]
        )
        knots = np.array([low - reach, *knots, high + reach])
    return Curve(
        knots.tolist(),
        heights.tolist(),
        spread,
        per_ambient=float(np.clip(factors[-1] / 100, 0, 1)) if weather else 0.0,
        per_swing=(factors[count : count + SWINGS] / middle).tolist() if lags else [],
    )


def _robust_fit(design: Array, values: Array, penalty: Array) -> tuple[Array, float]:
    """Least squares, weighted anew by Huber's rule and then by Tukey's, which drops outliers."""
    weights = np.ones(len(values))
    for round_ in range(7):
        weighted = design.T * weights
        factors = np.linalg.solve(weighted @ design + len(values) * penalty, weighted @ values)
        errors = np.abs(values - design @ factors)
        # Most errors of a coarsely rounded signal are next to nothing.
        middle, high = quantiles(errors, 0.5, 0.8)
        spread = max(1.4826 * float(middle), 0.6 * float(high), 1e-12)
        if round_ < 3:
            weights = 1 / np.maximum(errors / spread, 1)
        else:
            weights = np.maximum(1 - (errors / (5 * spread)) ** 2, 0.03) ** 2
    return factors.astype(np.float64), spread

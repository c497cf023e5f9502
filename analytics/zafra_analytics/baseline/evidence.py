"""What the drop detector weighs: each cause's loss, averaged over several spans of time."""

from collections.abc import Mapping

import numpy as np

from zafra_analytics.baseline.attribution import SIGNALS_OF
from zafra_analytics.series.rolling import averaged, lasting, quantiles, wide_spread_of
from zafra_core.arrays import Array, Values, known_or, run_starts
from zafra_core.glossary.watch import CAUSES
from zafra_core.plant import Boiler
from zafra_core.records.baseline import Baseline

SERIES = (*CAUSES, "all")
OF_THE_GAS = slice(SERIES.index("co") + 1)
"""The causes that drag each other along and trade against each other. `all` is their sum."""
FROM_THE_LAB = ("fuel_moisture", "unburnt_carbon", "other")
HIDDEN_FROM_EFFICIENCY = ("fuel_moisture", "feedwater_temperature", "blowdown")
"""These cost more fuel than the efficiency shows."""
LAGS_S = (240, 900, 3600, 14_400)
FAST, QUARTER, HOURLY, SLOW, FAST_RISE, SLOW_RISE = range(6)
"""The statistics: an average for each lag, and two that show a step on a wandering level."""

# Each statistic's limit, in standard deviations. A quick one gets more chances to pass it, and a
# week has so few independent values of a slow one that its deviation is known only to a sixth.
_DEVIATIONS = np.array([4.6, 4.5, 4.6, 5.0, 4.8, 4.7])
# The least that each must show however quiet the boiler is, in multiples of `smallest_drop`.
_FLOORS = np.array([1.5, 1.15, 1.0, 1.0, 1.5, 1.15])
# The floors are this many times higher for the sum of causes, and against a mere design target.
_FLOOR_OF_ALL, _FLOOR_OF_TARGETS = 1.7, 1.5
# And in multiples of its signal's accuracy. The lab's samples also differ from heap to heap.
_ACCURACIES, _ACCURACIES_OF_THE_LAB, _SCATTERS_OF_THE_LAB = 2.0, 1.5, 3.1
# A week tells their scatter only roughly, so it is pooled with so many samples that scatter by
# this share of the accuracy.
_USUAL_SAMPLES, _USUAL_SCATTER = 10, 0.9
# A limit stays above the usual day's peak, once there are enough days to know that.
_ABOVE_DAILY_PEAK = 1.3
_DAYS_FOR_PEAKS = 3
# A tail needs this many rows in each part. Some of its growth is chance, and the rest is capped.
_MIN_FOR_A_TAIL = 40
_GROWTH_BY_CHANCE, _MAX_GROWTH = 0.4, 1.4
# With less running than this, the stack's floor is raised: soot's cycle is not known yet.
_HOURS_FOR_FOULING = 96
_BURST = 1.3  # times `smallest_drop`
# Lengths have an exponential tail, so a month's longest is about this many times a day's.
_MONTH_OVER_DAY, _MAX_BURST_S = 2.5, 3600
# An upset is above both of these, in `smallest_drop` and in its cause's own scatter, but brief.
_UPSET, _UPSET_IN_SPREADS, MAX_UPSET_S = 1.5, 4.0, 3600


def evidence_of(
    residuals: Mapping[str, Array], causes: Mapping[str, str], baseline: Baseline, count: int
) -> Array:
    """The loss that each cause's signals show, one row for each of `CAUSES`. Unknown is NaN.

    It is linear in the signals, so that its noise is the same at any load. Where several
    instruments measure one thing, the lowest counts: one probe alone cannot raise a drop.
    """
    losses = {cause: np.full(count, np.nan) for cause in CAUSES}
    for name, cost in baseline.costs.items():
        if name in residuals:
            cause, loss = causes[name], cost * residuals[name]
            if cause in ("unburnt_carbon", "other"):  # each signal has a loss of its own
                loss = known_or(loss, 0) + known_or(losses[cause], 0)
                losses[cause] = loss
            losses[cause] = np.fmin(losses[cause], loss)
    return np.array(list(losses.values()))


def statistics_of(losses: Array, steps_s: Array, start: Values) -> Array:
    """By statistic, series and row, from the losses by cause. `start` is by lag and cause."""
    statistics = np.empty((SLOW_RISE + 1, len(SERIES), len(steps_s)))
    averages = statistics[: len(LAGS_S)]
    averages[:, :-1] = averaged(losses, steps_s, LAGS_S, start)
    averages[:, -1] = averages[:, OF_THE_GAS].sum(axis=1)
    statistics[FAST_RISE] = averages[FAST] - averages[HOURLY]
    statistics[SLOW_RISE] = averages[QUARTER] - averages[SLOW]
    return statistics


def limits_of(boiler: Boiler, baseline: Baseline, smallest_drop: float) -> Array:
    """What each statistic must pass, by statistic and series."""
    floors = np.outer(_FLOORS, np.full(len(SERIES), baseline.doubt))
    if baseline.hours < _HOURS_FOR_FOULING:  # it has not seen how far soot builds up between blows
        floors[:, SERIES.index("stack_temperature")] = floors.max()
    for place, names in enumerate(SIGNALS_OF.values()):
        for curve in (baseline.curves[name] for name in names if name in baseline.curves):
            if curve.designed:
                floors[:, place] = _FLOORS * _FLOOR_OF_TARGETS
            elif curve.samples and not curve.spot:
                # A few lab samples say little of how far the next may stray.
                floors[:, place] = np.maximum(floors[:, place], 1.15 + 3 / curve.samples)
    floors = np.maximum(floors, np.append(least_losses(boiler, baseline), 0) / smallest_drop)
    floors[:, -1] = np.maximum(_FLOOR_OF_ALL * floors[:, -1], floors[:, OF_THE_GAS].max(axis=1))
    noise = np.array([baseline.noise.get(name, [0.0] * len(_FLOORS)) for name in SERIES]).T
    # The lab's samples are too few for a tail to show, or for chance to get as many tries.
    noise[:, [SERIES.index(cause) for cause in FROM_THE_LAB]] = 0
    return np.asarray(np.maximum(floors * smallest_drop, noise * np.sqrt(baseline.doubt)))


def least_losses(boiler: Boiler, baseline: Baseline) -> Array:
    """By cause, the loss that the error of its readings may show, or what a week missed."""
    return np.array(
        [
            min(
                (_least_loss(boiler, baseline, name) for name in names if name in baseline.costs),
                default=0.0,
            )
            for names in SIGNALS_OF.values()
        ]
    )


def _least_loss(boiler: Boiler, baseline: Baseline, name: str) -> float:
    signal, curve = boiler.signals.get(name), baseline.curves.get(name)
    if not (signal and signal.term and curve):
        return 0.0
    accuracy = float((signal.accuracy or signal.term.accuracy).at(curve.at(baseline.loads[1])))
    error = _ACCURACIES * baseline.doubt * accuracy
    if signal.term.lab:
        squares = curve.samples * curve.spread**2
        squares += _USUAL_SAMPLES * (_USUAL_SCATTER * accuracy) ** 2
        scatter = (squares / (curve.samples + _USUAL_SAMPLES)) ** 0.5
        error = max(_ACCURACIES_OF_THE_LAB * accuracy, _SCATTERS_OF_THE_LAB * scatter)
        error *= 1 + 3 / max(curve.samples, 4)
    return abs(baseline.costs[name]) * error


def upset_heights(baseline: Baseline, smallest_drop: float) -> Array:
    """By cause, the loss that stands out of its noise."""
    spreads = [
        min(
            (abs(baseline.costs[name]) * baseline.curves[name].spread for name in names
             if name in baseline.costs and name in baseline.curves),
            default=0.0,
        )
        for names in SIGNALS_OF.values()
    ]  # fmt: skip
    return np.asarray(np.maximum(_UPSET * smallest_drop, _UPSET_IN_SPREADS * np.array(spreads)))


def without_upsets(losses: Array, steps_s: Array, heights: Array) -> Array:
    """The detector waits an upset out, so it need not widen the limits. CO's tail is its own."""
    losses, clock_s = losses.copy(), np.append(0, np.cumsum(steps_s))
    for cause, loss, height in zip(CAUSES, losses, heights, strict=True):
        if cause == "co" or cause in FROM_THE_LAB:
            continue
        edges = np.flatnonzero(np.diff(loss > height / 2, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2).tolist():
            if clock_s[end] - clock_s[first] <= MAX_UPSET_S and loss[first:end].max() > height:
                loss[first:end] = 0
    return losses


def noise_limits(losses: Array, steps_s: Array) -> dict[str, list[float]]:
    """For each series, how high each statistic may go in running as good as this."""
    # Zeros in place of what is unknown would make a cause look quieter than it is.
    whole = np.array([np.resize(loss[~np.isnan(loss)], len(loss)) for loss in losses])
    statistics = statistics_of(whole, steps_s, 0.0)
    middle, high = quantiles(statistics, 0.5, 0.977)
    spread = wide_spread_of(statistics)
    # A long upper tail widens it, but a fault in the training data cannot widen it far.
    limits = middle + _DEVIATIONS[:, None] * np.clip((high - middle) / 2, spread, 1.5 * spread)
    days = run_starts((np.cumsum(steps_s) // 86_400).astype(np.int64))
    if len(days) >= _DAYS_FOR_PEAKS:  # what happens on most days, such as raking a grate, is normal
        peaks = np.median(np.maximum.reduceat(statistics, days, axis=-1), axis=-1)
        limits = np.maximum(limits, _ABOVE_DAILY_PEAK * peaks)
    limits = np.maximum(limits, _tail_limits(statistics, max(len(days), _DAYS_FOR_PEAKS)))
    return dict(zip(SERIES, limits.T.tolist(), strict=True))


def longest_burst_s(losses: Array, steps_s: Array, smallest_drop: float) -> float:
    """How long CO may stay high by chance, in seconds. 0 unless it bursts on most days."""
    runs_s = lasting(losses[SERIES.index("co")] > _BURST * smallest_drop, steps_s, 0.0)
    days = np.array_split(runs_s, max(round(steps_s.sum() / 86_400), _DAYS_FOR_PEAKS))
    return min(_MONTH_OVER_DAY * float(np.median([day.max() for day in days])), _MAX_BURST_S)


def _tail_limits(statistics: Array, parts: int) -> Array:
    """Limits for a long tail, such as CO's, which is taken to go on as a lognormal one does.

    The tail is the median of those of several parts, so that one bad day does not count.
    """
    length = statistics.shape[-1] // parts
    if length < _MIN_FOR_A_TAIL:
        return np.zeros(statistics.shape[:-1])
    split = statistics[..., : parts * length].reshape(*statistics.shape[:-1], parts, length)
    middle, one, two = np.median(quantiles(split, 0.5, 0.841, 0.977), axis=-1)
    # The steps from one standard deviation to the next are equal in a normal tail.
    growth = (two - one) / np.maximum(one - middle, 1e-12)
    growth = np.clip(growth - _GROWTH_BY_CHANCE, 1 + 1e-6, _MAX_GROWTH)
    beyond = _DEVIATIONS[:, None] - 2
    return np.asarray(two + (two - one) * growth * (growth**beyond - 1) / (growth - 1))

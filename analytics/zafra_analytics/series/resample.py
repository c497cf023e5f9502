"""Samples to readings: what each signal said within each minute, in SI."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zafra_core.arrays import Array, run_starts
from zafra_core.clock import MINUTE
from zafra_core.plant import Plant, Signal, SignalOwner
from zafra_core.timeseries.quality import Quality
from zafra_core.timeseries.samples import Samples
from zafra_core.timeseries.table import Table

PARTS = ("value", "min", "max", "quality", "interval")


def resample(plant: Plant, boiler: SignalOwner, samples: Samples) -> Table:
    """A row for each minute that has samples. It depends on no other minute.

    Each signal gets `value`, `min`, `max`, `quality` and `interval` columns. Its quality is NaN
    in a minute with none of its samples, and good if any of them is.
    """
    measured = boiler.measured
    parts = [
        _resample_signal(series.signal, measured[series.signal], own, plant.site.barometer)
        for series, own in samples.by_signal()
        if series.signal in measured
    ]
    if not parts:
        return Table()
    minutes = parts[0].time
    if not all(np.array_equal(part.time, minutes) for part in parts):
        minutes = np.unique(np.concatenate([part.time for part in parts]))
    columns = {}
    for part in parts:
        if len(part) == len(minutes):
            columns.update(part.columns)
            continue
        spread = np.full((len(part.columns), len(minutes)), np.nan)
        spread[:, np.searchsorted(minutes, part.time)] = part.matrix(part.columns)
        columns.update(zip(part.columns, spread, strict=True))
    return Table(minutes, columns)


def _resample_signal(name: str, signal: Signal, samples: Samples, barometer: float) -> Table:
    values = in_si(signal, samples, barometer)
    low, high = signal.term.plausible_si if signal.term else signal.plausible(barometer)
    margin = (high - low) * 1e-9 if signal.term else 0  # a conversion may round past an end
    plausible = (values >= low - margin) & (values <= high + margin)
    quality, said_good = samples.quality, samples.quality == Quality.GOOD
    good = said_good & plausible
    if (wrong := said_good & ~plausible).any():
        fault = np.where(np.isnan(values), Quality.NO_VALUE, Quality.OUT_OF_RANGE)
        quality = np.where(wrong, fault, quality)
    values = np.where(good, values, np.nan)
    minutes = samples.time // MINUTE * MINUTE
    starts = run_starts(minutes)
    parts: list[NDArray[Any]]
    if len(starts) == len(samples):
        parts = [values, values, values, quality, samples.interval]
    else:
        lasts = np.append(starts[1:], len(samples)) - 1
        counts = np.add.reduceat(good, starts, dtype=np.int64)
        with np.errstate(invalid="ignore"):
            mean = np.add.reduceat(np.where(good, values, 0), starts) / counts
        least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        verdict = np.where(counts > 0, Quality.GOOD, quality[lasts])
        parts = [mean, least, most, verdict, samples.interval[lasts]]
    columns = (part.astype(np.float64, copy=False) for part in parts)
    return Table(
        minutes[starts], dict(zip((f"{name}:{part}" for part in PARTS), columns, strict=True))
    )


def in_si(signal: Signal, samples: Samples, barometer: float) -> Array:
    values = np.full(len(samples), np.nan)
    for index in np.flatnonzero(np.bincount(samples.index)).tolist():
        try:
            unit = signal.unit_named(samples.series[index].unit)
        except ValueError:  # stored when the plant file gave this name to something else
            continue
        with np.errstate(over="ignore"):
            values = np.where(samples.index == index, unit.to_si(samples.value, barometer), values)
    return values

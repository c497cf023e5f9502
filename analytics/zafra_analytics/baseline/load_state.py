"""The load and the weather, on which a boiler's normal depends."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from zafra_analytics.series.rolling import averaged
from zafra_core.arrays import Array, Mask, known_or
from zafra_core.plant import Boiler
from zafra_core.records.baseline import Baseline, load_signal
from zafra_core.timeseries.table import Table, value_of

_LAGS_S = (240, 900, 3600)
SWINGS = len(_LAGS_S) + 1
# Until a boiler's own swings are learned, a change of this share of the load is a swing.
_FIRST_SWING = 0.1
_STACK_MARGIN_K = 2
_MAX_SWING = 2  # times the largest everyday one


class LoadHistory(TypedDict, total=False):
    lagging: list[float]
    """The average of the load for each lag."""


@dataclass(frozen=True)
class LoadState:
    load: Array
    """0 throughout on a boiler with no flow meter."""
    swings: Array
    """The load less each of its lagging averages, and last the size of its swing either way."""
    ambient: Array

    @classmethod
    def of(cls, boiler: Boiler, rows: Table, steps_s: Array, history: LoadHistory) -> "LoadState":
        name = load_signal(boiler)
        load = rows[value_of(name)] if name else np.zeros(len(rows))
        known = ~np.isnan(load)
        start = np.array(history.get("lagging", known_or(load[known.argmax()], 0)))
        lagging = averaged(load, steps_s * known, _LAGS_S, start)
        if known.any():
            history["lagging"] = lagging[:, -1].tolist()
        swings = load - lagging
        swings = np.vstack([swings, np.abs(swings[1])])
        return cls(load, swings, rows[value_of("ambient_temperature")])

    @property
    def swing(self) -> Array:
        return np.asarray(self.swings[-1])

    def usual(self, baseline: Baseline, name: str) -> Array:
        """What a signal reads in good running at this load, with the lag that it shows."""
        usual = baseline.usual(name, self.load, self.ambient)
        if name in baseline.curves:
            # Not a matrix product, whose last digits would depend on the number of rows.
            swings = self.everyday_swings(baseline)
            for factor, swing in zip(baseline.curves[name].per_swing, swings, strict=False):
                usual = usual + factor * swing
        return usual

    def everyday_swings(self, baseline: Baseline) -> Array:
        """No larger than those that were learned from. After a start they are many times that."""
        most = _MAX_SWING * baseline.swing
        return np.clip(self.swings, -most, most)

    def is_loaded(self, baseline: Baseline, rows: Table) -> Mask:
        """Whether the boiler carries its load, and is not in a swing or on its way to a stop."""
        if baseline.loads[1]:
            return self.swing <= baseline.swing
        if not baseline.hours or "stack_temperature" not in baseline.curves:
            return self.swing <= _FIRST_SWING * self.load
        # With no flow meter, a stack far cooler than usual is the only sign of a low load.
        coolest = baseline.band("stack_temperature", self.load, self.ambient)[0]
        spread = baseline.curves["stack_temperature"].spread
        return ~(rows[value_of("stack_temperature")] < coolest - spread - _STACK_MARGIN_K)

    def extrapolation(self, baseline: Baseline) -> Array:
        """How far the load is outside those that were learned, as a share of the usual one."""
        low, middle, high = baseline.loads
        if not middle:
            return np.zeros(len(self.load))
        return np.asarray(np.maximum(np.maximum(low - self.load, self.load - high), 0) / middle)

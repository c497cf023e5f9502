"""One drop, from its alert to its end."""

from dataclasses import dataclass, field

import numpy as np

from zafra_analytics.baseline.evidence import OF_THE_GAS, SERIES
from zafra_analytics.series.rolling import averaged
from zafra_core.arrays import Array, known_or
from zafra_core.clock import SECOND
from zafra_core.timeseries.table import Table

_RECENT_S, _PEAK_LAG_S = 3600, 900


@dataclass
class DropEvent:
    raised: int
    cause: str
    gradual: bool
    size: float
    """Its cause's loss when it was raised or reviewed."""
    levels: list[float]
    """Each cause's loss at that time. What was already there is part of this event."""
    reviewed: bool = False
    back_for: float = 0.0
    """The seconds for which its cause has been back to normal."""
    last_down: int = 0
    """The end of the latest row in which it was down."""
    sums: dict[str, list[float]] = field(default_factory=dict)
    """For each figure: its sum and weight over the event, and over the last hour or so."""
    level: float = 0.0
    """As `size`, but with no cap on the loss."""
    base: float = 0.0
    """The level of the drop of the same cause that this one came on top of."""
    nested: bool = False
    worse_for: float = 0.0
    """The seconds for which its cause has been well above that level."""
    lately: float | None = None
    """The loss of its cause and of the flue gas, over the last quarter of an hour."""
    peak: float = 0.0
    """The highest that `lately` has been."""

    @property
    def key(self) -> str:
        return f"drop:{self.raised}"

    def add(self, figures: Table, seconds: Array, *, recent: bool = True) -> None:
        """Take in rows, each for the seconds that it was down."""
        if not seconds.any():
            return
        last = np.flatnonzero(seconds)[-1]
        self.last_down = max(self.last_down, int(figures.time[last] + seconds[last] * SECOND))
        if recent:
            causes = dict.fromkeys([*SERIES[OF_THE_GAS], self.cause])
            gap = np.nansum(figures.matrix(f"gap_{one}" for one in causes), axis=0)
            self._note_peak(gap, seconds)
        values = figures.matrix(figures.columns)
        clock_s = np.cumsum(seconds) * recent
        weights = np.array(
            [seconds, recent * seconds * np.exp((clock_s - clock_s[-1]) / _RECENT_S)]
        )
        totals, known = known_or(values, 0) @ weights.T, ~np.isnan(values) @ weights.T
        fading = np.array([1, 1, *[np.exp(-clock_s[-1] / _RECENT_S)] * 2])
        added = np.column_stack([totals[:, 0], known[:, 0], totals[:, 1], known[:, 1]])
        for name, more in zip(figures.columns, added, strict=True):
            self.sums[name] = (fading * self.sums.get(name, 0.0) + more).tolist()

    def _note_peak(self, gap: Array, seconds: Array) -> None:
        start = gap[np.flatnonzero(seconds)[0]] if self.lately is None else self.lately
        [lately] = averaged(gap, seconds, [_PEAK_LAG_S], start)
        self.lately, self.peak = float(lately[-1]), max(self.peak, float(lately.max()))

    def means(self, *, recent: bool) -> dict[str, float]:
        """Of the figures that were known for a fair part of the time."""
        pairs = {name: sums[2:] if recent else sums[:2] for name, sums in self.sums.items()}
        least = 0.2 * max((weight for _, weight in pairs.values()), default=0)
        return {name: total / weight for name, (total, weight) in pairs.items() if weight > least}

    @property
    def fuel_total(self) -> float:
        return self.sums.get("avoidable_fuel", [0.0])[0]

    @property
    def seconds_costed(self) -> float:
        return self.sums.get("avoidable_fuel", [0.0, 0.0])[1]

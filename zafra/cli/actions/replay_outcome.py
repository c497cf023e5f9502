"""What a replay keeps of one boiler's days."""

from collections import Counter, defaultdict

import numpy as np

from zafra_analytics.baseline.state import LearnerState
from zafra_analytics.evaluation.results import assumptions_of
from zafra_analytics.series.means import weighted_cells, weighted_mean
from zafra_analytics.worker.pipeline import Day
from zafra_core.arrays import Array
from zafra_core.glossary import RESULTS
from zafra_core.plant import Boiler, Plant
from zafra_core.records.alerts import Alert
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Table, value_of

_SPREAD_OF = ("efficiency_lhv", "efficiency_hhv")


class ReplayOutcome:
    def __init__(self, plant: Plant, boiler: Boiler) -> None:
        self._plant, self.boiler = plant, boiler
        self.rows = 0
        self.alerts: dict[str, Alert] = {}
        self.soot_blows = 0
        self.learner: LearnerState = {}
        self.lacking: Counter[str] = Counter()
        """For the running rows with no efficiency, how many lack each signal."""
        self.hours_in = dict.fromkeys(State, 0.0)
        self.hours_with_efficiency = 0.0
        # By result, the two sums of its mean, which is weighted as the worker's rollups are.
        self._totals: defaultdict[str, float] = defaultdict(float)
        self._weights: defaultdict[str, float] = defaultdict(float)
        self._figures: dict[str, list[Array]] = {name: [] for name in _SPREAD_OF}
        self._witnesses: dict[str, Table] = {}

    def add(self, day: Day) -> None:
        rows = day.rows
        self.alerts.update({alert.id: alert for alert in day.alerts})
        self.soot_blows += len(day.soot_blows)
        self.learner = day.state.get("baseline", {})
        if not len(rows):
            return
        self.rows += len(rows)
        self._add_to_means(rows)
        for name, figures in self._figures.items():
            figures.append(rows[name][~np.isnan(rows[name])])
        known = ~np.isnan(rows["efficiency_lhv"])
        self.hours_with_efficiency += rows["duration"][known].sum() / 3600
        for state in State:
            self.hours_in[state] += rows["duration"][rows["state"] == state].sum() / 3600
        gaps = (rows["state"] == State.RUNNING) & ~known
        self._keep_witness("", rows, known)
        for name, signal in self.boiler.signals.items():
            if signal.value is None:
                absent = np.isnan(rows[value_of(name)])
                self._keep_witness(name, rows, absent & known)
                if signal.term and signal.term.essential and signal.default is None:
                    self.lacking[name] += int((absent & gaps).sum())

    @property
    def results(self) -> list[str]:
        """Those that any row has."""
        return [name for name, weight in self._weights.items() if weight]

    @property
    def rows_with_efficiency(self) -> int:
        return sum(map(len, self._figures["efficiency_lhv"]))

    def mean(self, name: str) -> float | None:
        """A result over the whole replay, in its display unit."""
        mean = weighted_mean(self._totals.get(name, 0), self._weights.get(name, 0))
        return _displayed(name, float(mean))

    def spread(self, name: str) -> list[float | None]:
        """The 5th percentile, the median and the 95th percentile of an efficiency's rows."""
        figures = np.concatenate([[], *self._figures[name]])
        found = np.percentile(figures, [5, 50, 95]) if len(figures) else [np.nan] * 3
        return [_displayed(name, one) for one in found]

    def assumptions(self) -> list[str]:
        rows = Table.join(self._witnesses.values()) if self._witnesses else None
        return [one.text("en") for one in assumptions_of(self._plant, self.boiler, rows)]

    def _add_to_means(self, rows: Table) -> None:
        names = [name for name in rows.columns if name in RESULTS]
        sums = (cells.sum(axis=1) for cells in weighted_cells(names, rows, rows["duration"]))
        for name, total, weight in zip(names, *sums, strict=True):
            self._totals[name] += total
            self._weights[name] += weight

    def _keep_witness(self, name: str, rows: Table, where: np.ndarray) -> None:
        """One row for each signal that something stood in for is enough to list assumptions."""
        if name not in self._witnesses and where.any():
            self._witnesses[name] = rows.rows(np.flatnonzero(where)[:1])


def _displayed(name: str, value: float) -> float | None:
    return None if np.isnan(value) else float(f"{RESULTS[name].display.from_si(value):.7g}")

"""What a study runs on: the one row of a case, or the rows that a boiler recorded."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.results import point_of
from zafra_analytics.series.strays import latest_harvest_row, results_span
from zafra_analytics.studies.engine.notes import Impossible
from zafra_core.clock import EARLIEST, LATEST, SECOND, Span, system_clock
from zafra_core.message import Message
from zafra_core.plant import Boiler, Plant
from zafra_core.plant.firing import OPEN_FURNACE
from zafra_core.store import Store
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Level, Table, part_of, value_of

# Rows worked on at once, so that a long record needs no more memory than a short one.
_CHUNK = 8192


@dataclass(frozen=True)
class StudySource:
    plant: Plant
    boiler: Boiler
    rows: Table
    """`duration` is the running time that each stands for."""
    level: Level | None = None
    """That of recorded rows. A case has none."""
    running: float = 0.0
    """The seconds for which the boiler ran in the span, with or without results."""
    with_uncertainty: bool = False
    """Whether its results have their bands and cross-checks, which take most of the time."""

    @property
    def span(self) -> Span:
        end = self.rows.time[-1] + self.rows["duration"][-1] * SECOND
        return Span(int(self.rows.time[0]), int(end))

    @property
    def seconds(self) -> float:
        return float(self.rows["duration"].sum())

    @cached_property
    def mean(self) -> "StudySource":
        """The case itself, or a case with the mean of each recorded signal."""
        weights = self.rows["duration"]
        means = {}
        for name, values in self.rows.columns.items():
            if (known := np.isfinite(values)).any():
                means[name] = np.array([np.average(values[known], weights=weights[known])])
        return StudySource(self.plant, self.boiler, Table(self.rows.time[:1], means))

    @cached_property
    def typical(self) -> OperatingPoint:
        """Equipment is sized at this point."""
        return point_of(self.plant, self.boiler, self.mean.rows)

    def chunks(self) -> Iterator[tuple[Table, OperatingPoint]]:
        for first in range(0, len(self.rows), _CHUNK):
            rows = self.rows.rows(slice(first, first + _CHUNK))
            yield rows, point_of(self.plant, self.boiler, rows)


def case_of(plant: Plant, boiler: Boiler) -> StudySource:
    row = Table(np.zeros(1, np.int64), {"duration": np.ones(1)})
    return StudySource(plant, boiler, row, with_uncertainty=True)


def latest_harvest(store: Store, boiler: Boiler) -> Span:
    now = system_clock()
    harvest, results = (
        latest_harvest_row(store, boiler.id, now),
        results_span(store, boiler.id, now),
    )
    return (
        Span(int(harvest.time[0]), results.end)
        if results and len(harvest)
        else Span(EARLIEST, LATEST)
    )


def record_of(
    plant: Plant, boiler: Boiler, store: Store, span: Span, level: Level = Level.MINUTE
) -> StudySource:
    """The rows in which the boiler ran and the worker trusted its readings.

    Of a rollup it takes the periods in which that held throughout, since a mean over a start or
    over a failed instrument is no operating point.
    """
    signals = [value_of(name) for name in boiler.signals if name in boiler.measured]
    results = ["efficiency_lhv", "fuel_flow"]
    coverage = [part_of(name, "seconds") for name in results]
    wanted = ["duration", "seconds:running", "state", *results, *coverage, *signals]
    table = store.read_table(boiler.id, level, *span, columns=wanted)
    needed = "fuel_flow" if np.isfinite(table["fuel_flow"]).any() else "efficiency_lhv"
    usable = np.isfinite(table[needed])
    if level == Level.MINUTE:
        running = table["duration"][table["state"] == State.RUNNING].sum()
    else:
        running = np.nansum(table["seconds:running"])
        usable &= table[part_of(needed, "seconds")] >= 0.999 * table["duration"]
    if not usable.any():
        reason = Message("{boiler} has no recorded efficiency in that period.", boiler=boiler.title)
        raise Impossible(plant, reason)
    kept = {name: table[name][usable] for name in ("duration", *signals)}
    return StudySource(plant, boiler, Table(table.time[usable], kept), level, float(running))


def is_open_furnace(boiler: Boiler) -> bool:
    return boiler.method == OPEN_FURNACE

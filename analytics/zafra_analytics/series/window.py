"""The rows that the stages of the analysis work on, with when the boiler ran in them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypedDict

import numpy as np

from zafra_analytics.series.rolling import latest, shifted
from zafra_core.arrays import Array, Integers, Mask
from zafra_core.clock import DAY, HOUR, SECOND
from zafra_core.plant import Boiler, Plant, Signal
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Table

# An alert outlives a stop, so that one event is one alert, but not a stop as long as this.
LONG_STOP_MS = 12 * HOUR
# So long after a start, a boiler is still too cold to be held to its normal.
_WARMING_UP_S = 45 * 60
# A burner that only paused is as warm as it was, and needs this long for its gas to settle.
_PAUSE_MS, _RELIGHTING_S = HOUR, 4 * 60
# A stop mends no instrument and cleans no tube, so those alerts wait for the end of the season.
LAID_UP_MS = 30 * DAY
_LONG_AGO = -1e15


class RunHistory(TypedDict, total=False):
    """The times of the last rows in which the boiler was stopped, and was running."""

    stopped: float
    running: float
    cold: float
    """The last in which it had been stopped for more than a pause."""


@dataclass(frozen=True)
class AnalysisWindow:
    """Rows of one boiler that one baseline covers: a UTC day, or a part of one."""

    plant: Plant
    boiler: Boiler
    rows: Table
    """Never changed in place: a stage that screens or adds columns returns new rows."""
    steps_s: Array
    """The seconds since the row before, without any gap in the log."""
    instruments: dict[str, Signal]
    """The measured signals of the balance and their twins, without the lab's."""
    running: Mask
    run_for_s: Array
    """The seconds for which it has surely run since its last stop."""
    warm: Mask
    """The rows in which it has run for long enough to be held to its normal."""
    idle_ms: Array
    """For how long before each row it had not been seen running."""

    @classmethod
    def of(
        cls, plant: Plant, boiler: Boiler, rows: Table, steps_s: Array, history: RunHistory
    ) -> "AnalysisWindow":
        time, state = rows.time.astype(np.float64), rows["state"]
        running = state == State.RUNNING
        stopped = ~running & (state != State.NO_DATA)
        last_stop = latest(time, stopped, history.get("stopped", _LONG_AGO))
        before = history.get("running", time[0])
        last_run = latest(time, running, before)
        history["stopped"], history["running"] = float(last_stop[-1]), float(last_run[-1])
        instruments = {
            name: signal
            for name, signal in boiler.measured.items()
            if signal.term and not signal.term.lab
        }
        idle_ms = time - shifted(last_run, before) - 2 * SECOND * steps_s
        run_for_s = warm_for_s = (time - last_stop) / SECOND - steps_s
        if plant.fuel_named(boiler.fuel).kind != "solid":
            cold = stopped & (time - last_run >= _PAUSE_MS)
            last_cold = latest(time, cold, history.get("cold", _LONG_AGO))
            history["cold"], warm_for_s = (
                float(last_cold[-1]),
                (time - last_cold) / SECOND - steps_s,
            )
        warm = running & (warm_for_s >= _WARMING_UP_S) & (run_for_s >= _RELIGHTING_S)
        return cls(plant, boiler, rows, steps_s, instruments, running, run_for_s, warm, idle_ms)

    def with_rows(self, rows: Table) -> Self:
        return self if rows is self.rows else replace(self, rows=rows)

    def with_columns(self, columns: Mapping[str, Array]) -> Self:
        return self.with_rows(self.rows.with_columns(columns))

    @property
    def time(self) -> Integers:
        return self.rows.time

    @property
    def forgotten(self) -> Mask:
        """Rows that come after a long stop or a long gap."""
        return self.idle_ms > LONG_STOP_MS

    @property
    def laid_up(self) -> Mask:
        return self.idle_ms > LAID_UP_MS

    def is_spot(self, name: str) -> Mask:
        """The rows in which a gas analysis comes from spot readings, or did until they ran out."""
        readings = self.rows.columns.get(f"{name}:readings")
        return np.zeros(len(self.rows), dtype=bool) if readings is None else ~np.isnan(readings)

    def began(self, row: int, lasted_s: float) -> int:
        """The start of what had lasted so many seconds by the end of a row."""
        return int(self.time[row]) - round(max(lasted_s - self.steps_s[row], 0)) * SECOND

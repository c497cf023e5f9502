"""Results written straight into a store, in round numbers that can be added up by hand."""

import numpy as np

from zafra_analytics.series.rollup import update_longer_periods, update_quarters
from zafra_core.clock import DAY, MINUTE, SECOND, Span, floor_to, from_iso
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Level, Table

TONNES_AN_HOUR = 1000 / 3600


def firing(steam=40, fuel=20, efficiency=80, heat=40, **others):
    """A running boiler's results, given in t/h, % and MW."""
    return {
        "state": State.RUNNING,
        "steam_output": steam * TONNES_AN_HOUR,
        "fuel_flow": fuel * TONNES_AN_HOUR,
        "steam_to_fuel": steam / fuel,
        "efficiency_lhv": efficiency / 100,
        "fuel_heat": heat * 1e6,
        "loss_dry_gas": 1 - efficiency / 100,
        **others,
    }


def write_results(store, plant, boiler, start, end, values, every=MINUTE):
    """Rows from `start` to `end`, in plant time, after all that the boiler has.

    A value is a number, or an array with one for each row.
    """
    start, end = (from_iso(text, plant.site.timezone) for text in (start, end))
    time = np.arange(start, end, every)
    cells = {"duration": every / SECOND, **values}
    rows = Table(time, {name: np.full(len(time), one, float) for name, one in cells.items()})
    store.write_table(boiler, Level.MINUTE, start, end, rows)
    for day in range(floor_to(start, DAY), end, DAY):
        minutes = store.read_table(boiler, Level.MINUTE, day, day + DAY)
        if len(minutes):
            update_quarters(store, plant.site, boiler, minutes, Span(day, day + DAY))
            update_longer_periods(store, plant.site, boiler, Span(day, day + DAY))

"""Minutes to periods. A period's ratio is a ratio of summed energies, never a mean of ratios."""

import functools
from typing import NamedTuple

import numpy as np

from zafra_analytics.series.means import weighted_cells, weighted_mean
from zafra_analytics.series.strays import stray_days
from zafra_core.arrays import Array, Integers, has_gaps, known_or, run_starts
from zafra_core.clock import DAY, EARLIEST, LATEST, Span
from zafra_core.glossary import RESULTS
from zafra_core.periods import harvest_starts, period_edges
from zafra_core.plant import Site
from zafra_core.store import Store
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Level, Table, part_of

_OF_QUARTERS = (Level.HOUR, Level.SHIFT, Level.DAY)
_REGROUPED_AT_ONCE = 28 * DAY
_TIMES = ["duration", *(f"seconds:{state.word}" for state in State)]


class _Parts(NamedTuple):
    """The names of the columns that a rollup has beside a mean."""

    low: str
    high: str
    weight: str
    seconds: str


@functools.cache
def _parts_of(name: str) -> _Parts:
    return _Parts(*(part_of(name, part) for part in ("min", "max", "weight", "seconds")))


@functools.cache
def _is_averaged(name: str) -> bool:
    return name in RESULTS or name.endswith(":value")


class _Sums(NamedTuple):
    """Rows in a form that adds up. Each matrix has a row for a column of the table."""

    time: Integers
    names: list[str]
    """The averaged columns. The matrices after `times` follow them."""
    times: Array
    weighted: Array
    weights: Array
    seconds: Array
    lows: Array
    highs: Array


def _sums_of_minutes(minutes: Table) -> _Sums:
    duration = minutes["duration"]
    in_state = minutes["state"] == np.array(list(State))[:, None]
    averaged = list(filter(_is_averaged, minutes.columns))
    known = ~np.isnan(minutes.matrix(averaged))
    places = np.flatnonzero(known.any(axis=1))
    names = [averaged[place] for place in places.tolist()]

    def extremes(place: int) -> Array:
        """A signal has its own within the minute."""
        parts = ((_parts_of(name)[place], name) for name in names)
        return minutes.matrix(own if own in minutes.columns else name for own, name in parts)

    return _Sums(
        minutes.time,
        names,
        np.vstack([duration, duration * in_state]),
        *weighted_cells(names, minutes, duration),
        duration * known[places],
        extremes(0),
        extremes(1),
    )


def _sums_of_periods(periods: Table) -> _Sums:
    names = list(filter(_is_averaged, periods.columns))
    lows, highs, weights, seconds = map(periods.matrix, _names_of_parts(names))
    times = known_or(periods.matrix(_TIMES), 0)
    weighted = known_or(periods.matrix(names) * weights, 0)
    return _Sums(periods.time, names, times, weighted, weights, seconds, lows, highs)


def _names_of_parts(names: list[str]) -> list[list[str]]:
    """In the order of `_Parts`."""
    parts = list(map(_parts_of, names))
    return [[one[place] for one in parts] for place in range(len(_Parts._fields))]


def _merged(sums: _Sums, edges: Integers) -> Table:
    """Longer periods. A row counts in the one in which it starts."""
    first, last = np.searchsorted(sums.time, [edges[0], edges[-1]])
    if first == last:
        return Table()
    owner = np.searchsorted(edges, sums.time[first:last], side="right") - 1
    starts = run_starts(owner)

    def reduced(cells: Array, by: np.ufunc = np.add) -> Array:
        return np.asarray(by.reduceat(cells[:, first:last], starts, axis=1))

    def summed(cells: Array) -> Array:
        """Unknown where all its rows are, so that it does not depend on the periods beside it."""
        if not has_gaps(cells):
            return reduced(cells)
        return np.where(np.isnan(reduced(cells, np.fmax)), np.nan, reduced(known_or(cells, 0)))

    total_weights = summed(sums.weights)
    merged = [
        *reduced(sums.times),
        *summed(sums.seconds),
        *weighted_mean(reduced(sums.weighted), total_weights),
        *total_weights,
        *reduced(sums.lows, np.fmin),
        *reduced(sums.highs, np.fmax),
    ]
    lows, highs, weights, seconds = _names_of_parts(sums.names)
    names = _TIMES + seconds + sums.names + weights + lows + highs
    return Table(edges[owner[starts]], dict(zip(names, merged, strict=True)))


def update_quarters(store: Store, site: Site, boiler: str, minutes: Table, changed: Span) -> None:
    """After a change within the UTC day that `minutes` holds."""
    edges = period_edges(site, Level.QUARTER, *changed)
    start, end = int(edges[0]), int(edges[-1])
    quarters = _merged(_sums_of_minutes(minutes.between(start, end)), edges)
    store.write_table(boiler, Level.QUARTER, start, end, quarters)


def update_longer_periods(store: Store, site: Site, boiler: str, changed: Span) -> None:
    """Hours, shifts and days, after a change to quarter hours."""
    longer = {level: period_edges(site, level, *changed) for level in _OF_QUARTERS}
    start, end = min(one[0] for one in longer.values()), max(one[-1] for one in longer.values())
    quarters = _sums_of_periods(store.read_table(boiler, Level.QUARTER, int(start), int(end)))
    for level, edges in longer.items():
        store.write_table(boiler, level, int(edges[0]), int(edges[-1]), _merged(quarters, edges))


def regroup(store: Store, site: Site, boiler: str) -> None:
    """Make hours, shifts and days anew from the quarter hours, after a change of the calendar."""
    quarters = store.read_table(boiler, Level.QUARTER, columns=["duration"]).time
    # A stray year must not cost a pass through every month in between.
    months = np.unique(quarters // _REGROUPED_AT_ONCE * _REGROUPED_AT_ONCE).tolist()
    parts: dict[Level, list[Table]] = {level: [] for level in _OF_QUARTERS}
    for start in months:
        end = start + _REGROUPED_AT_ONCE
        rows = store.read_table(boiler, Level.QUARTER, start - 2 * DAY, end + 2 * DAY)
        sums = _sums_of_periods(rows)
        for level, own in parts.items():
            merged = _merged(sums, period_edges(site, level, start, end))
            own.append(merged.between(int(own[-1].time[-1]) + 1, LATEST) if own else merged)
            own[:] = filter(len, own)
    for level, own in parts.items():
        store.write_table(boiler, level, EARLIEST, LATEST, Table.join(own))
    update_harvests(store, site, boiler)


def update_harvests(store: Store, site: Site, boiler: str) -> None:
    days = store.read_table(boiler, Level.DAY)
    if len(strays := stray_days(store, boiler, days)):
        days = days.rows(~np.isin(days.time, strays))
    starts = harvest_starts(site, days.time[days["seconds:running"] > 0])
    harvests = _merged(_sums_of_periods(days), np.append(starts, LATEST))
    store.write_table(boiler, Level.HARVEST, EARLIEST, LATEST, harvests)

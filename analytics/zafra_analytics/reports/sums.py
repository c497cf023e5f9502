"""A boiler's rollups as sums, which can be added over any periods and boilers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from zafra_analytics.series.means import weighted_mean
from zafra_core.arrays import Array, Integers, Mask
from zafra_core.clock import DAY, LATEST, SECOND, Span, ceil_to, floor_to
from zafra_core.glossary import RESULTS
from zafra_core.periods import QUARTER
from zafra_core.store import Store
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Level, Table, part_of

AVOIDABLE_COST = "avoidable_cost"
_STATES = [f"seconds:{state.word}" for state in State if state != State.NO_DATA]
# A whole harvest at once would take twice the memory.
_READ_AT_ONCE = 16 * DAY


@dataclass(frozen=True)
class PeriodSums:
    """What some boilers did in some time. Values are in SI, and NaN is unknown."""

    sums: Mapping[str, float]
    length: float
    """The seconds that it should cover, for each of its boilers."""

    @classmethod
    def of_all(cls, parts: Iterable["PeriodSums"]) -> "PeriodSums":
        sums: dict[str, float] = {}
        length = 0.0
        for part in parts:
            length += part.length
            for name, value in part.sums.items():
                sums[name] = sums.get(name, 0) + value
        return cls(sums, length)

    def seconds(self, *states: State) -> float:
        return sum(self.sums.get(f"seconds:{state.word}", 0) for state in states)

    @property
    def missing(self) -> float:
        """The seconds with no data."""
        missing = self.length - sum(self.sums.get(name, 0) for name in _STATES)
        return missing if missing >= 1 else 0

    @property
    def coverage(self) -> float:
        return 1 - self.missing / self.length if self.length else np.nan

    def mean(self, name: str) -> float:
        """Weighted as the glossary says: an efficiency by the heat of the fuel."""
        weight = self.sums.get(part_of(name, "weight"), 0)
        return float(weighted_mean(self.sums.get(name, 0), weight))

    def total(self, name: str) -> float:
        """A flow over the time for which it is known. It is 0 only if nothing can have run."""
        if self.known(name):
            return self.sums[name]
        return np.nan if self.seconds(State.RUNNING) or self.missing or not self.length else 0

    def known(self, name: str) -> float:
        """The seconds that stand behind a mean or a total."""
        seconds = self.sums.get(part_of(name, "seconds"), 0)
        weight = RESULTS[name].weight if name in RESULTS else None
        # Where some of the energy is known, the time without it has no weight in a mean.
        return min(seconds, (self.known(weight) if weight else 0) or seconds)

    def share_known(self, name: str) -> float:
        """Of the time in which the boilers ran, or may have run unseen."""
        wanted = self.seconds(State.RUNNING) + self.missing
        return min(self.known(name) / wanted, 1) if wanted else 1


class _Row(Mapping[str, float]):
    """One period's sums. A dict for each hour of a report would take 2 MB a boiler."""

    def __init__(self, columns: Mapping[str, Array], index: int) -> None:
        self._columns, self._index = columns, index

    def __getitem__(self, name: str) -> float:
        return float(self._columns[name][self._index])

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class QuarterHourSums:
    """One boiler's sums for each quarter hour that has any."""

    def __init__(self, store: Store, boiler: str, span: Span, names: Iterable[str]) -> None:
        self._store, self._boiler, names = store, boiler, list(names)
        # A slow log's reading from before the span can last into it.
        earlier = store.last_row(boiler, Level.QUARTER, before=span.start)
        first = int(earlier.time[0]) if len(earlier) else span.start
        parts = [part_of(name, part) for name in names for part in ("weight", "seconds")]
        wanted = {"duration", *_STATES, *names, *parts}
        cuts = [first, *range(span.start + _READ_AT_ONCE, span.end, _READ_AT_ONCE), span.end]
        read = (store.read_table(boiler, Level.QUARTER, *cut, wanted) for cut in pairwise(cuts))
        rows = _joined([_as_sums(part, names) for part in read])
        self._rows = _spread(rows)
        lengths = rows["duration"][rows.time + rows["duration"] * SECOND > span.start]
        self.pace = float(np.median(lengths)) * SECOND if len(lengths) else 0.0
        """The ms that a reading usually stands for, or a quarter hour if it is less."""

    def price_with(self, prices_at: Callable[[Integers], Array]) -> None:
        """Add the sum `AVOIDABLE_COST`, with each quarter hour at its own price."""
        cost = self._rows["avoidable_fuel"] * prices_at(self._rows.time)
        self._rows = self._rows.with_columns({AVOIDABLE_COST: cost})

    def tallies(self, edges: Integers) -> list[PeriodSums]:
        """One for each period. An edge within a quarter hour is where the results end."""
        rows = self.within(Span(int(edges[0]), int(edges[-1])))
        owner = np.searchsorted(edges[1:], rows.time, side="right")
        count = len(edges) - 1
        sums = {
            name: np.bincount(owner, all_, count).astype(np.float64)
            for name, all_ in rows.columns.items()
        }
        return [
            PeriodSums(_Row(sums, index), (end - start) / SECOND)
            for index, (start, end) in enumerate(pairwise(edges.tolist()))
        ]

    def tally(self, span: Span) -> PeriodSums:
        return self.tallies(np.array(span))[0]

    def gaps(self, span: Span) -> list[Span]:
        """The stretches with no data that take in a whole quarter hour."""
        rows = self.within(span)
        seen = rows.time[rows.matrix(_STATES).sum(axis=0) > 0]
        starts, ends = np.append(span.start, seen + QUARTER), np.append(seen, span.end)
        gaps = map(self._to_the_minute, _spans(starts, ends, ends - starts >= QUARTER))
        return [Span(max(gap.start, span.start), min(gap.end, span.end)) for gap in gaps]

    def stops(self, span: Span) -> list[Span]:
        """The stretches in which the boiler mostly did not run, to the quarter hour."""
        rows = self.within(span)
        idle = rows.time[2 * rows["seconds:running"] < rows.matrix(_STATES).sum(axis=0)]
        starts = np.maximum(idle[np.diff(idle, prepend=-LATEST) > QUARTER], span.start)
        ends = np.minimum(idle[np.diff(idle, append=LATEST) > QUARTER] + QUARTER, span.end)
        return _spans(starts, ends, ends > starts)

    def within(self, span: Span) -> Table:
        """A row a quarter hour. A mean is stored times its weight, so that rows can be added."""
        first = floor_to(span.start, QUARTER) if span.start < span.end else span.end
        return self._rows.between(first, span.end)

    def _to_the_minute(self, gap: Span) -> Span:
        def with_data(start: int) -> Table:
            rows = self._store.read_table(
                self._boiler, Level.MINUTE, start, start + QUARTER, ["state", "duration"]
            )
            return rows.rows(rows["state"] != State.NO_DATA)

        before, after = with_data(gap.start - QUARTER), with_data(gap.end)
        start = before.time[-1] + before["duration"][-1] * SECOND if len(before) else gap.start
        return Span(int(start), int(after.time[0]) if len(after) else gap.end)


def _as_sums(rows: Table, names: list[str]) -> Table:
    sums = {name: rows[name] for name in _STATES}
    # A signal, unlike a result, is also known while the boiler stands.
    all_running = rows["seconds:running"] >= rows["duration"]
    for name in names:
        counts = True if name in RESULTS else all_running
        weight, seconds = part_of(name, "weight"), part_of(name, "seconds")
        sums[name] = rows[name] * rows[weight] * counts
        sums[weight], sums[seconds] = rows[weight] * counts, rows[seconds] * counts
        if name not in RESULTS:
            sums[part_of(name, "unread")] = np.maximum(
                rows["seconds:running"] - np.nan_to_num(rows[seconds]), 0
            )
    sums["duration"] = rows["duration"]
    cells = np.nan_to_num(np.array(list(sums.values())), copy=False)
    return Table(rows.time, dict(zip(sums, cells, strict=True)))


def _joined(parts: list[Table]) -> Table:
    """It empties the list as it goes, so that a harvest is in memory only once."""
    time, names = np.concatenate([part.time for part in parts]), list(parts[0].columns)
    cells, end = np.empty((len(names), len(time))), len(time)
    while parts:
        part = parts.pop()
        cells[:, end - len(part) : end] = part.matrix(names)
        end -= len(part)
    return Table(time, dict(zip(names, cells, strict=True)))


def _spread(rows: Table) -> Table:
    """Share a reading that lasts hours among its quarters, so that no shift holds 24 hours."""
    lasts = [ceil_to(round(seconds) * SECOND, QUARTER) for seconds in rows["duration"].tolist()]
    room = np.diff(rows.time, append=LATEST)
    repeats = np.maximum(np.minimum(np.array(lasts, dtype=np.int64), room) // QUARTER, 1)
    if (repeats == 1).all():
        return rows
    within = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    return Table(
        np.repeat(rows.time, repeats) + within * QUARTER,
        {name: np.repeat(column / repeats, repeats) for name, column in rows.columns.items()},
    )


def _spans(starts: Integers, ends: Integers, keep: Mask) -> list[Span]:
    return [Span(*pair) for pair in zip(starts[keep].tolist(), ends[keep].tolist(), strict=True)]

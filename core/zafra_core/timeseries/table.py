"""Rows in time with named columns: minute results and their rollups.

Values are in SI, and NaN is unknown. A minute table has these columns:

    state, duration                a `State`, and the seconds that the row stands for
    <result>                       only while the boiler runs
    <signal>:value                 the mean of its good samples, or the value still held
    <signal>:min, <signal>:max     its extremes within the row
    <signal>:quality, <signal>:age a `Quality`, and the seconds since the value was read

A rollup has `duration`, `seconds:<state>`, and for each result or `<signal>:value` the mean
under the same name. `part_of` names the columns of its `min`, `max`, `weight` and `seconds`,
the time for which it was known. A flow's total is its mean times those seconds. Where the mean is
unknown, its weight and seconds are 0 or unknown.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from zafra_core.arrays import Array, Integers

RESERVED_COLUMNS = ("time", "boiler", "state", "duration", "seconds")


class Level(StrEnum):
    MINUTE = "minute"
    QUARTER = "15min"
    HOUR = "hour"
    SHIFT = "shift"
    DAY = "day"
    HARVEST = "harvest"


def part_of(column: str, part: str) -> str:
    """The column that holds another part of the same signal or result.

    >>> part_of("o2:value", "max"), part_of("fuel_flow", "seconds")
    ('o2:max', 'fuel_flow/seconds')
    """
    return f"{column.removesuffix('value')}{part}" if ":" in column else f"{column}/{part}"


def value_of(signal: str) -> str:
    """A signal's column. `fuel_flow` is both a signal and a result, so the two differ."""
    return f"{signal}:value"


@dataclass(frozen=True, eq=False)
class Table:
    time: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    """The start of each row, ascending."""
    columns: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def join(cls, parts: Iterable["Table"]) -> "Table":
        """The rows of all parts, which must follow one another in time."""
        full = [part for part in parts if len(part)]
        if len(full) < 2:
            return full[0] if full else cls()
        names = dict.fromkeys(name for part in full for name in part.columns)
        return cls(
            np.concatenate([part.time for part in full]),
            {name: np.concatenate([part[name] for part in full]) for name in names},
        )

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, name: str) -> Array:
        """A column. One that the table lacks is unknown throughout."""
        column = self.columns.get(name)
        return np.full(len(self), np.nan) if column is None else column

    def rows(self, which: slice | NDArray[Any]) -> "Table":
        return Table(self.time[which], {name: all_[which] for name, all_ in self.columns.items()})

    def between(self, start: int, end: int) -> "Table":
        first, last = np.searchsorted(self.time, [start, end])
        return self if last - first == len(self) else self.rows(slice(first, last))

    def with_columns(self, columns: Mapping[str, Array]) -> "Table":
        return Table(self.time, {**self.columns, **columns})

    def matrix(self, names: Iterable[str], dtype: DTypeLike = np.float64) -> Array:
        """The named columns, one to a row of the matrix."""
        unknown = np.full(len(self), np.nan)
        columns = list(map(self.columns.get, names, repeat(unknown)))
        return np.array(columns, dtype).reshape(len(columns), len(self))

    def as_stored(self) -> "Table":
        """Rounded to the seven digits that a store keeps."""
        with np.errstate(over="ignore"):
            rounded = self.matrix(self.columns, np.float32).astype(np.float64)
        return Table(self.time, dict(zip(self.columns, rounded, strict=True)))

    def rows_in_common(self, other: "Table") -> int:
        """How many rows the two start with that are the same in time and in every column."""
        count = min(len(self), len(other))
        if not count:
            return 0
        names = self.columns.keys() | other.columns.keys()
        for pair in [(self.time, other.time), *((self[name], other[name]) for name in names)]:
            own, theirs = pair[0][:count], pair[1][:count]
            if own.tobytes() != theirs.tobytes():
                same = (own == theirs) | (np.isnan(own) & np.isnan(theirs))
                count = count if same.all() else int(same.argmin())
        return count

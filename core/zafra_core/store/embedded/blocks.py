"""Result tables in SQLite, cut into blocks of time and compressed."""

import functools
import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zafra_core.arrays import Integers
from zafra_core.clock import DAY, HOUR, LATEST, Span, floor_to
from zafra_core.store.embedded.connections import damaged
from zafra_core.store.embedded.database import Database
from zafra_core.store.protocol import StoreUnavailable
from zafra_core.timeseries.table import Level, Table

# About sixty rows: few enough to write again each minute, and enough to compress.
BLOCK_SPANS = {
    Level.MINUTE: HOUR,
    Level.QUARTER: 12 * HOUR,
    Level.HOUR: 4 * DAY,
    Level.SHIFT: 16 * DAY,
    Level.DAY: 32 * DAY,
    Level.HARVEST: LATEST,
}
_LAYOUTS_KEPT = 32
_OF_TABLE = "FROM blocks WHERE boiler = ? AND level = ?"


class _Rows(NamedTuple):
    """A table as one matrix. A rollup has 700 columns, too many to cut and join one by one."""

    names: tuple[str, ...]
    time: Integers
    cells: NDArray[np.float32]
    """A column of the table in each of its rows."""

    def between(self, start: int, end: int) -> "_Rows":
        first, last = np.searchsorted(self.time, [start, end])
        return _Rows(self.names, self.time[first:last], self.cells[:, first:last])


class Blocks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def write(self, boiler: str, level: Level, start: int, end: int, table: Table) -> None:
        span = BLOCK_SPANS[level]
        table = table.between(start, end)
        cells = table.matrix(table.columns, np.float32).astype("<f4", copy=False)
        new = _Rows(tuple(table.columns), table.time, cells)
        with self._database.writing() as connection:
            stored = self._database.query(
                f"SELECT start {_OF_TABLE} AND start > ? AND start < ?",
                *(boiler, level, start - span, end),
            )
            starts = {row[0] for row in stored} | set((table.time // span * span).tolist())
            if not starts:
                return
            before = self._read(boiler, level, min(starts), start)
            after = self._read(boiler, level, end, max(starts) + span)
            names, time, cells = _join([*before, new, *after])
            # Columns that are unknown throughout take no room.
            known = np.flatnonzero(~np.isnan(cells).all(axis=1))
            rows = _Rows(names, time, cells)
            if len(known) < len(names):
                rows = _Rows(tuple(names[place] for place in known.tolist()), time, cells[known])
            layout = self._layout(rows.names)
            (seq,) = self._database.take_seqs()
            for block in sorted(starts):
                # An emptied block stays, so that `changes` tells of it.
                _, time, cells = rows.between(block, block + span)
                connection.execute(
                    "INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?)",
                    (boiler, level, block, seq, layout, time.astype("<i8").tobytes(), _pack(cells)),
                )

    def read(
        self,
        boiler: str,
        level: Level,
        start: int,
        end: int,
        columns: Collection[str] | None = None,
    ) -> Table:
        names, time, cells = _join(self._read(boiler, level, start, end, columns))
        return Table(time, dict(zip(names, cells.astype(np.float64), strict=True)))

    def _read(
        self,
        boiler: str,
        level: Level,
        start: int,
        end: int,
        columns: Collection[str] | None = None,
    ) -> list[_Rows]:
        """The part of each block that lies within a span."""
        if start >= end:
            return []
        parts = []
        with self._database.reading() as connection, self._decoding():
            blocks = connection.execute(
                f"SELECT layout, times, cells {_OF_TABLE} AND start >= ? AND start < ?"
                " AND length(times) > 0 ORDER BY start",
                (boiler, level, floor_to(start, BLOCK_SPANS[level]), end),
            )
            for layout, alike in groupby(blocks, key=lambda block: block[0]):
                names = stored = self._names(layout)
                wanted: slice | list[int] = slice(None)
                if columns is not None:
                    wanted = [place for place, name in enumerate(stored) if name in columns]
                    names = tuple(stored[place] for place in wanted)
                for _, times, packed in alike:
                    time = np.frombuffer(times, "<i8")
                    if time[-1] < start:
                        continue
                    block = _Rows(names, time, _unpack(packed, len(stored), len(time), wanted))
                    is_whole = start <= time[0] and time[-1] < end
                    parts.append(block if is_whole else block.between(start, end))
        return parts

    def last_time(self, boiler: str, level: Level, before: int) -> int | None:
        for (packed,) in self._database.query(
            f"SELECT times {_OF_TABLE} AND start < ? AND length(times) > 0"
            " ORDER BY start DESC LIMIT 2",
            *(boiler, level, before),
        ):
            with self._decoding():
                times = np.frombuffer(packed, "<i8")
            if times[0] < before:
                return int(times[times < before][-1])
        return None

    def first_time(self, boiler: str, level: Level) -> int | None:
        rows = self._database.query(
            f"SELECT times {_OF_TABLE} AND length(times) > 0 ORDER BY start LIMIT 1", boiler, level
        )
        with self._decoding():
            return int(np.frombuffer(rows[0][0], "<i8")[0]) if rows else None

    def changes(self, boiler: str, level: Level, cursor: int) -> list[Span]:
        rows = self._database.query(f"SELECT start {_OF_TABLE} AND seq > ?", boiler, level, cursor)
        return [Span(start, start + BLOCK_SPANS[level]) for (start,) in sorted(rows)]

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        """SQLite checks its own structure, but not what a row holds."""
        try:
            yield
        except StoreUnavailable:
            raise
        except (OSError, ValueError, TypeError, IndexError) as error:
            raise damaged(self._database.path, str(error)) from error

    def _layout(self, names: tuple[str, ...]) -> int:
        text = _text_of(names)
        with self._database.writing() as connection:
            connection.execute("INSERT OR IGNORE INTO layouts (columns) VALUES (?)", (text,))
            return int(self._database.query("SELECT id FROM layouts WHERE columns = ?", text)[0][0])

    def _names(self, layout: int) -> tuple[str, ...]:
        rows = self._database.query("SELECT columns FROM layouts WHERE id = ?", layout)
        return _names_in(rows[0][0])


@functools.lru_cache(_LAYOUTS_KEPT)
def _text_of(names: tuple[str, ...]) -> str:
    return json.dumps(names)


@functools.lru_cache(_LAYOUTS_KEPT)
def _names_in(text: str) -> tuple[str, ...]:
    return tuple(json.loads(text))


def _join(parts: Sequence[_Rows]) -> _Rows:
    """As `Table.join` does."""
    full = [part for part in parts if len(part.time)]
    alike = [list(run) for _, run in groupby(full, key=lambda part: part.names)]
    names = tuple(dict.fromkeys(chain.from_iterable(run[0].names for run in alike)))
    time = np.concatenate([np.empty(0, np.int64), *(part.time for part in full)])
    runs = [np.concatenate([part.cells for part in run], axis=1) for run in alike]
    if len(runs) == 1:
        return _Rows(names, time, runs[0])
    place_of = {name: place for place, name in enumerate(names)}
    cells, first = np.full((len(names), len(time)), np.nan, "<f4"), 0
    for run, own in zip(alike, runs, strict=True):
        cells[[place_of[name] for name in run[0].names], first : first + own.shape[1]] = own
        first += own.shape[1]
    return _Rows(names, time, cells)


def check_block(columns: str, times: bytes, cells: bytes) -> None:
    """Raises an error if a stored block cannot be read."""
    if rows := len(np.frombuffer(times, "<i8")):
        _unpack(cells, len(json.loads(columns)), rows, [])


def _pack(cells: Any) -> bytes:
    """zstd over the bytes of each column, split by significance, since the high ones repeat."""
    import pyarrow as pa

    planes = np.ascontiguousarray(cells).view(np.uint8).reshape(*cells.shape, 4).transpose(0, 2, 1)
    return bytes(pa.compress(planes.tobytes(), "zstd", asbytes=True))


def _unpack(packed: bytes, columns: int, rows: int, wanted: slice | list[int]) -> Any:
    import pyarrow as pa

    raw = pa.decompress(packed, columns * rows * 4, "zstd", asbytes=True)
    planes = np.frombuffer(raw, np.uint8).reshape(columns, 4, rows)[wanted]
    # Stacking the four planes is several times quicker than copying their transpose.
    return np.stack(list(planes.swapaxes(0, 1)), axis=-1).view("<f4")[..., 0]

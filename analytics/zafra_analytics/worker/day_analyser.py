"""Reads a boiler's day from the store and analyses it. Of an open day it reads only what is new."""

import logging
from collections.abc import Sequence

from zafra_analytics.worker.day_cache import DayCache
from zafra_analytics.worker.days import (
    AnalysedDay,
    after_orphaned,
    analyse_readings,
    checkpoint,
    orphaned_rows,
    readings_of,
)
from zafra_analytics.worker.neighbours import Neighbours
from zafra_analytics.worker.rules import Rules
from zafra_analytics.worker.state import DetectorState
from zafra_core.clock import DAY, MINUTE, Span, floor_to
from zafra_core.records.baseline import BaselineChange
from zafra_core.store import DayDamaged, Store
from zafra_core.timeseries.quality import Quality
from zafra_core.timeseries.table import Table

logger = logging.getLogger(__name__)


class DayAnalyser:
    def __init__(self, boiler: str, store: Store, neighbours: Neighbours) -> None:
        self._boiler, self._store, self._neighbours = boiler, store, neighbours
        # Of the open day as last saved, so that the next minute reads and writes only what is new.
        self._readings = self._rows = Table()
        self._cache = DayCache()
        self.kept: set[int] = set()
        """The days that were due, and kept their results because their samples are gone."""
        self.has_met_removed = False
        """Whether it has met samples that an undo removed. The caller resets it."""

    def analyse(
        self,
        span: Span,
        new_from: int,
        state: DetectorState,
        rules: Rules,
        changes: Sequence[BaselineChange],
    ) -> AnalysedDay:
        """`span` is a UTC day so far, in which no sample before `new_from` has changed."""
        boiler, store, day = self._boiler, self._store, span.start
        known = self._readings.between(day, floor_to(new_from, MINUTE))
        unread = Span(floor_to(new_from, MINUTE) if len(known) else day, span.end)
        saved, cache = self._rows.between(*span), self._cache
        self.forget()
        self.kept.discard(day)
        try:
            samples = store.read_samples(boiler, *unread, removed=True)
        except DayDamaged as error:
            logger.warning("%s That day keeps the results that it has.", error)
            self.kept.add(day)
            return AnalysedDay(span, Table(), state, None, saved)
        self.has_met_removed |= bool((samples.quality == Quality.REMOVED).any())
        readings = Table.join([known, readings_of(samples, rules, unread)])
        orphaned = Table() if len(known) else orphaned_rows(store, boiler, rules, span, samples)
        if not (len(readings) or len(orphaned) or checkpoint(store, boiler, day)):
            return AnalysedDay(span, readings, state, None, saved)
        meters = self._neighbours.read(span, rules)
        found = analyse_readings(readings, rules, span, state, changes, meters, cache)
        if len(orphaned):
            self.kept.add(day)
            later = after_orphaned(store, boiler, day, orphaned, found)
            return AnalysedDay(span, readings, state, later, saved)
        if span.end < day + DAY:
            self._cache = cache
        return AnalysedDay(span, readings, state, found, saved)

    def note_saved(self, one: AnalysedDay) -> None:
        day, end = one.span
        if end < day + DAY and day not in self.kept:
            self._readings, self._rows = one.readings, one.found.rows if one.found else Table()

    def forget(self) -> None:
        self._readings = self._rows = Table()
        self._cache = DayCache()

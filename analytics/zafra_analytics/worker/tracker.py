"""Keeps one boiler's stored results in step with its samples, corrections and settings."""

from collections.abc import Callable
from itertools import pairwise

from zafra_analytics.baseline.reference_period import named_period, refit
from zafra_analytics.baseline.state import latest_state
from zafra_analytics.series.rollup import regroup, update_harvests
from zafra_analytics.worker.day_analyser import DayAnalyser
from zafra_analytics.worker.days import (
    AnalysedDay,
    checkpoint,
    save_records,
    save_rows,
)
from zafra_analytics.worker.neighbours import Neighbours
from zafra_analytics.worker.ripple import Ripple
from zafra_analytics.worker.rules import History, Rules
from zafra_analytics.worker.state import DetectorState
from zafra_analytics.worker.watermark import (
    read_mark,
    read_neighbours,
    read_watermark,
    write_watermark,
)
from zafra_core.clock import DAY, LATEST, Span, floor_to
from zafra_core.plant import Boiler, Plant
from zafra_core.records.baseline import (
    BaselineChange,
    Plan,
    changes_of,
    plan_at,
    plans_of,
    record_learning,
)
from zafra_core.records.kinds import RecordKind
from zafra_core.store import Store
from zafra_core.timeseries.table import Level

# Other writers wait while they are saved, and each cell of their rows is held until then.
_DAYS_SAVED_AT_ONCE, _CELLS_SAVED_AT_ONCE = 10, 650_000


class Tracker:
    """Its watermark is a cursor into the store's writes, and the spans still owed from them."""

    def __init__(self, plant: Plant, boiler: Boiler, store: Store) -> None:
        self._plant, self._boiler, self._store = plant, boiler, store
        self._cursor, owed = read_watermark(store, boiler.id)
        self._mark = read_mark(store, boiler.id)
        self._mark_is_saved = True
        self._rules = Rules(plant, boiler.id, History([], []))
        self._neighbours = Neighbours(plant, boiler, store, read_neighbours(store, boiler.id))
        self._ripple = Ripple()
        self._owed: dict[int, Span] = {}
        for span in owed:
            self._owe(span)
        self._changes: list[BaselineChange] = []
        self._plans: list[Plan] = []
        self._may_refit = True
        self.days = DayAnalyser(boiler.id, store, self._neighbours)

    def redo(self, span: Span) -> None:
        """Make every day that has samples within a span due again."""
        for stored in self._store.sample_changes(self._boiler.id, 0).spans:
            if stored.start < span.end and span.start < stored.end:
                self._owe(Span(floor_to(stored.start, DAY), stored.end))

    def due(self, horizon: int, history: History | None = None) -> list[int]:
        """The days to analyse. The minutes of its own day from `horizon` on are not over yet."""
        spans, self._cursor = self._store.sample_changes(self._boiler.id, self._cursor)
        for span in spans:
            self._owe(span)
        self._follow_history(history or History.of(self._store))
        self._follow_plans()
        return sorted(day for day, span in self._owed.items() if not day <= horizon <= span.start)

    def catch_up(
        self,
        horizon: int,
        go_on: Callable[[], bool] = lambda: True,
        history: History | None = None,
    ) -> int:
        """Analyse due days in order, at least one, while `go_on`. Returns how many it did."""
        store, boiler = self._store, self._boiler.id
        today, done = floor_to(horizon, DAY), 0
        days = self.due(horizon, history)
        if not self._mark_is_saved:
            with store.transaction():
                self._write_watermark(self._owed)
            self._mark_is_saved = True
        may_go_on = True
        while days and may_go_on:
            count, may_go_on = self._analyse(days, horizon, go_on)
            done += count
            days = sorted(day for day in self._owed if day > days[count - 1])
            days = [day for day in days if not day <= horizon <= self._owed[day].start]
        # A long backlog of old days must not hold up the live figures.
        if today in days and checkpoint(store, boiler, today):
            self._analyse([today], horizon, lambda: False)
        if done:
            update_harvests(store, self._plant.site, boiler)
        if self._refit_named() and go_on():
            done += self.catch_up(horizon, go_on, history)
        return done

    def _owe(self, span: Span) -> None:
        """Have a span within one UTC day computed again."""
        day = floor_to(span.start, DAY)
        if day == self._ripple.reaches:
            self._ripple.reaches = None
        known = self._owed.get(day, span)
        self._owed[day] = Span(min(known.start, span.start), max(known.end, span.end))

    def _follow_history(self, history: History) -> None:
        """Compute again where a version or a correction has come or gone."""
        if history != self._rules.history:
            self._rules = Rules(self._plant, self._boiler.id, history)
        for span in self._neighbours.changes(self._rules):
            if span.end - floor_to(span.start, DAY) <= DAY:
                self._owe(span)
            else:
                self.redo(span)
        if self._mark != self._rules.mark:
            for span in self._rules.changed_since(self._mark):
                self.redo(span)
            self._mark, self._mark_is_saved = self._rules.mark, False
            self.days.forget()

    def _follow_plans(self) -> None:
        """Compute again from where a baseline that was named for the past begins."""
        boiler, store = self._boiler, self._store
        self._changes = changes_of(store, boiler.id)
        plans = plans_of(boiler, self._plant.site.timezone, self._changes)
        if plans == self._plans:
            return
        self._plans = plans
        state = latest_state(store, boiler.id)
        analysed = store.table_span(boiler.id, Level.MINUTE)
        if not state or not analysed:
            return
        plan = plan_at(plans, analysed.end - 1)
        if plan.key != state["plan"]:
            withdrawn = all(one.key != state["plan"] for one in plans)
            start = min(plan.start or state["since"], state["since"]) if withdrawn else plan.start
            self.redo(Span(floor_to(start, DAY), LATEST))

    def _refit_named(self) -> bool:
        """Once their days are computed again, baselines of named periods follow the history."""
        changes = self._changes if self._may_refit else []
        self._may_refit, refitted = False, False
        for change in changes:
            period = named_period(change)
            if period is None or any(map(period.overlaps, self._owed.values())):
                continue
            with self._store.transaction():
                if refit(self._plant, self._boiler, self._store, change):
                    self.redo(Span(floor_to(change.start, DAY), LATEST))
                    self._write_watermark(self._owed)
                    refitted = True
        return refitted

    def _analyse(
        self, days: list[int], horizon: int, go_on: Callable[[], bool]
    ) -> tuple[int, bool]:
        """The first of the days, and a few that follow it at once, since saving has a fixed cost.

        Says how many they were, and what `go_on` last said.
        """
        earlier = self._store.list_records(RecordKind.DAY, self._boiler.id, end=days[0], limit=1)
        state: DetectorState = earlier[0].body["memory"] if earlier else {}
        named = list(filter(None, map(named_period, self._changes)))
        run: list[AnalysedDay] = []
        try:
            for day, following in pairwise([*days[:_DAYS_SAVED_AT_ONCE], LATEST]):
                owed = Span(day if run else self._owed[day].start, self._owed[day].end)
                self._may_refit |= any(map(owed.overlaps, named))
                span = Span(day, horizon if day <= horizon < day + DAY else day + DAY)
                last = self.days.analyse(span, owed.start, state, self._rules, self._changes)
                run.append(last)
                may_go_on = go_on()
                is_full = sum(one.cells for one in run) >= _CELLS_SAVED_AT_ONCE
                if not may_go_on or is_full or following != span.end:
                    break
                if not (last.found and len(last.readings)):  # the store says what it hands on
                    break
                state = last.found.state
        finally:  # a day that fails does not take those before it along
            if run:
                self._save(run)
        return len(run), may_go_on

    def _save(self, run: list[AnalysedDay]) -> None:
        """With the watermark, in one transaction."""
        boiler, store, last = self._boiler.id, self._store, run[-1]
        day, end = last.span
        owed = {
            other: one for other, one in self._owed.items() if not run[0].span.start <= other <= day
        }
        if self._owed[day].end > end:
            owed[day] = Span(end, self._owed[day].end)
        settled = last.found and self._ripple.dies_out(store, boiler, last.span, last.found)
        with store.transaction():
            save_rows(store, self._plant.site, boiler, run)
            for one in run:
                # A day that never had readings passes on what it is handed.
                carries_on = one.span.start not in self.days.kept
                if one.found:
                    carries_on = save_records(store, boiler, one)
                    self._record_learning(one.before, one.found.state)
            carries_on &= end == day + DAY and not settled
            if carries_on and (following := self._next_day(day)):
                self._ripple.reaches = None if following in owed else following
                known = owed.get(following, Span(following, following))
                owed[following] = Span(following, max(known.end, following + 1))
            self._write_watermark(owed)
        self._owed = owed
        self.days.note_saved(last)

    def _write_watermark(self, owed: dict[int, Span]) -> None:
        """Rollups of two calendars would overlap, whichever process wrote the others."""
        store, boiler, mark = self._store, self._boiler.id, self._rules.mark
        saved = read_mark(store, boiler)
        # Of results from store format 1 the calendar is not known.
        if saved is None or saved["calendar"] != mark["calendar"]:
            regroup(store, self._plant.site, boiler)
        write_watermark(store, boiler, self._cursor, owed.values(), mark, self._neighbours.marks)

    def _record_learning(self, before: DetectorState, after: DetectorState) -> None:
        """Put the end of a baseline's learning among its changes, once."""
        state = after.get("baseline", {})
        time = state.get("learned")
        if not time or time == before.get("baseline", {}).get("learned") or not state["hours"]:
            return
        change = BaselineChange("learned", time, time, baseline=state["model"])
        record_learning(self._store, self._boiler.id, change, self._plans)

    def _next_day(self, day: int) -> int | None:
        """The next day that starts from what this one leaves, if one has been analysed."""
        store, boiler, following = self._store, self._boiler.id, day + DAY
        if not store.list_records(RecordKind.DAY, boiler, start=following, limit=1):
            return None
        if following in self._owed or checkpoint(store, boiler, following):
            return following
        days = (floor_to(span.start, DAY) for span in store.sample_changes(boiler, 0).spans)
        return min((one for one in days if one >= following), default=None)

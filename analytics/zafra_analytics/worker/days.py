"""One UTC day of a boiler between the store and the pipeline: reading, analysing and saving it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import NamedTuple

from zafra_analytics.series.resample import resample
from zafra_analytics.series.rollup import update_longer_periods, update_quarters
from zafra_analytics.series.shared_meters import SharedMeters
from zafra_analytics.worker.day_cache import DayCache
from zafra_analytics.worker.pipeline import Day, analyse_day
from zafra_analytics.worker.rules import Rules
from zafra_analytics.worker.state import DetectorState
from zafra_core.clock import DAY, MINUTE, Span
from zafra_core.history.corrections import corrected
from zafra_core.history.lost_samples import are_lost
from zafra_core.plant import Site
from zafra_core.records.alerts import Alert, save_revision
from zafra_core.records.baseline import BaselineChange
from zafra_core.records.kinds import RecordKind
from zafra_core.store import Record, Store
from zafra_core.timeseries.samples import Samples
from zafra_core.timeseries.table import Level, Table


class AnalysedDay(NamedTuple):
    """A day that waits to be saved."""

    span: Span
    readings: Table
    before: DetectorState
    found: Day | None
    """None leaves the store as it is."""
    saved: Table
    """Its rows as they were last saved, if they are at hand."""

    @property
    def cells(self) -> int:
        return len(self.found.rows) * len(self.found.rows.columns) if self.found else 0


def readings_of(samples: Samples, rules: Rules, span: Span) -> Table:
    parts = []
    for part, settings in rules.periods(span):
        plant, boiler = settings.plant, settings.boiler
        own = corrected(samples.between(*part).without_removed(), rules.corrections, plant, boiler)
        parts.append(resample(plant, boiler, own))
    return Table.join(parts)


def analyse_readings(
    readings: Table,
    rules: Rules,
    span: Span,
    state: DetectorState,
    changes: Sequence[BaselineChange],
    meters: Sequence[tuple[Span, SharedMeters]],
    cache: DayCache,
) -> Day:
    """The day is cut as `meters` is, where settings change. Each part hands its state on."""
    # With no rows, the alerts that were active stay so.
    days = [Day(Table(), [Alert(**one) for one in state.get("alerts", {}).values()], state, [])]
    for part, shared in meters:
        if len(own := readings.between(*part)):
            settings = rules.at(part.start)
            given = settings.plant, settings.boiler, own, days[-1].state, changes
            if part.end == span.end:
                days.append(analyse_day(*given, shared, cache))
            else:  # a part that is over
                inputs = *given, shared.sharers, *shared.readings.values()
                days.append(cache.value(part, inputs, partial(analyse_day, *given, shared)))
    alerts = {alert.id: alert for day in days for alert in day.alerts}
    return Day(
        Table.join(day.rows for day in days),
        sorted(alerts.values(), key=lambda alert: (alert.raised, alert.id)),
        days[-1].state,
        [blow for day in days for blow in day.soot_blows],
    )


def orphaned_rows(store: Store, boiler: str, rules: Rules, span: Span, samples: Samples) -> Table:
    """A day's stored rows, if some were made from samples that retention or damage has taken."""
    for part, settings in rules.periods(span):
        # A signal in InfluxDB that left the plant file cannot be read, and is not wanted either.
        wanted = settings.boiler.measured
        signals = wanted if len(samples.between(*part).only(wanted)) else None
        if are_lost(store, boiler, part, samples, signals):
            return store.read_table(boiler, Level.MINUTE, *span)
    return Table()


def after_orphaned(store: Store, boiler: str, day: int, kept: Table, analysed: Day) -> Day | None:
    """The rows and alerts that must stay, and then those that are later. None if none is."""
    end = int(kept.time[-1]) + 1
    later = analysed.rows.between(end, day + DAY)
    if not len(later):
        return None
    old = alerts_in(checkpoint(store, boiler, day))
    # Those that were active when the samples ended are judged afresh.
    alerts = [one if one.cleared else replace(one, cleared=end) for one in old if one.raised < end]
    alerts += [one for one in analysed.alerts if (one.cleared or end) >= end]
    return replace(
        analysed, rows=Table.join([kept, later]), alerts=list({a.id: a for a in alerts}.values())
    )


def save_rows(store: Store, site: Site, boiler: str, days: Iterable[AnalysedDay]) -> None:
    """Of days that follow one another. Their hours, shifts and days are rolled up at once."""
    changes = []
    for span, _, _, analysed, saved in days:
        if analysed and (start := first_change(saved, analysed.rows, span)) < span.end:
            changes.append(changed := Span(start, span.end))
            store.write_table(boiler, Level.MINUTE, *changed, analysed.rows)
            update_quarters(store, site, boiler, analysed.rows, changed)
    if changes:
        update_longer_periods(store, site, boiler, Span(changes[0].start, changes[-1].end))


def save_records(store: Store, boiler: str, one: AnalysedDay) -> bool:
    """Says whether the day hands the next anything other than it did before.

    A day that has no readings any more is forgotten.
    """
    span, readings, _, analysed, saved = one
    assert analysed is not None
    day, key = span.start, f"{boiler}:{span.start}"
    before = checkpoint(store, boiler, day)
    # Minute by minute, most often nothing has happened.
    if not len(saved) or alerts_in(before) != analysed.alerts:
        following = checkpoint(store, boiler, day + DAY) if span.end == day + DAY else None
        later = [alert.id for alert in alerts_in(following)]
        save_revision(store, day, alerts_in(before), analysed.alerts, later)
    if not len(readings):
        store.delete_record(RecordKind.DAY, key)
    else:
        body = {"memory": analysed.state, "alerts": [asdict(alert) for alert in analysed.alerts]}
        store.put_record(Record(RecordKind.DAY, key, body, boiler, day))
    if blows := [asdict(blow) for blow in analysed.soot_blows]:
        store.put_record(Record(RecordKind.SOOT_BLOWS, key, {"blows": blows}, boiler, day))
    elif before:
        store.delete_record(RecordKind.SOOT_BLOWS, key)
    # The next day that has an active alert says how it stands, so that day is asked again.
    unsure = any(alert.cleared is None for alert in analysed.alerts) and not checkpoint(
        store, boiler, day + DAY
    )
    return before is None or before.body["memory"] != analysed.state or unsure


def checkpoint(store: Store, boiler: str, day: int) -> Record | None:
    return store.get_record(RecordKind.DAY, f"{boiler}:{day}")


def alerts_in(record: Record | None) -> list[Alert]:
    return [Alert(**one) for one in record.body["alerts"]] if record else []


def first_change(before: Table, after: Table, span: Span) -> int:
    kept = before.rows_in_common(after)
    return int(after.time[kept - 1]) + MINUTE if kept else span.start

from contextlib import closing
from datetime import UTC

import numpy as np
import pytest

from tests.support.basics import plant_of
from zafra_analytics.worker.replay import replay_days
from zafra_analytics.worker.service import Worker
from zafra_core.clock import DAY, HOUR, LATEST, MINUTE, SECOND, from_iso
from zafra_core.records.alerts import alerts_raised
from zafra_core.records.kinds import RecordKind
from zafra_core.store import EmbeddedStore, StoreUnavailable
from zafra_core.store.embedded.upkeep import keep_up
from zafra_core.timeseries.quality import Quality
from zafra_core.timeseries.samples import Samples, Series
from zafra_core.timeseries.states import State
from zafra_core.timeseries.table import Level, Table

PLANT_FILE = """
[plant]
timezone = "America/Havana"
altitude = "30 m"
[boilers.b1]
rated_steam_flow = "45 t/h"
radiation_loss = "1 %"
[boilers.b1.signals]
steam_flow = { column = "FT", unit = "t/h" }
stack_temperature = { column = "TT", unit = "degC" }
o2 = { column = "AT", unit = "%", basis = "dry" }
fuel_moisture = { manual = true, unit = "%", default = "50 %" }
steam_pressure = "19 bar a"
steam_temperature = "320 degC"
feedwater_temperature = "105 degC"
blowdown_flow = "1.2 t/h"
co = "500 ppm"
ambient_temperature = "30 degC"
relative_humidity = "65 %"
carbon_in_ash = "30 %"
"""
PLANT = plant_of(PLANT_FILE)
START = from_iso("2026-11-13", UTC)
CHECK_CASE = 0.8290  # a separate calculation, with NASA polynomials


def log(start, count, interval=MINUTE, steam=42.0, stack=210.0, o2=6.0):
    """Readings about the check case, with a little noise so that none looks frozen."""
    time = start + interval * np.arange(count)
    noise = np.random.default_rng(start).normal(1, 2e-4, (3, count))
    columns = (("steam_flow", "t/h", steam), ("stack_temperature", "degC", stack), ("o2", "%", o2))
    parts = [
        Samples.of(Series("b1", name, unit), time, value * wobble, interval=interval)
        for (name, unit, value), wobble in zip(columns, noise, strict=True)
    ]
    samples = Samples.join(parts)
    return samples[~np.isnan(samples.value)]


def lab(at, moisture):
    return Samples.of(Series("b1", "fuel_moisture", "%"), at, moisture)


def analysed(store, *parts, plant=PLANT):
    store.write_samples(Samples.join(parts))
    Worker(plant, store).finish()
    return store.read_table("b1", Level.MINUTE)


def assert_same(first, second, rtol=0):
    assert first.time.tolist() == second.time.tolist()
    for name in first.columns.keys() | second.columns.keys():
        np.testing.assert_allclose(first[name], second[name], rtol=rtol, err_msg=name)


def test_fast_samples_give_a_row_a_minute(store):
    rows = analysed(store, log(START + 20 * SECOND, 36, 5 * SECOND))
    assert (rows.time - START).tolist() == [0, MINUTE, 2 * MINUTE, 3 * MINUTE]
    assert rows["efficiency_lhv"] == pytest.approx(CHECK_CASE, abs=5e-4)


def test_a_slow_log_gives_a_row_a_reading_and_its_gaps_do_not_count(store):
    rows = analysed(store, log(START + 6 * HOUR, 3, HOUR), log(START + 18 * HOUR, 2, HOUR))
    assert ((rows.time - START) // HOUR).tolist() == [6, 7, 8, 18, 19]
    assert store.read_table("b1", Level.HARVEST)["seconds:running"].tolist() == [5 * 3600]


def test_a_value_holds_for_three_of_its_intervals_and_no_longer(store):
    o2 = np.where(np.arange(12) < 4, 6.0, np.nan)
    rows = analysed(store, log(START - 5 * MINUTE, 12, o2=o2))
    assert np.isfinite(rows["efficiency_lhv"]).tolist() == [True] * 7 + [False] * 5
    assert rows["o2:quality"][-1] == Quality.STALE


def test_a_bad_sample_ends_the_hold_and_its_number_is_never_used(store):
    bad = Samples.of(Series("b1", "o2", "%"), START + 2 * MINUTE, 6.0, Quality.BAD, MINUTE)
    rows = analysed(store, log(START, 5, o2=np.array([6, 6, 6, np.nan, 99])), bad)
    assert np.isfinite(rows["efficiency_lhv"]).tolist() == [True, True, False, False, False]
    assert rows["o2:quality"][-1] == Quality.OUT_OF_RANGE


def test_a_lab_value_holds_for_hours_and_then_the_default_stands_in(store):
    rows = analysed(store, lab(START - HOUR, 54), log(START, 14, HOUR))
    # Each point of moisture costs about 0.2 points.
    wetter = rows["efficiency_lhv"] < CHECK_CASE - 0.006
    assert wetter.tolist() == [True] * 12 + [False] * 2
    assert rows["efficiency_lhv"][-1] == pytest.approx(CHECK_CASE, abs=5e-4)


def test_samples_keep_the_unit_that_they_were_read_in(store):
    earlier = Samples.of(Series("b1", "stack_temperature", "degF"), START, 410, interval=MINUTE)
    rows = analysed(store, log(START, 2), earlier)
    assert rows["stack_temperature:value"] == pytest.approx(483.15, abs=0.2)


def test_only_running_time_counts(store):
    steam = np.repeat([42, 8, 0, 8, 42], [20, 5, 20, 5, 30]).astype(float)
    rows = analysed(store, log(START, 80, steam=steam))
    words = ["RUNNING", "STOPPING", "OFF", "STARTING", "RUNNING"]
    expected = np.repeat([State[word] for word in words], [20, 5, 20, 5 + 9, 21])
    assert rows["state"].tolist() == expected.tolist()
    assert np.isnan(rows["efficiency_lhv"][expected != State.RUNNING]).all()
    day = store.read_table("b1", Level.DAY)
    assert day["seconds:running"].tolist() == [41 * 60]
    assert day["efficiency_lhv"] == pytest.approx(CHECK_CASE, abs=5e-4)


@pytest.mark.parametrize("level", [Level.HOUR, Level.SHIFT, Level.DAY, Level.HARVEST])
def test_a_period_is_a_ratio_of_summed_energies(store, level):
    ramp = np.linspace(0, 1, 60)
    start = START + 14 * HOUR
    rows = analysed(store, log(start, 60, steam=44 - 29 * ramp, o2=4 + 7 * ramp))
    useful, efficiency = rows["useful_heat"], rows["efficiency_lhv"]
    period = store.read_table("b1", level)
    by_energy = useful.sum() / (useful / efficiency).sum()
    assert abs(by_energy - efficiency.mean()) > 0.003
    assert period["efficiency_lhv"].tolist() == pytest.approx([by_energy], abs=1e-6)
    assert period["o2:max"][0] == rows["o2:value"].max()


def test_days_and_shifts_are_the_plants_own(store):
    analysed(store, log(START, 48, HOUR))
    days = store.read_table("b1", Level.DAY)
    assert ((days.time - START) // HOUR).tolist() == [-19, 5, 29]
    assert (days["duration"] / 3600).tolist() == [5, 24, 19]
    assert (store.read_table("b1", Level.SHIFT)["duration"] / 3600).tolist() == [3, *[8] * 5, 5]


def test_a_corrected_lab_value_changes_what_it_reaches_even_in_sealed_days(store, tmp_path):
    readings = log(START, 3 * 144, 10 * MINUTE)
    before = analysed(store, readings, lab(START + 20 * HOUR, 48))
    keep_up(store, LATEST)
    after = analysed(store, lab(START + 20 * HOUR, 55))
    changed = after.time[after["efficiency_lhv"] != before["efficiency_lhv"]]
    assert (changed[0], changed[-1]) == (START + 20 * HOUR, START + 32 * HOUR)
    with closing(EmbeddedStore(tmp_path / "fresh")) as fresh:
        analysed(fresh, readings, lab(START + 20 * HOUR, 55))
        for level in Level:
            assert_same(store.read_table("b1", level), fresh.read_table("b1", level), 1e-6)


def test_the_open_minute_waits_and_a_restart_goes_on_from_the_watermark(store):
    store.write_samples(log(START, 30, 5 * SECOND))
    Worker(PLANT, store, clock=lambda: START + 150 * SECOND).cycle()
    assert len(store.read_table("b1", Level.MINUTE)) == 2
    Worker(PLANT, store, clock=lambda: START + 3 * DAY).cycle()
    assert len(store.read_table("b1", Level.MINUTE)) == 3
    assert Worker(PLANT, store).days_due() == 0


def test_live_running_catching_up_and_replay_agree(store, tmp_path):
    """Two good days, then excess air across a UTC midnight, with restarts and a late lab."""
    rng = np.random.default_rng(7)
    count = 2 * 1440 + 120
    minutes = np.arange(count)
    o2 = 6 + rng.normal(0, 0.15, count) + 3.5 * (abs(minutes - 2 * 1440) < 60)
    steam = 38 + 4 * np.sin(minutes / 200) + rng.normal(0, 0.4, count)
    readings = log(START, count, steam=steam, o2=o2, stack=170 + steam + rng.normal(0, 1, count))
    midnight, end = START + 2 * DAY, START + count * MINUTE
    late = lab(midnight - 30 * MINUTE, 50.5)

    now, stored = midnight - 90 * MINUTE, START
    worker = Worker(PLANT, store, clock=lambda: now)
    while stored < end:
        store.write_samples(readings.between(stored, now))
        if now == midnight + 30 * MINUTE:
            store.write_samples(late)
        if now % HOUR == 0:
            worker = Worker(PLANT, store, clock=lambda: now)  # noqa: B023
        worker.cycle()
        stored, now = now, now + 10 * MINUTE
    worker.cycle()

    days = list(replay_days(PLANT, PLANT.boilers["b1"], [Samples.join([readings, late])]))
    replayed = {alert.id: alert for day in days for alert in day.alerts}
    with closing(EmbeddedStore(tmp_path / "caught up")) as other:
        assert_same(analysed(other, readings, late), Table.join(day.rows for day in days))
        for level in Level:
            assert_same(store.read_table("b1", level), other.read_table("b1", level), 1e-6)
        assert alerts_raised(store) == alerts_raised(other) == list(replayed.values())[::-1]
    assert [(one.kind, one.cause) for one in replayed.values()] == [
        ("efficiency_drop", "excess_air")
    ]


def test_a_backlog_saved_several_days_at_once_equals_one_saved_day_by_day(store, tmp_path):
    """With a day that has no samples, and more air from one day into the next."""
    hours = np.arange(30 * 24)
    rng = np.random.default_rng(3)
    o2 = 6 + rng.normal(0, 0.1, len(hours)) + 3.5 * (abs(hours - 22 * 24) < 30)
    readings = log(START, len(hours), HOUR, o2=o2, stack=210 + rng.normal(0, 1, len(hours)))
    readings = readings[(readings.time - START) // DAY != 13]
    analysed(store, readings)
    with closing(EmbeddedStore(tmp_path / "day by day")) as other:
        for day in range(START, START + 30 * DAY, DAY):
            analysed(other, readings.between(day, day + DAY))
        for level in Level:
            assert_same(store.read_table("b1", level), other.read_table("b1", level), 1e-6)
        assert alerts_raised(store) == alerts_raised(other)
        assert store.list_records(RecordKind.DAY) == other.list_records(RecordKind.DAY)
    assert "excess_air" in [one.cause for one in alerts_raised(store)]


def test_the_days_before_one_that_fails_are_saved_and_the_rest_stay_due(store, monkeypatch):
    store.write_samples(log(START, 5 * 24, HOUR))
    read = store.read_samples

    def failing(boiler, start, *others, **named):
        if start == START + 3 * DAY:
            raise StoreUnavailable("The disk does not answer.")
        return read(boiler, start, *others, **named)

    monkeypatch.setattr(store, "read_samples", failing)
    with pytest.raises(StoreUnavailable):
        Worker(PLANT, store).finish()
    assert store.read_table("b1", Level.HOUR).time[-1] == START + 3 * DAY - HOUR
    assert Worker(PLANT, store).days_due() == 2


def test_recompute_follows_a_corrected_plant_file(zafra, store, tmp_path):
    analysed(store, log(START, 72, HOUR))
    path = tmp_path / "plant.toml"
    path.write_text(PLANT_FILE.replace('radiation_loss = "1 %"', 'radiation_loss = "2 %"'))
    assert zafra("recompute", path, "--data", store.folder, "--from", "2026-11-15").status == 0
    loss = store.read_table("b1", Level.MINUTE)["loss_radiation"]
    assert loss[:53] == pytest.approx(0.01 * 45 / 42, rel=2e-3)
    assert loss[53:] == pytest.approx(0.02 * 45 / 42, rel=2e-3)


def test_recompute_mends_a_wrong_unit_when_asked(zafra, store, tmp_path):
    analysed(store, log(START, 5, stack=410))
    path = tmp_path / "plant.toml"
    path.write_text(PLANT_FILE.replace('"TT", unit = "degC"', '"TT", unit = "degF"'))
    done = zafra("recompute", path, "--data", store.folder, "--correct-unit", "stack_temperature")
    assert done.status == 0
    rows = store.read_table("b1", Level.MINUTE)
    assert rows["efficiency_lhv"] == pytest.approx(CHECK_CASE, abs=5e-4)

"""The worker's analysis over samples in memory, storing nothing."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from zafra_analytics.series.resample import resample
from zafra_analytics.series.shared_meters import SharedMeters
from zafra_analytics.worker.pipeline import Day, analyse_day
from zafra_analytics.worker.state import DetectorState
from zafra_core.clock import DAY
from zafra_core.plant import Boiler, Plant
from zafra_core.plant.shared_meters import neighbours_in, sharers_of
from zafra_core.timeseries.samples import Samples
from zafra_core.timeseries.table import Table


def replay_days(
    plant: Plant,
    boiler: Boiler,
    days: Iterable[Samples],
    days_of: Callable[[str], Iterable[Samples]] = lambda _: (),
) -> Iterator[Day]:
    """Analyse one boiler's samples, given in order of time in whole UTC days, one or more.

    `days_of` gives the same of another boiler, with which this one may share a meter.
    """
    state: DetectorState = {}
    sharers = sharers_of(plant, boiler)
    others = {one.id: _readings(plant, one, days_of(one.id)) for one in neighbours_in(sharers)}
    ahead = {name: next(own, None) for name, own in others.items()}
    for day, readings in _readings(plant, boiler, days):
        for name, own in others.items():
            while (theirs := ahead[name]) and theirs[0] < day:
                ahead[name] = next(own, None)
        same_day = {
            name: one[1] if one and one[0] == day else Table() for name, one in ahead.items()
        }
        analysed = analyse_day(plant, boiler, readings, state, (), SharedMeters(sharers, same_day))
        state = analysed.state
        yield analysed


def _readings(plant: Plant, boiler: Boiler, days: Iterable[Samples]) -> Iterator[tuple[int, Table]]:
    for samples in days:
        readings = resample(plant, boiler, samples)
        for day in np.unique(readings.time // DAY * DAY).tolist():
            yield day, readings.between(day, day + DAY)

"""A boiler as it is against the same boiler changed, row by row, through the one heat balance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.results import results_at
from zafra_analytics.studies.engine.notes import Flag, percent, refuse_any
from zafra_analytics.studies.engine.source import StudySource
from zafra_analytics.studies.engine.tally import FlagTally, TimeMeans
from zafra_core.arrays import Array, Values
from zafra_core.message import Message
from zafra_core.timeseries.table import Table


@dataclass(frozen=True)
class Modification:
    after: OperatingPoint
    changed: dict[str, Values]
    """The signals and keys of the boiler that differ, as a case file would give them."""
    figures: dict[str, Values] = field(default_factory=dict)
    faults: list[Flag] = field(default_factory=list)
    """Where it cannot be. A case is refused; in a record those rows are left as they were."""
    cautions: list[Flag] = field(default_factory=list)
    own_fuel: Values | None = None
    """The kg of today's fuel in each kg that it burns. Default: the same fuel, dried or not."""


Cure: TypeAlias = Callable[[OperatingPoint], Modification]

_NO_BALANCE = Message(
    "The heat balance has no answer there: the fuel would not burn or make steam."
)


class Outcome:
    """What one cure comes to over all the rows."""

    def __init__(self, source: StudySource) -> None:
        self.source = source
        self.results, self.figures, self.savings = TimeMeans(), TimeMeans(), TimeMeans()
        self.changed = TimeMeans()
        self._faults, self._cautions = FlagTally(), FlagTally()
        self._saved: list[Array] = []

    @property
    def fuel_saved(self) -> Array:
        """In each row of the source."""
        return np.concatenate(self._saved)

    def add(
        self, rows: Table, before: OperatingPoint, was: dict[str, Array], change: Modification
    ) -> None:
        seconds, is_case = rows["duration"], self.source.level is None
        results = results_at(unmetered(change.after), self.source.with_uncertainty)
        left = _fuel_left(before, change)
        faults = [*change.faults, Flag(~np.isfinite(left * results["efficiency_lhv"]), _NO_BALANCE)]
        if is_case:
            refuse_any(before.plant, faults)
        working = np.ones(len(rows), dtype=bool)
        for fault in faults:
            self._faults.add(fault, seconds * working)
            working &= np.logical_not(fault.where)
        for caution in change.cautions:
            self._cautions.add(caution, seconds * working)
        merged = {
            name: np.where(working, values, was.get(name, np.nan))
            for name, values in results.items()
        }
        self.results.add(merged, seconds)
        self.figures.add(change.figures, seconds * working)
        self.changed.add(change.changed, seconds * working)
        share = np.where(working, 1 - left, 0)
        self._saved.append(share * was["fuel_flow"])
        self.savings.add(
            {"fuel_saved": self._saved[-1], "fuel_saved_share": share, "in_service": working * 1.0},
            seconds,
        )

    def warnings(self) -> list[Message]:
        if self.source.level is None:
            return [note for note, _ in self._cautions.found()]
        lost = Message("{why} So no saving is counted for {share} of the time.")
        risky = Message("{why} This or the like holds for {share} of the time.")
        return [
            frame.fill(why=note, share=percent(max(seconds / self.source.seconds, 0.001)))
            for frame, tally in ((lost, self._faults), (risky, self._cautions))
            for note, seconds in tally.found()
        ]


class CaseComparison(NamedTuple):
    before: dict[str, float]
    outcomes: list[Outcome]


def compare(source: StudySource, cures: Sequence[Cure]) -> CaseComparison:
    before, outcomes = TimeMeans(), [Outcome(source) for _ in cures]
    for rows, point in source.chunks():
        was = results_at(point, source.with_uncertainty)
        before.add(was, rows["duration"])
        for cure, outcome in zip(cures, outcomes, strict=True):
            outcome.add(rows, point, was, cure(point))
    return CaseComparison(before.means(), outcomes)


def unmetered(point: OperatingPoint) -> OperatingPoint:
    """What the fuel and gas meters read is of the boiler as it was."""
    if point.particulate_carbon is not None:  # the gas flow is what makes that a loss
        return point.changed(fuel_flow=None)
    return point.changed(fuel_flow=None, flue_gas_flow=None)


def at_load(point: OperatingPoint, steam_flow: Values) -> OperatingPoint:
    """Feedwater and a second fuel follow the steam."""
    changes: dict[str, Values | None] = {"steam_flow": steam_flow, "feedwater_flow": None}
    if "second_fuel_flow" in point:
        changes["second_fuel_flow"] = point["second_fuel_flow"] * steam_flow / point.steam_flow
    return point.changed(**changes)


def makes_known_steam(point: OperatingPoint) -> bool:
    return bool(np.isfinite(point.fuel_flow).any())


def _fuel_left(before: OperatingPoint, change: Modification) -> Values:
    """The share of today's fuel, as it arrives today, that the same steam still takes."""
    after, own = change.after, change.own_fuel
    if own is None:
        own = (1 - after["fuel_moisture"]) / (1 - before["fuel_moisture"])
    if makes_known_steam(before):
        return own * after.fuel_flow / before.fuel_flow * before.steam_flow / after.steam_flow
    return own * before.efficiency * before.fuel.lhv / (after.efficiency * after.fuel.lhv)

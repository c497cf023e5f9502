"""A boiler's baseline: what its signals usually read, and the record of each change to it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import tzinfo
from typing import Any, Literal, Self

import numpy as np

from zafra_core.arrays import Array, Values, known_or
from zafra_core.clock import EARLIEST
from zafra_core.errors import UserError
from zafra_core.message import Message
from zafra_core.plant import Boiler
from zafra_core.records.alert_actions import LONGEST_NOTE
from zafra_core.records.kinds import RecordKind
from zafra_core.store import Record, Store

LEARNING_HOURS = 168
_LOAD_SIGNALS = ("steam_flow", "feedwater_flow", "fuel_flow", "firing_rate")
_STACK_STILL_HOT = 10  # K below its usual at the lowest load


@dataclass(frozen=True)
class Curve:
    """What one signal usually reads, in SI: straight lines between `values` at `loads`."""

    loads: list[float]
    values: list[float]
    spread: float = 0.0
    """The standard deviation of its five-minute means about the curve."""
    per_ambient: float = 0.0
    per_swing: list[float] = field(default_factory=list)
    """How far it strays while the load changes, for each of the load's lags."""
    samples: int = 0
    """For a lab value, about how many it was learned from."""
    designed: bool = False
    """Whether its level is a design target."""
    spot: bool = False
    """Whether it is the mean of spot readings, and `spread` the scatter of one of them."""

    def at(self, load: Values) -> Array:
        if len(self.loads) == 1:
            return np.full(np.shape(load), self.values[0])
        return np.asarray(np.interp(load, self.loads, self.values))


@dataclass(frozen=True)
class Baseline:
    curves: dict[str, Curve] = field(default_factory=dict)
    hours: float = 0.0
    """The running time that it was learned from."""
    period: list[int] = field(default_factory=list)
    """The start and end of that running."""
    loads: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    """The lowest, middle and highest load that it knows, in kg/s."""
    swing: float = 0.0
    """The largest change of load that is everyday, in kg/s."""
    ambient: float = 298.15
    noise: dict[str, list[float]] = field(default_factory=dict)
    """For each cause, how far each of the detector's averages strays in good running."""
    costs: dict[str, float] = field(default_factory=dict)
    """The efficiency that a unit more of each signal costs."""
    soot: float = 0.0
    """How far the stack falls within half an hour by chance, as a standard deviation in K."""
    co_burst: float = 0.0
    """The seconds that a burst of CO as high as a drop may last in good running."""

    @property
    def doubt(self) -> float:
        """How many times wider its limits are for having seen less than a week."""
        return min(max(1 + 12 / self.hours - 12 / LEARNING_HOURS, 1), 3) if self.hours else 2

    @property
    def hot_stack(self) -> float:
        """The least that the stack reads under load, or NaN."""
        return float(self.usual("stack_temperature", self.loads[0])) - _STACK_STILL_HOT

    @classmethod
    def from_json(cls, body: dict[str, Any]) -> Self:
        curves = {name: Curve(**curve) for name, curve in body["curves"].items()}
        return cls(**{**body, "curves": curves})

    def with_targets(self, targets: dict[str, float]) -> Self:
        """Each target holds at the usual load. What is known of other loads moves with it."""
        curves = dict(self.curves)
        for name, target in targets.items():
            curve = curves.get(name, Curve([0.0], [target]))
            shift = target - float(curve.at(self.loads[1]))
            values = [value + shift for value in curve.values]
            curves[name] = replace(curve, values=values, samples=0, designed=True, spot=False)
        return replace(self, curves=curves, costs=dict(self.costs))

    def usual(self, signal: str, load: Values, ambient: Values | None = None) -> Array:
        """The signal at a steady steam flow in kg/s, or NaN if the baseline does not know it."""
        curve = self.curves.get(signal)
        if curve is None:
            return np.full(np.shape(load), np.nan)
        warmer = 0.0 if ambient is None else known_or(ambient - self.ambient, 0)
        return curve.at(load) + curve.per_ambient * warmer

    def band(self, signal: str, load: Values, ambient: Values | None = None) -> tuple[Array, Array]:
        """The range that holds 95 % of good running."""
        usual = self.usual(signal, load, ambient)
        width = 2 * self.curves[signal].spread if signal in self.curves else 0.0
        return np.maximum(usual - width, 0), usual + width


@dataclass(frozen=True)
class BaselineChange:
    action: Literal["reset", "named", "learned"]
    """Someone had it learn anew, someone named a period, or a week's learning came to its end."""
    time: int
    start: int
    """From when it holds."""
    who: str = ""
    note: str = ""
    baseline: dict[str, Any] | None = None
    named: list[int] | None = None
    """The start and end of the period as it was named."""
    basis: list[str] = field(default_factory=list)
    """The entries of the history that made that period's results when it was fitted."""

    @property
    def period(self) -> list[int] | None:
        """The start and end of the running that the new baseline comes from."""
        return self.baseline["period"] if self.baseline else None


@dataclass(frozen=True)
class Plan:
    """Where the baseline comes from, from `start` on."""

    key: str
    start: int
    until: int | None = None
    """The end of a period that the plant file names. Without one it learns for a week."""
    baseline: dict[str, Any] | None = None
    """One that is ready, so that nothing is learned."""


def load_signal(boiler: Boiler) -> str | None:
    """The flow by which its baseline knows the load."""
    measured = boiler.measured.keys() & boiler.signals.keys()
    return next((name for name in _LOAD_SIGNALS if name in measured), None)


def record_change(store: Store, boiler: str, change: BaselineChange) -> None:
    if len(change.note) > LONGEST_NOTE:
        raise UserError(
            Message("The note is over {count} characters. Shorten it.", count=LONGEST_NOTE)
        )
    with store.transaction():
        number = len(store.list_records(RecordKind.BASELINE, boiler))
        body = {"number": number, "change": asdict(change)}
        key = f"{boiler}:{number}:{change.action}"
        store.put_record(Record(RecordKind.BASELINE, key, body, boiler, change.time))


def revise_change(store: Store, boiler: str, old: BaselineChange, new: BaselineChange) -> None:
    for record in store.list_records(RecordKind.BASELINE, boiler):
        if BaselineChange(**record.body["change"]) == old:
            body = {**record.body, "change": asdict(new)}
            store.put_record(replace(record, body=body, time=new.time))


def record_learning(
    store: Store, boiler: str, change: BaselineChange, plans: Sequence[Plan]
) -> None:
    """A plan's learning ends once. When its days are computed again, the new end replaces that."""
    plan = plan_at(plans, change.time).key
    for earlier in reversed(changes_of(store, boiler)):
        if earlier.action == "learned" and plan_at(plans, earlier.time).key == plan:
            if earlier != change:
                revise_change(store, boiler, earlier, change)
            return
    record_change(store, boiler, change)


def changes_of(store: Store, boiler: str) -> list[BaselineChange]:
    """Every change, in the order in which they were made."""
    records = sorted(
        store.list_records(RecordKind.BASELINE, boiler), key=lambda one: one.body["number"]
    )
    return [BaselineChange(**record.body["change"]) for record in records]


def reset_baseline(
    store: Store, boiler: str, who: str, now: int, note: str = "", since: int | None = None
) -> None:
    """Have the boiler's normal learned anew, from its week of good running after `since` or now."""
    record_change(store, boiler, BaselineChange("reset", now, since or now, who, note))


def plans_of(boiler: Boiler, zone: tzinfo, changes: Sequence[BaselineChange] = ()) -> list[Plan]:
    """By their start, without those that a later word has overruled."""
    plans = [Plan("first week", EARLIEST)]
    if boiler.baseline:
        start, end = boiler.baseline.span(zone)
        plans.append(Plan(f"file {start} {end}", start, end))
    for number, change in enumerate(changes):
        if change.action != "learned":
            # The plant file may have been edited after the change, so its period stays.
            plans = [plan for plan in plans if plan.start < change.start or plan.until]
            plans.append(Plan(f"change {number}", change.start, baseline=change.baseline))
    return sorted(plans, key=lambda plan: plan.start)


def plan_at(plans: Sequence[Plan], time: int) -> Plan:
    return next((plan for plan in reversed(plans) if plan.start <= time), plans[0])

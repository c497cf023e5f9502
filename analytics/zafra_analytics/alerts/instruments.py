"""Alerts for signals that have been bad for a while. One fault is one alert.

Signals that fail together share the alert of the one that matters most. An alert outlives a stop,
and one whose fault lasted long or keeps coming back waits longer before it clears.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from zafra_analytics.alerts.bad_spells import Spells, spells_of
from zafra_analytics.alerts.instrument_text import MANY_SIGNALS, describe, fault_at
from zafra_analytics.alerts.log import AlertLog
from zafra_analytics.baseline.pairs import pairs_of
from zafra_analytics.screening.stage import Screened
from zafra_analytics.series.rolling import first_from, latest, shifted
from zafra_analytics.series.spot_readings import is_gas_analysis
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Mask
from zafra_core.clock import DAY, MINUTE, SECOND
from zafra_core.plant import Signal
from zafra_core.records.alerts import Alert
from zafra_core.timeseries.quality import Quality

# Faults that begin within this time, or this many rows, have one cause.
_TOGETHER_MS, _TOGETHER_ROWS = 20 * MINUTE, 2
# A signal that shares another's alert gets its own once it has been bad alone for this long.
_ALONE_S = 24 * 3600
# An alert that is held open for this long speaks for every kind of fault of its signal.
_CHRONIC_S = 2 * 86_400
# A signal must be good for this share of the time that it was bad, up to a limit.
_GOOD_SHARE, _MAX_GOOD_S = 0.1, 12 * 3600
# Two probes that have parted cross their limit many times before one is calibrated.
_GOOD_AFTER_DRIFT_S = 12 * 3600
# A signal with a default is missed only if it has been there without a break for this long.
# The first holds from the start of the log, and the second after a blank.
_RELIABLE_AFTER_MS, _RELIABLE_AGAIN_MS = 7 * DAY, 90 * DAY
# A blank is how these are logged while they are not in use.
_BLANK_WHEN_IDLE = ("second_fuel_flow", "blowdown_flow", "atomising_steam_flow", "spray_flow")
# The first of these that failed names an alert for several.
_FIRST = ("o2", "stack_temperature", "steam_flow")
_SHARED_BY_RELEASE_1 = "instrument:*"

InstrumentsState: TypeAlias = dict[str, dict[str, float]]
"""By signal, its latest spell. Under `with NAME`, the others that share that signal's alert.
Under `blank NAME`, when a signal with a default was last blank. Under `brief NAME`, the seconds of
its recent spells that ended by themselves, by when they did."""

_Act: TypeAlias = Callable[[int], None]


def alert_on_instruments(
    window: AnalysisWindow, screened: Screened, log: AlertLog, state: InstrumentsState
) -> dict[str, Mask]:
    """Returns the rows in which each signal keeps spiking, so that its good values prove little."""
    names = sorted(window.instruments, key=partial(_rank, window))
    _adopt_shared_alert(names, log, state)
    spells = {}
    for name in names:
        bad = window.running & _is_bad(window, name, window.instruments[name], state)
        if log.active(_key(name)) or name in state or bad.any():
            still_s = screened.still_for_s.get(name)
            found = spells_of(
                window,
                name,
                bad,
                still_s,
                state.setdefault(name, {}),
                state.setdefault(f"brief {name}", {}),
            )
            unclear = screened.unclear & (window.rows[f"{name}:quality"] == Quality.DRIFT)
            spells[name] = found._replace(due=found.due & ~unclear)
    _Faults(window, spells, log, state).follow()
    for name, own in spells.items():
        if own.mended[-1] and not log.active(_key(name)):
            del state[name]
    return {name: own.shaky for name, own in spells.items()}


@dataclass
class _Faults:
    window: AnalysisWindow
    spells: dict[str, Spells]
    log: AlertLog
    state: InstrumentsState

    def follow(self) -> None:
        """Act on the first thing that happens, and look again from its row."""
        position = 0
        while found := [
            (row, order, act)
            for order, (where, act) in enumerate(self._transitions())
            if (row := first_from(where, position)) is not None
        ]:
            position, _, act = min(found)
            act(position)

    def _transitions(self) -> Iterator[tuple[Mask, _Act]]:
        window, active = self.window, self._active()
        for name, alert in active.items():
            yield self._is_over(name, alert), partial(self._clear, name)
        for name, own in self.spells.items():
            if name in active or not own.due.any():
                continue
            due = own.due
            for lead in active:
                drifted = active[lead].condition.startswith(Quality.DRIFT.word)
                if name in self.state.get(f"with {lead}", {}) or (
                    _share_a_sample(lead, name) and not drifted
                ):
                    due = due & _is_alone(own, self.spells[lead])
            yield due & ~window.laid_up, partial(self._raise, name)

    def _active(self) -> dict[str, Alert]:
        return {name: alert for name in self.spells if (alert := self.log.active(_key(name)))}

    def _is_over(self, name: str, alert: Alert) -> Mask:
        window, own = self.window, self.spells[name]
        bad_s = (window.time - (alert.since or alert.raised)) / SECOND - own.good_for_s
        good_s = np.maximum(np.minimum(_GOOD_SHARE * bad_s, _MAX_GOOD_S), self.log.hold_s(alert))
        fault = alert.condition.partition(":")[0]
        if fault == Quality.DRIFT.word:
            good_s = np.maximum(good_s, _GOOD_AFTER_DRIFT_S)
        over = (own.mended & (own.good_for_s >= good_s)) | window.laid_up
        # Another kind of fault, after the signal had been good again, is news.
        again = own.due & (own.last_mended > alert.raised)
        any_kind = (
            fault in (MANY_SIGNALS, Quality.DRIFT.word) or self.log.hold_s(alert) > _CHRONIC_S
        )
        if not any_kind and (row := first_from(again)) is not None:
            kinds = {one.value for one in Quality if one.word in (fault, "good", "mixed")}
            over[row:] |= (again & ~np.isin(window.rows[f"{name}:quality"], list(kinds)))[row:]
        return np.asarray(over & (window.time > alert.raised))

    def _clear(self, name: str, row: int) -> None:
        self.log.clear(_key(name), int(self.window.time[row]))
        self.state.pop(f"with {name}", None)

    def _raise(self, name: str, row: int) -> None:
        window, active = self.window, self._active()
        near_ms = max(_TOGETHER_MS, _TOGETHER_ROWS * SECOND * window.steps_s[row])
        since = window.began(row, self.spells[name].lasted_s[row])
        for lead, alert in active.items():
            if self._takes_the_blame(name, row, lead, alert):
                self.log.move(_key(lead), _key(name))
                self._write(name, list(self.state.pop(f"with {lead}", {})), row, alert)
                return
            if name in self.state.get(f"with {lead}", {}):  # it has been bad alone for long
                continue
            began_with_it = self.spells[lead].open[row] and self._belongs(
                name, row, since, alert, near_ms
            )
            if began_with_it or self._are_together(name, lead, row, near_ms):
                self._write(lead, [*self.state.get(f"with {lead}", {}), name], row, alert)
                return
        shared = {one for lead in active for one in self.state.get(f"with {lead}", {})}
        lead, *others = (
            other
            for other, own in self.spells.items()
            if other == name
            or (
                other not in active.keys() | shared
                and self._are_together(name, other, row, near_ms)
            )
        )
        raised = int(window.time[row])
        self._write(
            lead, others, row, Alert(window.boiler.id, "instrument", "", raised, {}, since=since)
        )

    def _are_together(self, name: str, other: str, row: int, near_ms: float) -> bool:
        """Whether both are bad, and their spells or their present runs began together."""
        one, two = self.spells[name], self.spells[other]
        apart_s = min(
            abs(one.lasted_s[row] - two.lasted_s[row]), abs(one.run_s[row] - two.run_s[row])
        )
        # A stop starts each spell's count again, so equal spells prove nothing of an old fault.
        is_old = two.run_s[row] > one.lasted_s[row] + near_ms / SECOND
        return bool(two.run_s[row] and not is_old and apart_s * SECOND <= near_ms)

    def _takes_the_blame(self, name: str, row: int, lead: str, alert: Alert) -> bool:
        """Two probes that have parted are one fault, whichever of them is blamed for it."""
        drifts = fault_at(self.window, name, row) == Quality.DRIFT
        paired = any(
            {name, lead} == {one.first, one.second} for one in pairs_of(self.window.boiler)
        )
        mended = self.window.rows[f"{lead}:quality"][row] == Quality.GOOD
        return drifts and paired and mended and alert.condition.startswith(Quality.DRIFT.word)

    def _belongs(self, name: str, row: int, since: int, alert: Alert, near_ms: float) -> bool:
        """A coarse signal may have been still for a while before its logger hung."""
        early_ms = (alert.since or alert.raised) - since
        fault = fault_at(self.window, name, row)
        alike = alert.condition.partition(":")[0] in (fault.word, MANY_SIGNALS)
        return abs(early_ms) <= near_ms or (fault == Quality.FROZEN and alike and early_ms > 0)

    def _write(self, lead: str, others: list[str], row: int, alert: Alert) -> None:
        self.state[f"with {lead}"] = dict.fromkeys(others, 1.0)
        self.log.write(_key(lead), describe(self.window, self.log, alert, lead, others, row))


def _key(name: str) -> str:
    return f"instrument:{name}"


def _is_alone(own: Spells, lead: Spells) -> Mask:
    """Whether it has long been bad while the lead is good, or failed anew in the lead's fault."""
    anew = lead.run_s > 1.5 * np.maximum(own.lasted_s, own.run_s)
    return (own.lasted_s > _ALONE_S) & ((lead.good_for_s > _ALONE_S / 2) | anew)


def _share_a_sample(lead: str, name: str) -> bool:
    return lead == "o2" and name in ("co2", "co")


def _rank(window: AnalysisWindow, name: str) -> tuple[int, bool]:
    term = window.instruments[name].term
    return _FIRST.index(name) if name in _FIRST else len(_FIRST), not (term and term.essential)


def _adopt_shared_alert(names: list[str], log: AlertLog, state: InstrumentsState) -> None:
    """Release 1.0.0 kept its alert for many signals apart from any of them."""
    state.pop("*", None)
    bad = [name for name in names if name in state and not log.active(_key(name))]
    if bad and log.move(_SHARED_BY_RELEASE_1, _key(bad[0])):
        state[f"with {bad[0]}"] = dict.fromkeys(bad[1:], 1.0)


def _is_bad(window: AnalysisWindow, name: str, signal: Signal, state: InstrumentsState) -> Mask:
    quality = window.rows[f"{name}:quality"]
    bad = (quality != Quality.GOOD) & ~window.is_spot(name)
    if bad.any():
        bad &= ~_is_excused(window, name, signal)
    if signal.default or not (signal.term and signal.term.essential) or name in _BLANK_WHEN_IDLE:
        blank = (quality == Quality.STALE) | (quality == Quality.NO_VALUE)
        if name in _BLANK_WHEN_IDLE and (signal.default or name == "spray_flow"):
            return np.asarray(bad & ~blank)
        bad &= ~(blank & _is_often_blank(window, blank, state.setdefault(f"blank {name}", {})))
    return np.asarray(bad)


def _is_excused(window: AnalysisWindow, name: str, signal: Signal) -> Mask:
    quality = window.rows[f"{name}:quality"]
    # A device that does not answer gets one alert of its own, from the watchdog.
    excused = quality == Quality.NO_RESPONSE
    excused |= quality == Quality.EXCLUDED  # an engineer has dealt with it
    excused |= quality == Quality.MIXED
    excused |= (quality == Quality.SPIKE) & ~window.warm  # after a start, all truly moves fast
    polled = signal.device and not signal.column
    if signal.manual or polled:
        excused |= quality == Quality.STALE
    if signal.manual or polled or is_gas_analysis(signal):  # its first spot reading may be to come
        excused |= np.isnan(window.rows[f"{name}:age"])
    return np.asarray(excused)


def _is_often_blank(window: AnalysisWindow, blank: Mask, state: dict[str, float]) -> Mask:
    """Whether the latest blank spell began too soon after the one before, or the log's start."""
    time = window.time.astype(np.float64)
    start = float(time[0]) + _RELIABLE_AFTER_MS - _RELIABLE_AGAIN_MS
    before, often = state.get("last", start), state.get("often", 1.0)
    last = latest(time, blank & window.running, before)
    whole_ms = time - shifted(last, before)
    begins = blank & window.running & (whole_ms > 2 * SECOND * window.steps_s)
    verdicts = latest(whole_ms < _RELIABLE_AGAIN_MS, begins, often)
    state.update(last=float(last[-1]), often=float(verdicts[-1]))
    return verdicts > 0

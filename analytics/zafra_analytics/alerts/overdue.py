"""Alerts for values that people enter, when the next is late."""

from functools import partial
from typing import TypeAlias

import numpy as np

from zafra_analytics.alerts.log import AlertLog
from zafra_analytics.alerts.wording import in_all_languages, label_of
from zafra_analytics.series.rolling import shifted
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Array, known_or
from zafra_core.clock import DAY, HOUR, SECOND
from zafra_core.message import Message
from zafra_core.presentation.values import Timestamp
from zafra_core.records.alerts import Alert
from zafra_core.timeseries.quality import Quality

# A lab is late only beyond its longest recent pause, so not each night or each weekend.
_LATE_AFTER_PAUSES = 1.5
_LONGEST_PAUSE_MS, _PAUSES_FADE_MS = 4 * DAY, 30 * DAY
# It is taken to report once a day, until it has been seen for longer than that.
_FIRST_PAUSE_MS, _RHYTHM_KNOWN_MS = DAY, 36 * HOUR
# A value with a default is missed only if it has come on time for this long.
_RELIABLE_AFTER_MS = 7 * DAY
_GRACE_AFTER_A_START_S = 4 * 3600  # the lab needs time to sample a boiler that has started

OverdueState: TypeAlias = dict[str, list[float]]
"""By signal: when its last value was read, its longest pause, and when its first was read."""

_OVERDUE = Message(
    "{boiler}: {label} is overdue. The last value is from {since} and is no longer used. "
    "Enter a new one."
)
_WAS_OVERDUE = Message("{boiler}: {label} was overdue, after the value of {since}.")


def alert_on_overdue(window: AnalysisWindow, log: AlertLog, state: OverdueState) -> None:
    for name, signal in window.boiler.measured.items():
        spot = window.is_spot(name)
        if signal.term is None or not (signal.is_lab or spot.any()):
            continue
        age_ms = window.rows[f"{name}:age"] * SECOND
        read_at = np.round(window.time - age_ms)
        if np.isnan(read_at[-1]):
            continue
        pause_ms, seen_for_ms = _rhythm(read_at, state.setdefault(name, []))
        quality = window.rows[f"{name}:quality"]
        late = (quality == Quality.STALE) & window.running & (spot | signal.is_lab)
        late &= window.run_for_s > _GRACE_AFTER_A_START_S
        if signal.max_age is None:
            late &= age_ms > _LATE_AFTER_PAUSES * pause_ms
            if signal.default:
                late &= (seen_for_ms > _RELIABLE_AFTER_MS) & (
                    pause_ms <= signal.term.holds_hours * HOUR
                )
        over = (quality == Quality.GOOD) | window.laid_up
        describe = partial(_alert, window, name, read_at)
        log.follow(f"overdue:{name}", window.time, late, over, describe)


def _rhythm(read_at: Array, state: list[float]) -> tuple[Array, Array]:
    """The longest recent pause between values, and the time from the first value to the last."""
    earliest = float(np.nanmin(read_at))
    last, longest_ms, first = [*state, 0.0][:3] if state else (earliest, 1.0, earliest)
    gaps_ms = known_or(read_at - shifted(read_at, last), 0).clip(1, _LONGEST_PAUSE_MS)
    fading = known_or(read_at - last, 0) / _PAUSES_FADE_MS
    longest = np.maximum.accumulate(np.maximum(np.log(gaps_ms) + fading, np.log(longest_ms)))
    pause_ms = np.exp(longest - fading)
    state[:] = float(read_at[-1]), float(pause_ms[-1]), first
    young = read_at - first < _RHYTHM_KNOWN_MS
    return np.maximum(pause_ms, young * _FIRST_PAUSE_MS), read_at - first


def _alert(window: AnalysisWindow, name: str, read_at: Array, row: int) -> Alert:
    boiler, raised, since = window.boiler, int(window.time[row]), round(read_at[row])
    facts = {"boiler": boiler.title, "label": label_of(boiler, name), "since": Timestamp(since)}
    messages, past = (
        in_all_languages(window, one.fill(**facts)) for one in (_OVERDUE, _WAS_OVERDUE)
    )
    condition = f"overdue:{name}"
    return Alert(
        boiler.id, "instrument", condition, raised, messages, "low", None, name, since, past=past
    )

"""The worker: analyses its boilers, and says through the store that it is alive."""

import logging
import threading
import time
from collections.abc import Callable, Collection

from zafra_analytics.worker.rules import History
from zafra_analytics.worker.tracker import Tracker
from zafra_core.clock import LATEST, MINUTE, SECOND, Clock, Span, floor_to, system_clock
from zafra_core.history.versions import record_settings
from zafra_core.logs import Repeats
from zafra_core.message import Message
from zafra_core.plant import Plant
from zafra_core.records.heartbeats import Heartbeat, write_heartbeat
from zafra_core.store import Store

logger = logging.getLogger(__name__)

# How long after its end a minute is analysed. A sample later still is just late data.
GRACE_MS = 2 * SECOND
CYCLE_SECONDS = 2
DEADLINE_SECONDS = 20
_BEAT_SECONDS = 10


class Worker:
    def __init__(
        self,
        plant: Plant,
        store: Store,
        boilers: Collection[str] = (),
        clock: Clock = system_clock,
        who: str = "",
    ) -> None:
        """With no `boilers` named, it takes all. The plant governs what is not analysed yet.

        If that takes a new version of the settings, the history has it from `who`.
        """
        self._plant, self._who = plant, who
        self._store, self._clock = store, clock
        self._name = ":".join(["worker", *sorted(boilers)])
        self._trackers = {
            name: Tracker(plant, plant.boiler_named(name), store)
            for name in boilers or plant.boilers
        }
        self._history = History([], [])
        self._problems: dict[str, str] = {}
        self._repeats = Repeats(logger)
        self._last_beat = -float("inf")
        self._record_settings()

    def cycle(self, stop: threading.Event | None = None) -> None:
        """Analyse the minutes that are over. What the deadline leaves waits for the next cycle."""
        began = time.monotonic()
        horizon = floor_to(self._clock() - GRACE_MS, MINUTE)
        share_s = DEADLINE_SECONDS / len(self._trackers)
        history = None
        for name, tracker in self._trackers.items():
            if stop and stop.is_set():
                return
            try:
                history = history or self._read_history()
                tracker.catch_up(horizon, _for_seconds(share_s, stop), history)
                if tracker.days.has_met_removed:  # an undo may have left time that is not analysed
                    self._record_settings()
                    tracker.days.has_met_removed = False
                self._problems.pop(name, None)
            except Exception as error:  # one boiler's trouble must not stop the others
                self._problems[name] = Message(
                    "The analysis of {name} failed: {reason}", name=name, reason=error
                )
                self._repeats.warn(self._problems[name], error)
            # A first cycle over many boilers can outlast the time that the watchdog waits.
            if time.monotonic() - began > _BEAT_SECONDS:
                self._beat_if_due(began)
        self._beat_if_due(began)

    def _read_history(self) -> History:
        """The same object while nothing changes, or each boiler would compare that of all."""
        if (history := History.of(self._store)) != self._history:
            self._history = history
        return self._history

    def _record_settings(self) -> None:
        now, boilers = self._clock(), list(self._trackers)
        record_settings(self._store, self._plant, now=now, who=self._who, boilers=boilers)

    def _beat_if_due(self, began: float) -> None:
        if time.monotonic() - self._last_beat > _BEAT_SECONDS:
            figures = {"cycle_seconds": time.monotonic() - began}
            problem = next(iter(self._problems.values()), None)
            write_heartbeat(self._store, Heartbeat(self._name, self._clock(), problem, figures))
            self._last_beat = time.monotonic()

    def redo(self, span: Span) -> None:
        """Make every day that has samples within the span due again."""
        for tracker in self._trackers.values():
            tracker.redo(span)

    def days_kept(self) -> int:
        """Those that were due, and kept their results because their samples are gone."""
        return sum(len(tracker.days.kept) for tracker in self._trackers.values())

    def days_due(self) -> int:
        history = self._read_history()
        return sum(len(tracker.due(LATEST, history)) for tracker in self._trackers.values())

    def finish(self, after_each_day: Callable[[], object] = lambda: None) -> None:
        """Analyse everything in the store, the unfinished minute too."""

        def go_on() -> bool:
            after_each_day()
            return True

        for tracker in self._trackers.values():
            tracker.catch_up(LATEST, go_on, self._read_history())


def _for_seconds(seconds: float, stop: threading.Event | None) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() < deadline and not (stop and stop.is_set())

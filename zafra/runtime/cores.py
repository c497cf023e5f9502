"""Long work on several boilers, shared between this process and child processes.

A child is `python -m zafra.runtime.cores`, and speaks in pickles over its standard streams.
`multiprocessing` would run the calling script again in each child on Windows.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from logging.handlers import QueueHandler
from typing import IO, Any, Generic, TypeAlias, TypeVar

from zafra.runtime.footprint import collect_garbage_seldom

logger = logging.getLogger(__name__)

Outcome = TypeVar("Outcome")
Work: TypeAlias = Callable[[str, Callable[[], None]], Outcome]
"""Takes a boiler's id, and a function to call after each day. It must be safe to run again."""

# A child takes about as long to start as this many boiler-days take to analyse.
_DAYS_TO_START = 40
# Each needs its own memory, and they all write to one store.
_MAX_PROCESSES = 4
# On Windows, a wait with no timeout does not see Ctrl-C.
_LOOK_SECONDS = 0.2


def children_for(days: Sequence[int]) -> int:
    """How many children repay their start, given the days of work on each boiler."""
    shared = sum(days) - max(days, default=0)
    busy = sum(map(bool, days))
    return max(min(_cores(), _MAX_PROCESSES, busy, 1 + shared // _DAYS_TO_START) - 1, 0)


def for_each_boiler(
    work: Work[Outcome], boilers: Sequence[str], after_each_day: Callable[[], None], children: int
) -> list[Outcome]:
    """The outcomes, in the boilers' order. With children, `work` must be fit to pickle.

    A boiler on which a child fails is done again here, so its error is raised as with no child.
    """
    waiting: deque[str] = deque(boilers)
    outcomes: dict[str, Outcome] = {}
    with ExitStack() as stack:
        started = []
        for _ in range(children):
            with suppress(OSError):  # no process may be started, so this one does it all
                started.append(_Child(work, waiting, outcomes, after_each_day))
                stack.callback(started[-1].stop)
        while boiler := _next_of(waiting):
            outcomes[boiler] = work(boiler, after_each_day)
        for child in started:
            child.wait()
    for boiler in boilers:
        if boiler not in outcomes:
            outcomes[boiler] = work(boiler, after_each_day)
            logger.warning("A second process failed on %s, so this process analysed it.", boiler)
    return [outcomes[boiler] for boiler in boilers]


class _Child(Generic[Outcome]):
    """A child process, and the thread that hands it one boiler after another."""

    def __init__(
        self,
        work: Work[Outcome],
        waiting: deque[str],
        outcomes: dict[str, Outcome],
        after_each_day: Callable[[], None],
    ) -> None:
        self._waiting, self._outcomes, self._after_each_day = waiting, outcomes, after_each_day
        pickled = pickle.dumps(work)
        # Ctrl-C must reach only this process, which then stops its children. -P keeps a folder
        # named zafra in the working directory from being imported.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._thread = threading.Thread(target=self._talk, args=[pickled], daemon=True)
        self._thread.start()

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(_LOOK_SECONDS)

    def stop(self) -> None:
        """Days are saved whole, in transactions, so this may come at any moment."""
        self._process.kill()
        self.wait()
        self._process.wait()

    def _talk(self, work: bytes) -> None:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders is not None
        assert answers is not None
        # These say that the child has died.
        with suppress(OSError, EOFError, pickle.UnpicklingError), answers, orders:
            orders.write(work)
            while boiler := _next_of(self._waiting):
                _send(orders, boiler)
                self._outcomes[boiler] = self._outcome_from(answers)

    def _outcome_from(self, answers: IO[bytes]) -> Any:
        while True:
            match pickle.load(answers):
                case logging.LogRecord() as record:
                    logging.getLogger(record.name).handle(record)
                case "day":
                    self._after_each_day()
                case ("done", outcome):
                    return outcome


class _LogToParent(QueueHandler):
    def __init__(self, answers: IO[bytes]) -> None:
        logging.Handler.__init__(self)
        self._answers = answers

    def enqueue(self, record: logging.LogRecord) -> None:
        _send(self._answers, record)


def _serve() -> None:
    """A child ends when its parent closes the pipes, as it does by dying too."""
    collect_garbage_seldom()
    orders, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    logging.getLogger().addHandler(_LogToParent(answers))
    with suppress(EOFError):
        work = pickle.load(orders)
        while boiler := pickle.load(orders):
            _send(answers, ("done", work(boiler, lambda: _send(answers, "day"))))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _next_of(waiting: deque[str]) -> str | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def _cores() -> int:
    """Only Linux says which of them this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


if __name__ == "__main__":
    _serve()

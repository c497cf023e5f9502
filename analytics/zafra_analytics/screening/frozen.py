"""Signals that have stopped moving, told from steady or coarse ones by their own past."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zafra_analytics.screening.state import SignalState
from zafra_analytics.series.rolling import latest, shifted, summed_since
from zafra_core.arrays import Array, Mask
from zafra_core.glossary import Term

_CHANCE = 3e-9  # each second, that a healthy signal starts to repeat itself for so long
_CHANCE_IF_IGNORED = 1e-7  # few such runs would also see its witness move
# Until a signal has changed this often, too little is known of it to call it frozen.
_MIN_CHANGES = 30
_MIN_REPEATS = 3  # three equal readings come by chance every few months in an hourly log
_LIVELY = 0.3  # a signal that repeats less often than this never holds still after a jump
_COARSE = 0.6  # one that repeats more often is frozen only if its witness moved and it did not
# These truly rest on one value: a shut valve, a fixed setting, saturated air, a burner's low fire.
_MAY_REST = (
    "blowdown_flow", "spray_flow", "second_fuel_flow", "atomising_steam_flow", "firing",
    "scrubber_water_flow", "relative_humidity", "firing_rate",
)  # fmt: skip
# Only these swing all the time. A controller or the weather can keep any other within a
# historian's deadband for hours.
_RESTLESS = ("o2", "o2_dry", "o2_wet", "co2", "co", "stack_temperature", "steam_flow")
_MAY_BE_STEADY_FOR_S = 6 * 3600
_NO_CO = 30e-6
_READINGS_REMEMBERED = 5000
_FORGETTING = 0.95  # of the longest healthy run, each day


class OwnReadings(NamedTuple):
    """A signal's own good readings, without the rows that only hold one."""

    value: Array
    low: Array
    high: Array
    steps_s: Array
    witness: Array
    """Another signal, scaled so that this one must move when that moves by 1."""


@dataclass
class _Past:
    last: float | None = None
    run: float = 0.0
    """How many times the last reading has been repeated."""
    frozen: bool = False
    jumped: bool = False
    """Whether it came to its last value by a spike."""
    changes: float = 0.0
    repeats: float = 0.0
    longest: float = 0.0
    """The longest run of repeats that was healthy."""
    lowest: float = 1.0
    highest: float = 0.0


def find_frozen(
    term: Term, read: OwnReadings, spiked: Mask, state: SignalState
) -> tuple[Mask, Mask]:
    """Which readings are frozen, and which repeat the one before."""
    past = _Past(**state.get("past", {}))
    before = shifted(read.low, math.nan if past.last is None else past.last)
    same = (read.low == read.high) & (read.low == before) & _cannot_rest(term, read, past)
    frozen = np.zeros(len(same), dtype=bool)
    if not same[0] and not past.frozen:
        past.longest = max(past.longest, past.run)
    if same.any():
        least_s = 0 if term.name in _RESTLESS else _MAY_BE_STEADY_FOR_S
        frozen = _judge_runs(read, same, spiked, past, least_s)
    if not same[-1]:
        past.run, past.jumped = 0.0, bool(spiked[-1])
    past.last, past.frozen = float(read.low[-1]), bool(frozen[-1])
    past.changes += int(np.count_nonzero(~same))
    past.repeats += int(np.count_nonzero(same & ~frozen))
    kept = _READINGS_REMEMBERED / max(past.changes + past.repeats, _READINGS_REMEMBERED)
    past.changes, past.repeats = kept * past.changes, kept * past.repeats
    past.longest *= _FORGETTING
    state["past"] = vars(past)
    return frozen, same


def _judge_runs(read: OwnReadings, same: Mask, spiked: Mask, past: _Past, least_s: float) -> Mask:
    """Each run of repeats is judged by what the signal had done before it began."""
    frozen = np.zeros(len(same), dtype=bool)
    run = summed_since(same.astype(np.float64), ~same, past.run)
    jumped = latest(spiked, ~same, past.jumped) > 0
    ends = np.flatnonzero(same & ~np.append(same[1:], False))
    for last in ends[(run[ends] > past.longest) | jumped[ends] | (run[ends] > ends)].tolist():
        if run[last] <= min(past.longest, last) and not jumped[last]:
            continue  # `longest` has grown past it since the loop began
        first = max(last + 1 - int(run[last]), 0)
        rows = slice(first, last + 1)
        changes = past.changes + np.count_nonzero(~same[:first])
        repeats = max(past.repeats + np.count_nonzero((same & ~frozen)[:first]) + 1 - run[first], 0)
        share = (repeats + 1) / (repeats + changes + 2)
        needed = _repeats_needed(share, past.longest, changes, read.steps_s[first])
        if first == 0 and past.frozen:
            frozen[rows] = True
        elif changes >= _MIN_CHANGES:
            # Stuck at once after a jump: full scale, or a calibration gas.
            frozen[rows] = run[rows] >= (1 if jumped[last] and share < _LIVELY else needed)
            witness = read.witness[rows]
            ignored = np.fmax.accumulate(witness) - np.fmin.accumulate(witness) > 1
            if share > _COARSE:
                frozen[rows] &= ignored
            else:
                fewer = math.log(_CHANCE_IF_IGNORED * read.steps_s[first]) / math.log(share)
                frozen[rows] |= ignored & (
                    run[rows] >= max(fewer, 1.3 * past.longest, _MIN_REPEATS)
                )
            frozen[rows] &= jumped[last] | (run[rows] * read.steps_s[first] >= least_s)
        if last + 1 < len(same) and not frozen[last]:
            past.longest = max(past.longest, float(run[last]))
        elif last + 1 < len(same) and _eased(read.low, first, last):
            past.longest = max(past.longest, 0.75 * needed)  # so that such false calls die out
    past.run, past.jumped = float(run[-1]), bool(jumped[-1])
    return frozen


def _eased(values: Array, first: int, last: int) -> bool:
    """Whether a run ended by the signal's finest step, as a smooth one's does at its peak."""
    moves = np.abs(np.diff(values[:first]))
    return bool(moves.any() and abs(values[last + 1] - values[last]) < 1.5 * moves[moves > 0].min())


def _cannot_rest(term: Term, read: OwnReadings, past: _Past) -> Mask | bool:
    if term.name == "feedwater_flow":  # a pump that is switched off
        return np.asarray(read.high > 0)
    if term.name != "co":
        return term.name not in _MAY_REST
    # A clean flame holds the analyser at the foot of its range, and a very dirty one at the top.
    lowest = np.minimum(np.minimum.accumulate(read.low), past.lowest)
    highest = np.maximum(np.maximum.accumulate(read.high), past.highest)
    past.lowest, past.highest = float(lowest[-1]), float(highest[-1])
    return np.asarray((read.low > np.maximum(lowest, _NO_CO)) & (read.low < highest))


def _repeats_needed(share: float, longest: float, changes: float, step_s: float) -> float:
    margin = (3 if share > _COARSE else 2) + 60 / max(changes, 1)
    return max(math.log(_CHANCE * step_s) / math.log(share), margin * longest, _MIN_REPEATS)

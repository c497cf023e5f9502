"""Instruments that vouch for each other: twin probes, and O2 with CO2."""

from typing import NamedTuple

import numpy as np

from zafra_analytics.baseline.load_state import LoadState
from zafra_analytics.baseline.pairs import Pair
from zafra_analytics.screening.plausibility import distrust
from zafra_analytics.screening.state import PairState
from zafra_analytics.series.rolling import averaged, lasting, latched
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Array, Mask, known_or
from zafra_core.glossary import SIGNALS
from zafra_core.records.baseline import Baseline
from zafra_core.timeseries.quality import Quality
from zafra_core.timeseries.table import Table, value_of

# A pair has drifted when it is further apart than each of these allows.
_ACCURACIES, _SPREADS = 2.3, 5.0
# It is mended within this share of that, so that a gap near the limit is one alert.
_TOGETHER_AGAIN = 0.6
# And within this share over half an hour, or over so many rows of a slow log.
_TOGETHER_FOR_LONG, _MENDING_LAG_S, _MENDING_ROWS = 0.5, 1800, 6
# A slow log must show this share of it over those rows, too, before a pair is apart.
_APART_FOR_LONG = 0.75
# Two sound probes differ by more when both move far, and CO takes the place of some CO2.
_SHARE_OF_A_COMMON_MOVE, _CO2_PER_CO = 0.2, 1.5
# The gap is averaged briefly against noise, and the blame for long against the boiler's own moves.
_GAP_LAG_S, _BLAME_LAG_S = 300, 4 * 3600
# Later than this, a true change of the boiler could be mistaken for the other probe's drift.
_BLAME_SETTLES_S = 6 * 3600
# An alert waits at most this long for the votes to lean clearly to one probe.
_BLAME_WAITS_S, _CLEAR_BLAME = 3 * 3600, 0.5
# In doubt between O2 and CO2, the blame leans to the O2 cell.
_O2_DRIFTS_MORE = 0.3


class Drift(NamedTuple):
    rows: Table
    parted: bool
    """Whether the pair is apart in any row."""
    unclear: Mask
    """The rows in which it is too soon to say which of the two strayed."""


def screen_drift(
    window: AnalysisWindow, pair: Pair, baseline: Baseline, load_state: LoadState, state: PairState
) -> Drift:
    """Where a pair parts, distrust the one that strayed from its normal."""
    if not {pair.name, pair.first, pair.second} <= baseline.curves.keys():
        return Drift(window.rows, False, np.zeros(len(window.rows), dtype=bool))
    rows = window.rows
    mismatch = pair.mismatch(rows) - baseline.usual(pair.name, load_state.load)
    first, second = (
        rows[value_of(name)] - load_state.usual(baseline, name)
        for name in (pair.first, pair.second)
    )
    second = second if pair.twins else -second
    steps_s = window.steps_s * (window.running & ~np.isnan(mismatch + first + second))
    gap = averaged(mismatch, steps_s, [_GAP_LAG_S], state.get("gap", 0.0))[0]
    allowed = _allowed(window, pair, baseline, load_state)
    # What excuses a wider gap for a while is no sign that a drift has been mended.
    slow_gap = averaged(
        np.clip(mismatch, -1.5 * allowed, 1.5 * allowed),
        np.minimum(steps_s, _MENDING_LAG_S / _MENDING_ROWS),
        [_MENDING_LAG_S],
        state.get("slow_gap", 0.0),
    )[0]
    state["slow_gap"] = float(slow_gap[-1])
    off = (abs(gap) < _TOGETHER_AGAIN * allowed) & (abs(slow_gap) < _TOGETHER_FOR_LONG * allowed)
    allowed = allowed * (1 + 3 * load_state.extrapolation(baseline))
    if not pair.twins and "co" in baseline.curves:
        unusual = rows[value_of("co")] - baseline.usual("co", load_state.load)
        allowed = allowed + _CO2_PER_CO * known_or(abs(unusual), 0)
    allowed = allowed + _SHARE_OF_A_COMMON_MOVE * np.where(
        first * second > 0, np.minimum(abs(first), abs(second)), 0
    )
    # In a slow log the gap is that of one reading, and two instruments seldom read at one moment.
    on = (steps_s > 0) & (abs(gap) > allowed)
    on &= (steps_s < 2 * _GAP_LAG_S) | (abs(slow_gap) > _APART_FOR_LONG * allowed)
    apart = latched(on, off & (steps_s > 0), state.get("apart", False))
    apart_for_s = lasting(apart, steps_s, state.get("apart_for", 0.0))
    # The first of these is the second if the first probe alone strayed, and its opposite if not.
    votes = np.array([(first + second) * mismatch, mismatch**2])
    undecided = steps_s * (apart_for_s < _BLAME_SETTLES_S)
    earlier_votes = np.asarray(state.get("votes", 0.0))
    vote, whole = votes = averaged(votes, undecided, [_BLAME_LAG_S], earlier_votes)[0]
    blame = vote + _O2_DRIFTS_MORE * whole * (not pair.twins)
    state["gap"], state["votes"] = float(gap[-1]), votes[:, -1].tolist()
    state["apart"], state["apart_for"] = bool(apart[-1]), float(apart_for_s[-1])
    # A drifted probe is no better for the loss of its partner.
    for name, blamed in ((pair.first, blame >= 0), (pair.second, blame < 0)):
        read = window.running & ~np.isnan(rows[value_of(name)])
        rows = distrust(rows, name, apart & blamed & read, Quality.DRIFT)
    unclear = (abs(abs(vote) - whole) > _CLEAR_BLAME * whole) & (apart_for_s < _BLAME_WAITS_S)
    return Drift(rows, bool(apart.any()), apart & unclear)


def _allowed(
    window: AnalysisWindow, pair: Pair, baseline: Baseline, load_state: LoadState
) -> Array | float:
    term = window.boiler.measured[pair.first].term or SIGNALS[pair.first]
    accuracy = window.boiler.signals[pair.first].accuracy or term.accuracy
    allowed = baseline.doubt * np.maximum(
        _ACCURACIES * accuracy.at(baseline.usual(pair.first, load_state.load)),
        _SPREADS * baseline.curves[pair.name].spread,
    )
    return np.asarray(allowed)


def stand_in(rows: Table, pair: Pair, baseline: Baseline, load_state: LoadState) -> Table:
    """Use the second where the first is lost, and mark those rows."""
    column = value_of(pair.first)
    other = rows[value_of(pair.second)]
    used = np.isnan(rows[column]) & ~np.isnan(other)
    if pair.twins and used.any():
        offset = known_or(baseline.usual(pair.name, load_state.load), 0)
        rows = rows.with_columns({column: np.where(used, other + offset, rows[column])})
    mark = f"{pair.first}:stand_in"
    return rows.with_columns({mark: (used | (rows[mark] == 1)).astype(np.float64)})

"""What the drop detector weighs in a window, before any drop is followed through it."""

from typing import NamedTuple, TypedDict

import numpy as np

from zafra_analytics.alerts import drop_tuning as tuning
from zafra_analytics.alerts.upsets import UpsetsState, weigh_upsets
from zafra_analytics.baseline.comparison import Comparison
from zafra_analytics.baseline.evidence import (
    FAST,
    FROM_THE_LAB,
    HIDDEN_FROM_EFFICIENCY,
    LAGS_S,
    QUARTER,
    SERIES,
    SLOW,
    least_losses,
    limits_of,
)
from zafra_analytics.series.rolling import averaged, latest, shifted
from zafra_analytics.series.window import AnalysisWindow
from zafra_core.arrays import Array, Mask, known_or
from zafra_core.glossary.watch import CAUSES
from zafra_core.timeseries.table import Table, value_of

ALL = SERIES.index("all")
_AIR, _STACK = SERIES.index("excess_air"), SERIES.index("stack_temperature")
_FOLLOW_THE_LOAD = [SERIES.index(cause) for cause in CAUSES if cause not in FROM_THE_LAB]


class EvidenceState(TypedDict, total=False):
    levels: list[list[float]]
    """The fast and the slow average of each cause's loss, with no cap on it."""
    upsets: UpsetsState
    samples: dict[str, list[float]]
    """By cause, the losses that the lab's last two samples showed."""


class Evidence(NamedTuple):
    steps_s: Array
    """0 in the rows that are not judged."""
    known: Mask
    """By cause and row, as are the next four."""
    losses: Array
    """Capped, and 0 where unknown."""
    uncapped: Array
    fast: Array
    """The fast average of the uncapped losses."""
    slow: Array
    """Their slow average, up to the row before."""
    limits: Array
    """By statistic and series."""
    down: Array
    """By series, the loss above which it counts as down."""
    min_duration_s: Array
    """By series and row."""
    habit_s: Array
    upset_over: Mask
    calm: Array
    """As in `Upsets`."""
    figures: Table
    unit: float
    """The plant's `smallest_drop`."""
    co_burst_s: float


def gather(
    window: AnalysisWindow, comparison: Comparison, losses: Array, state: EvidenceState
) -> Evidence:
    baseline, unit = comparison.baseline, window.plant.alerts.smallest_drop
    steps_s, limits = window.steps_s * comparison.judged, limits_of(window.boiler, baseline, unit)
    known, uncapped = ~np.isnan(losses), known_or(_less_allowance(losses, comparison), 0)
    most = np.maximum(tuning.MAX_LOSS * unit, tuning.MAX_LOSS_IN_LIMITS * limits[FAST, :ALL])[
        :, None
    ]
    down = np.clip(
        tuning.DOWN_SHARE_OF_LIMIT * limits[QUARTER], tuning.DOWN * unit, tuning.SURELY_DOWN * unit
    )
    down[ALL] = tuning.ALL_DOWN_SHARE_OF_LIMIT * limits[SLOW, ALL]
    before = np.array(state.get("levels", np.zeros((2, ALL))))
    held = uncapped.copy()  # a loss does not end because its instrument is lost
    for place in _FOLLOW_THE_LOAD:
        if not known[place].all() and (known[place].any() or before[0, place]):
            held[place] = latest(uncapped[place], known[place], before[0, place])
    fast, slow = levels = averaged(held, steps_s, [LAGS_S[FAST], LAGS_S[SLOW]], before)
    state["levels"] = levels[..., -1].tolist()
    upsets = weigh_upsets(window, baseline, uncapped, down, steps_s, state.setdefault("upsets", {}))
    if baseline.hours and not baseline.loads[1]:
        waits_s = upsets.min_duration_s
        waits_s[[_AIR, ALL]] = np.maximum(waits_s[[_AIR, ALL]], tuning.STACK_FOLLOWS_LOAD_S)
    least = least_losses(window.boiler, baseline)
    for cause in FROM_THE_LAB:
        place, samples = SERIES.index(cause), state.setdefault("samples", {})
        if known[place].any():
            alone = _stands_alone(
                uncapped[place], least[place], samples.setdefault(cause, [0.0, 0.0])
            )
            upsets.min_duration_s[place, alone] = np.inf
    return Evidence(
        steps_s=steps_s,
        known=known,
        losses=np.clip(uncapped, -most, most),
        uncapped=uncapped,
        fast=fast,
        slow=np.column_stack([before[1], slow[:, :-1]]),
        limits=limits,
        down=down,
        min_duration_s=upsets.min_duration_s,
        habit_s=upsets.habit_s,
        upset_over=upsets.over,
        calm=upsets.calm,
        figures=_figures(window, comparison, least),
        unit=unit,
        co_burst_s=baseline.co_burst,
    )


def _stands_alone(loss: Array, limit: float, state: list[float]) -> Mask:
    """The rows in which one lab sample is not high enough to be believed without a second."""
    earlier = shifted(loss, state[1])
    previous = latest(earlier, loss != earlier, state[0])
    state[:] = float(previous[-1]), float(loss[-1])
    return (loss < tuning.LAB_ALONE * limit) & (previous < tuning.LAB_BEFORE * limit)


def _less_allowance(losses: Array, comparison: Comparison) -> Array:
    """The losses without what an unfamiliar load may explain."""
    allowance, losses = tuning.EXTRAPOLATION_ALLOWANCE * comparison.extrapolation, losses.copy()
    losses[_FOLLOW_THE_LOAD] -= np.clip(losses[_FOLLOW_THE_LOAD], 0, allowance)
    if comparison.baseline.hours and not comparison.baseline.loads[1]:
        cooler = known_or(np.maximum(-losses[_STACK], 0), 0)
        losses[_AIR] -= np.clip(losses[_AIR], 0, tuning.AIR_PER_COOLER_STACK * cooler)
    return losses


def _figures(window: AnalysisWindow, comparison: Comparison, least: Array) -> Table:
    """What an alert's text quotes. A signal's usual is known in the same rows as the signal."""
    rows, usual, unit = window.rows, comparison.usual, window.plant.alerts.smallest_drop
    figures = {f"gap_{cause}": size for cause, size in comparison.sizes.items()}
    # Beside another cause, their scatter counts only as far as the efficiency shows it.
    for cause in (one for one in HIDDEN_FROM_EFFICIENCY if one in comparison.sizes):
        size, by_chance = comparison.sizes[cause], max(least[SERIES.index(cause)], unit)
        figures[f"beside_{cause}"] = np.where(size > by_chance, size, rows[f"gap_{cause}"])
    figures["avoidable_fuel"] = rows["avoidable_fuel"]
    figures["air unknown"] = np.isnan(rows["efficiency_expected"]) + 0 * rows["gap"]
    for name, residual in comparison.residuals.items():
        figures |= {
            name: rows[value_of(name)] + 0 * residual,
            f"usual {name}": usual[name] + 0 * residual,
        }
    return Table(rows.time, figures)

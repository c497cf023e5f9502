"""First-order propagation of the inputs' bands, which are taken to be independent."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.bands import Band
from zafra_core.arrays import Array, Values, known_or
from zafra_core.glossary import SIGNALS

PointFunction: TypeAlias = Callable[[OperatingPoint], Values]

# Of the band. A whole band might step out of what is possible.
_STEP = 1e-3


class Uncertainty:
    def __init__(self, point: OperatingPoint, bands: Mapping[str, Band]) -> None:
        self.point, self.bands = point, bands
        self._nudged: dict[tuple[str, float], OperatingPoint] = {}

    def effects(self, figure: PointFunction) -> dict[str, Values]:
        """How far each input that the figure uses moves it, when off by its band."""
        here, used = self.point.cached_value(figure), self.point.inputs_used_by(figure)
        unknown = np.count_nonzero(np.isnan(here))
        effects = {}
        for name in (name for name in self.bands if name in used):
            change = figure(self._nudge(name, _STEP)) - here
            if np.count_nonzero(np.isnan(change)) > unknown:  # at the edge of the possible
                change = known_or(change, here - figure(self._nudge(name, -_STEP)))
            effects[name] = change / _STEP
        return effects

    def band(self, figure: PointFunction) -> Array:
        """The half-width of the figure's 95 % band, in the figure's own unit.

        U(y) = sqrt(sum of (dy/dx U(x))²), over the inputs x
        """
        return np.asarray(np.sqrt(sum(effect**2 for effect in self.effects(figure).values())))

    def significance(self, figure: PointFunction) -> Array:
        """A figure that should be 0, over its band. An error that both sides share cancels."""
        return self.point.cached_value(figure) / np.maximum(self.band(figure), 1e-12)

    def _nudge(self, name: str, step: float) -> OperatingPoint:
        if (name, step) not in self._nudged:
            value = self.point[name] if name in SIGNALS else self.point.error_in(name)
            nudged = value + step * self.bands[name].width
            self._nudged[name, step] = self.point.changed(**{name: nudged})
        return self._nudged[name, step]

"""Values that are computed once, and cached with the names of the inputs that they came from.

A copy with one input changed then computes again only what that input reaches, and uncertainty
need only be carried from the inputs that a result really uses.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Owner = TypeVar("Owner", bound="DependencyCache")
Value = TypeVar("Value")

# A set of inputs is an integer with a bit for each, since sets are joined at every look-up.
_PLACES: defaultdict[str, int] = defaultdict(itertools.count().__next__)


class DependencyCache:
    def __init__(self) -> None:
        self._cache: dict[Callable[..., Any], tuple[Any, int]] = {}
        self._inputs_used = 0

    def cached_value(self: Owner, compute: Callable[[Owner], Value]) -> Value:
        known = self._cache.get(compute)
        if known is None:
            outer, self._inputs_used = self._inputs_used, 0
            try:
                known = self._cache[compute] = compute(self), self._inputs_used
            finally:
                self._inputs_used = outer
        self._inputs_used |= known[1]
        value: Value = known[0]
        return value

    def inputs_used_by(
        self: Owner, compute: Callable[[Owner], Any], among: Iterable[str]
    ) -> list[str]:
        self.cached_value(compute)
        used = self._cache[compute][1]
        return [name for name in among if used >> _PLACES[name] & 1]

    def _note_use(self, name: str) -> None:
        """A subclass calls it for each input that it looks at."""
        self._inputs_used |= 1 << _PLACES[name]

    def _forget(self, changed: Iterable[str]) -> None:
        """Keep only what was computed from other inputs. The cache of a copy's original stays."""
        bits = sum(1 << _PLACES[name] for name in changed)
        self._cache = {key: got for key, got in self._cache.items() if not got[1] & bits}


def cached(compute: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Decorates a function whose one argument is a `DependencyCache`."""

    @functools.wraps(compute)
    def lookup(owner: Owner) -> Value:
        return owner.cached_value(compute)

    return lookup

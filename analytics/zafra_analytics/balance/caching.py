"""Values that are computed once, and cached with the names of the inputs that they came from.

A copy with one input changed then computes again only what that input reaches, and uncertainty
need only be carried from the inputs that a result really uses.
"""

import functools
from collections.abc import Callable, Collection
from typing import Any, TypeVar

Owner = TypeVar("Owner", bound="DependencyCache")
Value = TypeVar("Value")


class DependencyCache:
    def __init__(self) -> None:
        self._cache: dict[Callable[..., Any], tuple[Any, set[str]]] = {}
        self._inputs_used: set[str] = set()
        """A subclass adds to it the name of each input that it looks at."""

    def cached_value(self: Owner, compute: Callable[[Owner], Value]) -> Value:
        known = self._cache.get(compute)
        if known is None:
            outer, self._inputs_used = self._inputs_used, set()
            try:
                known = self._cache[compute] = compute(self), self._inputs_used
            finally:
                self._inputs_used = outer
        self._inputs_used |= known[1]
        value: Value = known[0]
        return value

    def inputs_used_by(self: Owner, compute: Callable[[Owner], Any]) -> set[str]:
        self.cached_value(compute)
        return self._cache[compute][1]

    def reuse_from(self, other: "DependencyCache", changed: Collection[str]) -> None:
        """Keep what the other has computed from inputs that are the same here."""
        self._cache = {key: got for key, got in other._cache.items() if got[1].isdisjoint(changed)}


def cached(compute: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Decorates a function whose one argument is a `DependencyCache`."""

    @functools.wraps(compute)
    def lookup(owner: Owner) -> Value:
        return owner.cached_value(compute)

    return lookup

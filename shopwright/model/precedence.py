"""Which steps must end before which others start, and how long before."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from shopwright.model.routings import Routings
from shopwright.model.rows import Order, Routing

Key = tuple[str, int]
"""An order and one of its steps."""


class Arc(NamedTuple):
    """No lot of step `after` starts until every lot of step `before` has ended, plus a lag."""

    before: Key
    after: Key

    @property
    def within_order(self) -> bool:
        return self.before[0] == self.after[0]

    def lag(self, routing: Routing) -> float:
        """The least minutes between the two, for a lot of `before` that runs on that routing."""
        return routing.wait_minutes if self.within_order else 0.0

    def ready(self, routing: Routing, end: float) -> float:
        """When `after` may start, as far as a lot of `before` that ends then is concerned."""
        return end + self.lag(routing)


class Precedence:
    """The arcs among some steps, such as those with work left, or those that a plan has lots for.

    `steps` gives them by order. An arc passes over a step that is not among them.
    """

    def __init__(
        self, orders: Iterable[Order], routings: Routings, steps: Mapping[str, Collection[int]]
    ) -> None:
        present = [order for order in orders if steps.get(order.order)]
        follows = {o.order: _among(routings.follows(o), steps[o.order]) for o in present}
        self._into: dict[Key, tuple[Arc, ...]] = {}
        for order in present:
            name = order.order
            awaited = [(o, step) for o in order.after for step in _lasts(follows.get(o, {}))]
            for step, earlier in follows[name].items():
                key, before = (name, step), [(name, each) for each in earlier] or awaited
                self._into[key] = tuple([Arc(each, key) for each in before])

    def into(self, key: Key) -> tuple[Arc, ...]:
        """The arcs from the steps directly before that one, of its own order or of others."""
        return self._into.get(key, ())

    def upstream(self, key: Key) -> list[Arc]:
        """The arcs into a step, and into all the steps of its order that lie before it."""
        arcs, seen = list(self.into(key)), {key}
        for arc in arcs:
            if arc.within_order and arc.before not in seen:
                seen.add(arc.before)
                arcs += self.into(arc.before)
        return arcs


def _among(
    follows: dict[int, tuple[int, ...]], kept: Collection[int]
) -> dict[int, tuple[int, ...]]:
    """For each kept step, the nearest kept steps before it."""
    if follows.keys() == set(kept):
        return follows
    nearest: dict[int, tuple[int, ...]] = {}
    for step, earlier in follows.items():
        found = (s for each in earlier for s in ((each,) if each in kept else nearest[each]))
        nearest[step] = tuple(dict.fromkeys(found))
    return {step: earlier for step, earlier in nearest.items() if step in kept}


def _lasts(follows: dict[int, tuple[int, ...]]) -> list[int]:
    followed = {step for earlier in follows.values() for step in earlier}
    return [step for step in follows if step not in followed]

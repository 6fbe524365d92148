"""Which steps must end before which others start, and how long before."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import NamedTuple

from shopwright.model.routings import Follows, Routings
from shopwright.model.rows import Order, Routing

Key = tuple[str, int]
"""An order and one of its steps."""


class Arc(NamedTuple):
    """No lot of step `after` starts until every lot of step `before` has ended, plus a lag.

    Where the routing of `before` has a `transfer`, the two steps may overlap instead.
    """

    before: Key
    after: Key

    @property
    def within_order(self) -> bool:
        return self.before[0] == self.after[0]

    def lag(self, routing: Routing) -> float:
        """The least minutes between the two, for a lot of `before` that runs on that routing."""
        return routing.wait_minutes if self.within_order else 0.0

    def max_wait(self, routing: Routing) -> float:
        """The most minutes from the end of such a lot until work on `after` begins."""
        wait = routing.max_wait_minutes
        return wait if wait is not None and self.within_order else inf

    def transfer(self, routing: Routing) -> float | None:
        """In batches of how many such a lot's pieces go on, each after the lag. None is all."""
        return routing.transfer_pieces or None if self.within_order else None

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
        feeders: dict[str, list[Order]] = defaultdict(list)
        for order in (order for order in present if order.feeds):
            feeders[order.feeds].append(order)
        self._into: dict[Key, tuple[Arc, ...]] = {}
        for order in present:
            name, awaited = order.order, defaultdict[int, list[Key]](list)
            links = [(other.order, other.feeds_step) for other in feeders.get(name, ())]
            for other, needed_at in [*((other, None) for other in order.after), *links]:
                for step in _firsts_from(routings.follows(order), follows[name], needed_at):
                    awaited[step] += [(other, last) for last in _lasts(follows.get(other, {}))]
            for step, earlier in follows[name].items():
                key, before = (name, step), [(name, each) for each in earlier]
                before += dict.fromkeys(awaited.get(step, ()))
                self._into[key] = tuple([Arc(each, key) for each in before])

    def into(self, key: Key) -> tuple[Arc, ...]:
        """The arcs from the steps directly before that one, of its own order or of others."""
        return self._into.get(key, ())

    def awaited(self, key: Key) -> tuple[Arc, ...]:
        """Those, and the arcs of other orders into earlier steps, which may be under way."""
        earlier = (arc for arc in self.upstream(key) if not arc.within_order)
        return tuple(dict.fromkeys([*self.into(key), *earlier]))

    def upstream(self, key: Key) -> list[Arc]:
        """The arcs into a step, and into all the steps of its order that lie before it."""
        arcs, seen = list(self.into(key)), {key}
        for arc in arcs:
            if arc.within_order and arc.before not in seen:
                seen.add(arc.before)
                arcs += self.into(arc.before)
        return arcs


def awaited_orders(orders: Collection[Order]) -> dict[str, list[str]]:
    """For each order, those in the book that it comes `after` or that feed it."""
    awaited: dict[str, list[str]] = {order.order: [] for order in orders}
    for order in orders:
        awaited[order.order] += (name for name in order.after if name in awaited)
        if order.feeds in awaited:
            awaited[order.feeds].append(order.order)
    return awaited


def _firsts_from(whole: Follows, kept: Follows, step: int | None) -> list[int]:
    """The first kept steps at or after that one. Without a step, the first of all."""
    later = set(whole) if step is None else {step}
    for each, earlier in whole.items():
        if later.intersection(earlier):
            later.add(each)
    return [each for each, earlier in kept.items() if each in later and later.isdisjoint(earlier)]


def _among(follows: Follows, kept: Collection[int]) -> Follows:
    """For each kept step, the nearest kept steps before it."""
    if follows.keys() == set(kept):
        return follows
    nearest: Follows = {}
    for step, earlier in follows.items():
        found = (s for each in earlier for s in ((each,) if each in kept else nearest[each]))
        nearest[step] = tuple(dict.fromkeys(found))
    return {step: earlier for step, earlier in nearest.items() if step in kept}


def _lasts(follows: Follows) -> list[int]:
    followed = {step for earlier in follows.values() for step in earlier}
    return [step for step in follows if step not in followed]

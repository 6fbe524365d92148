"""A plan's material as a planner sees it: how each item stands, and what each order waits for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import inf
from typing import Literal, get_args

from shopwright.evaluate.explain.material import blocked_before
from shopwright.model import Result
from shopwright.model.calendars import DAY
from shopwright.model.material.account import Kind, Peg
from shopwright.model.material.bills import TRACE, Source
from shopwright.model.material.netting import as_planned
from shopwright.model.material.stores import opening_stock
from shopwright.model.pieces import tidy
from shopwright.model.precedence import awaited_orders
from shopwright.model.rows import Shortage
from shopwright.model.work import work_of
from shopwright.report.units import naturally

State = Literal["missing", "to buy", "on order", "to make", "assumed", "in stock"]
"""The most pressing first. `missing` blocks an order, and the next three say what covers a lack."""

SOURCES = {
    "missing": "missing",
    "stock": "from stock",
    "receipt": "a delivery",
    "lot": "made",
    "order": "must end first",
    "purchase": "to be bought",
    "assumed": "assumed to be there",
}


@dataclass(frozen=True, slots=True)
class Balance:
    """One item over the whole plan."""

    item: str
    state: State
    stock: float
    """At the plan's start."""
    receipts: float
    made: float
    bought: float
    """Or assumed to be there."""
    needed: float
    """By the plan's lots."""
    missing: float
    """What the blocked orders lack together."""
    runs_out: float | None
    """When the lots have needed more than the stock at the start."""
    short_from: float | None
    """When stock would fall below zero without the purchases."""
    order_by: float | None
    """Of its first purchase."""
    safety_stock: float


@dataclass(frozen=True, slots=True)
class Wait:
    """A line of an order's tree. The lines that follow it at a greater depth are its branches."""

    depth: int
    item: str
    quantity: float
    source: Kind | Literal["missing", "order"]
    """`order` is one that must end first, by `after` or `feeds`."""
    there_at: float | None = None
    needed_at: float | None = None
    from_order: str = ""
    order_by: float | None = None
    repeated: bool = False
    """The branches of `from_order` stand further up."""


class Supplies:
    def __init__(self, result: Result) -> None:
        self.plant, self.account = as_planned(result.plant, result.plan), result.material
        self._bills = work_of(self.plant).bills
        self._orders = {order.order: order for order in self.plant.orders}
        self._awaited = awaited_orders(self.plant.orders)
        self._order_by = {(p.item, p.needed_at): p.order_by for p in self.account.shortfalls}
        self.spans: dict[str, tuple[float, float]] = {}
        """By order that has lots: its start and its end."""
        for lot in result.plan:
            start, end = self.spans.get(lot.order, (lot.start, lot.end))
            self.spans[lot.order] = min(start, lot.start), max(end, lot.end)
        self._own: dict[str, list[Wait]] = {}
        self._pegs: dict[str, list[Peg]] = defaultdict(list)
        self.served: dict[str, dict[str, None]] = defaultdict(dict)
        """By order: those that take what it makes."""
        for peg in self.account.pegs:
            self._pegs[peg.order].append(peg)
            self.served[peg.from_order][peg.order] = None
        self.lacks = lacks_by_order(self.account.blocked)

    @cached_property
    def balances(self) -> list[Balance]:
        """Shortages first, and among those the earliest."""
        stock, order_by = opening_stock(self.plant), dict[str, float]()
        receipts = defaultdict[str, float](float)
        for receipt in self.plant.receipts:
            receipts[receipt.item] += receipt.quantity
        missing = self._missing(stock, receipts)
        for purchase in (each for each in self.account.purchases if not each.assumed):
            order_by.setdefault(purchase.item, purchase.order_by)
        found = [
            self._balance(item, stock.get(item, 0), receipts[item], missing.get(item, 0), order_by)
            for item in sorted({*self.account.levels, *missing}, key=naturally)
        ]
        return sorted(found, key=_urgency)

    def _missing(self, stock: dict[str, float], receipts: dict[str, float]) -> dict[str, float]:
        """Each blocked order is short of all that the plan leaves, which only one could have.

        What a blocked order was to make for another is not missing: it comes once that is freed.
        """
        shorts, kept = defaultdict(list), defaultdict[str, float](float)
        before = blocked_before(self.plant)
        for row in (row for row in self.account.blocked if not before[row.order]):
            shorts[row.item].append(row.short)
        for receipt in self.plant.receipts:
            kept[receipt.item] += receipt.quantity * (
                receipt.item in self.lacks.get(receipt.for_order, ())
            )

        def left(item: str) -> float:
            levels = self.account.levels.get(item)
            there = levels[-1].stock if levels else stock.get(item, 0) + receipts[item]
            return max(0.0, there - kept[item])

        return {item: sum(each) + (len(each) - 1) * left(item) for item, each in shorts.items()}

    def _balance(
        self, item: str, stock: float, receipts: float, missing: float, order_by: dict[str, float]
    ) -> Balance:
        levels, taken, runs_out = self.account.levels.get(item, ()), 0.0, None
        for level in levels:
            taken += level.taken
            if runs_out is None and taken > stock + TRACE:
                runs_out = level.time
        bought = levels[-1].bought if levels else 0
        made = max(0.0, sum(level.added for level in levels) - stock - receipts - bought)
        lacking = runs_out is not None
        tests: dict[State, object] = {
            "missing": missing,
            "assumed": self._bills.source(item) is Source.ASSUMED,
            "to buy": bought,
            "to make": lacking and taken > stock + receipts + TRACE,
            "on order": lacking and receipts,
        }
        otherwise: State = "to make" if lacking else "in stock"
        return Balance(
            item,
            next((state for state, holds in tests.items() if holds), otherwise),
            *(_rounded(stock), _rounded(receipts), _rounded(made)),
            *(bought, _rounded(taken), _rounded(missing)),
            runs_out,
            next((each.time for each in levels if each.stock < each.bought - TRACE), None),
            order_by.get(item),
            self._bills.item(item).safety_stock,
        )

    @cached_property
    def needs_by_day(self) -> list[tuple[date | int, str, float]]:
        """What the lots that start on each day take. Without a clock, days count from 1."""
        clock, needs = self.plant.clock, defaultdict[tuple[date | int, str], float](float)
        for item, levels in self.account.levels.items():
            for level in (level for level in levels if level.taken):
                day = clock.moment(level.time).date() if clock else int(level.time // DAY) + 1
                needs[day, item] += level.taken
        return [(day, item, _rounded(need)) for (day, item), need in sorted(needs.items())]

    def tree(self, order: str) -> Iterator[Wait]:
        """All that an order waits for, through every level. What comes last stands first."""
        seen, stack = {order}, [(0, each) for each in reversed(self._waits(order))]
        while stack:
            depth, wait = stack.pop()
            below = self._waits(wait.from_order) if wait.from_order else []
            repeated = bool(below) and wait.from_order in seen
            yield replace(wait, depth=depth, repeated=repeated)
            if not repeated:
                seen.add(wait.from_order)
                stack += ((depth + 1, each) for each in reversed(below))

    def _waits(self, order: str) -> list[Wait]:
        if order not in self._own:
            found = [*self._without_lots(order), *self._pegged(order)]
            self._own[order] = sorted(
                found, key=lambda w: -inf if w.there_at is None else -w.there_at
            )
        return self._own[order]

    def _without_lots(self, order: str) -> Iterator[Wait]:
        """What no peg tells: the orders that must end first, and what is missing."""
        lacks = dict(self.lacks.get(order, {}))
        for other in (self._orders[name] for name in self._awaited.get(order, ())):
            pieces = tidy(max(0, other.quantity - other.done))
            if other.order in self.lacks:
                lacks.pop(other.product, None)
                yield Wait(0, other.product, pieces, "missing", from_order=other.order)
            elif span := self.spans.get(other.order):
                yield Wait(0, other.product, pieces, "order", span[1], from_order=other.order)
        yield from (Wait(0, item, short, "missing") for item, short in lacks.items())

    def _pegged(self, order: str) -> Iterator[Wait]:
        """A line for each delivery, and for each order that makes something."""
        groups = defaultdict(list)
        for peg in self._pegs.get(order, ()):
            apart = peg.available_at if peg.source in ("receipt", "purchase") else 0.0
            groups[peg.item, peg.source, peg.from_order, apart].append(peg)
        for (item, source, maker, time), pegs in groups.items():
            last = max(pegs, key=lambda peg: peg.available_at)
            there = 0.0 if source == "assumed" else last.available_at
            needed = pegs[0].needed_at if source == "assumed" else last.needed_at
            order_by = self._order_by[item, time] if source == "purchase" else None
            quantity = _rounded(sum(peg.quantity for peg in pegs))
            yield Wait(0, item, quantity, source, there, needed, maker, order_by)


def lacks_by_order(blocked: Iterable[Shortage]) -> dict[str, dict[str, float]]:
    """By blocked order and item: how much is short."""
    lacks: dict[str, dict[str, float]] = {}
    for row in blocked:
        lacks.setdefault(row.order, {})[row.item] = row.short
    return lacks


def _urgency(each: Balance) -> tuple[int, float]:
    """What only restores its safety stock is never short, so it comes last of its state."""
    times = (each.short_from, each.runs_out)
    return get_args(State).index(each.state), next((t for t in times if t is not None), inf)


def _rounded(quantity: float) -> float:
    return tidy(round(quantity, 6))

"""What planners have decided on the board. It holds for every plan until it is done or released."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Self


@dataclass(frozen=True, slots=True)
class Promise:
    """A date by which an order ends."""

    order: str
    end: float


@dataclass(frozen=True, slots=True)
class Pin:
    """A lot that keeps its machine and start. Once that start has passed, only its machine."""

    order: str
    step: int
    machine: str
    start: float
    quantity: float


@dataclass(frozen=True, slots=True)
class RushOrder:
    """An order that is planned although the order book does not have it."""

    order: str
    product: str
    quantity: int
    due: float


@dataclass(frozen=True, slots=True)
class Closure:
    """A stop of a machine, of a tool or, with no name, of the whole plant."""

    machine: str
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Opening:
    """An extra shift of one calendar or, with no name, of all."""

    calendar: str
    """Or, where no calendar has that name, a machine, a tool or an operator."""
    start: float
    end: float


Decision = Promise | Pin | RushOrder | Closure | Opening
TABLES: dict[str, type[Decision]] = {
    "promises": Promise,
    "pins": Pin,
    "orders": RushOrder,
    "stops": Closure,
    "extra_shifts": Opening,
}


@dataclass(frozen=True)
class Decisions:
    """A table for each kind. Times are plan minutes."""

    promises: tuple[Promise, ...] = ()
    pins: tuple[Pin, ...] = ()
    orders: tuple[RushOrder, ...] = ()
    stops: tuple[Closure, ...] = ()
    extra_shifts: tuple[Opening, ...] = ()

    @classmethod
    def of(cls, decisions: Iterable[Decision]) -> Self:
        """Each decision once. Of two promises or rush orders for one order, the later counts."""
        tables: dict[type, dict] = {kind: {} for kind in TABLES.values()}
        for each in decisions:
            tables[type(each)][each.order if isinstance(each, Promise | RushOrder) else each] = each
        return cls(**{name: tuple(tables[kind].values()) for name, kind in TABLES.items()})

    def __iter__(self) -> Iterator[Decision]:
        return (each for table in fields(self) for each in getattr(self, table.name))

    def __bool__(self) -> bool:
        return any(True for _ in self)

    def plus(self, *added: Decision) -> Self:
        return self.of((*self, *added))

    def minus(self, *dropped: Decision) -> Self:
        return self.of(each for each in self if each not in dropped)


def stored(minutes: float) -> float:
    """A time as exactly as a decision's table holds it."""
    return round(float(minutes), 6)

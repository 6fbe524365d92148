"""A plan: which lots run where and when."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Stint:
    """A stretch in which one operator attends a lot or its changeover: a row of `operators.csv`."""

    operator: str
    """A single person: one of a crew is `NAME#2`."""
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Lot:
    """A row of `plan.csv`. Times are minutes after the plan's start."""

    lot: str
    order: str
    product: str
    step: int
    machine: str
    mode: str
    quantity: int | float
    """An `int` where it is whole, so that JSON has no decimal point there."""
    setup_start: float
    """Equal to `start` where there is no changeover."""
    start: float
    end: float
    kwh: float | None = None
    not_before: float | None = None
    load: str = ""
    """On a machine with a `load_capacity`, lots of one load have the same name here."""
    operators: tuple[Stint, ...] = ()
    """In order of time. What lies before `start` is for the changeover."""

    def shifted(self, minutes: float) -> Self:
        """The lot with all its times so much later, as where the plan's start has moved."""
        return replace(
            self,
            setup_start=self.setup_start + minutes,
            start=self.start + minutes,
            end=self.end + minutes,
            not_before=None if self.not_before is None else self.not_before + minutes,
            operators=tuple(
                Stint(s.operator, s.start + minutes, s.end + minutes) for s in self.operators
            ),
        )


Plan = tuple[Lot, ...]
"""Lots of no length that share a machine and an instant run in the order in which they stand."""


def lot_to_json(lot: Lot) -> dict[str, Any]:
    """Without `load` and `operators` where it has none, which is how every release reads it."""
    return {k: v for k, v in asdict(lot).items() if v or k not in ("load", "operators")}


def lot_from_json(entry: dict[str, Any]) -> Lot:
    stints = tuple(Stint(**each) for each in entry.get("operators", ()))
    return replace(Lot(**entry), operators=stints)


def named(lots: Iterable[Lot]) -> Plan:
    """The lots in order of time, each named `ORDER/STEP/NUMBER`, and loads `MACHINE/NUMBER`."""
    loads: dict[str, dict[str, int]] = {}
    counts: dict[tuple[str, int], int] = {}
    plan = []
    for lot in sorted(lots, key=lambda lot: (lot.start, lot.end)):
        number = counts[lot.order, lot.step] = counts.get((lot.order, lot.step), 0) + 1
        load = lot.load
        if load:
            numbers = loads.setdefault(lot.machine, {})
            load = f"{lot.machine}/{numbers.setdefault(load, len(numbers) + 1)}"
        plan.append(replace(lot, lot=f"{lot.order}/{lot.step}/{number}", load=load))
    return tuple(plan)


@dataclass(frozen=True)
class Found:
    """What a method returns, before the checker has seen it."""

    plan: Plan
    bounds: dict[str, float] = field(default_factory=dict)
    """By objective: a figure that no valid plan can beat."""
    proved: bool = False
    """No valid plan is better on the whole list of objectives."""
    hedged: bool = False
    """The plan is made for chance, and `bounds` are on expectations."""
    prices: dict[str, float] = field(default_factory=dict)
    """By machine: what an hour of it is worth, in the first objective."""

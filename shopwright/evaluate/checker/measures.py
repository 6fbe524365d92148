"""The figures of a plan, worked out from its lots and the plant's tables alone."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import fsum

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.verdict import TOLERANCE, Load, Outcome
from shopwright.model.objectives import BY_NAME, summed
from shopwright.model.rows import Machine, Order


def outcome(order: Order, runs: list[Run]) -> Outcome:
    end = max(run.lot.end for run in runs)
    late = 0.0 if order.due is None else end - order.due
    return Outcome(min(run.lot.start for run in runs), end, late if late > TOLERANCE else 0.0)


def load(machine: Machine, runs: list[Run]) -> Load:
    if not runs:
        return Load()
    work = fsum(run.minutes for run in runs if run.leads)
    span = max(run.lot.end for run in runs) - min(run.lot.start for run in runs)
    idle = 0.0 if machine.unlimited else max(0.0, span - work)
    kwh = fsum(run.kwh for run in runs) + machine.idle_kw * idle / 60
    return Load(len(runs), work, fsum(run.setup.row.minutes for run in runs if run.setup), kwh)


@dataclass(frozen=True)
class Tally:
    """What the checker has worked out about a plan, and from which it takes the measures."""

    book: PlantIndex
    runs: list[Run]
    outcomes: dict[str, Outcome]
    loads: dict[str, Load]
    energy_cost: float | None
    """None where the tariff leaves it unknown."""

    @cached_property
    def fates(self) -> list[tuple[Order, Outcome]]:
        return [(self.book.orders[name], fate) for name, fate in self.outcomes.items()]

    @cached_property
    def counts_energy(self) -> bool:
        plant = self.book.plant
        return (
            any(routing.kw is not None for routing in plant.routings)
            or any(machine.idle_kw for machine in plant.machines)
            or not {"energy", "energy_cost"}.isdisjoint(plant.aims)
        )

    @property
    def counts_value(self) -> bool:
        plant = self.book.plant
        return "value" in plant.objectives or any(r.value is not None for r in plant.routings)

    @property
    def counts_cost(self) -> bool:
        """Unless it is asked for, not where the tariff leaves a part of it unknown."""
        plant = self.book.plant
        known = self.energy_cost is not None or not plant.pays_energy
        return "cost" in plant.aims or (known and any(map(plant.fills, BY_NAME["cost"].columns)))


MEASURES: dict[str, Callable[[Tally], float | None]] = {
    "makespan": lambda t: float(max((fate.end for fate in t.outcomes.values()), default=0)),
    "energy": lambda t: fsum(each.kwh for each in t.loads.values()) if t.counts_energy else None,
    "energy_cost": lambda t: t.energy_cost if t.counts_energy else None,
    "tardiness": lambda t: fsum(order.weight * fate.minutes_late for order, fate in t.fates),
    "late_orders": lambda t: fsum(order.weight for order, fate in t.fates if fate.minutes_late),
    "penalty": lambda t: fsum(_penalty(t.book, order, fate) for order, fate in t.fates),
    "changeover": lambda t: fsum(each.changeover_minutes for each in t.loads.values()),
    "value": lambda t: _value(t.book, t.runs, t.outcomes) if t.counts_value else None,
    "flow_time": lambda t: fsum(fate.end - fate.start for fate in t.outcomes.values()),
    "max_tardiness": lambda t: max((fate.minutes_late for _, fate in t.fates), default=0.0),
    "cost": lambda t: _cost(t) if t.counts_cost else None,
    "lots": lambda t: float(len(t.runs)) if "lots" in t.book.plant.aims else None,
}
"""How each objective is measured. None where it does not apply to the plant."""


def measures(tally: Tally) -> dict[str, float]:
    """Every objective that applies, in the order of their table, and the plant's weighted sums."""
    figures = {name: MEASURES[name](tally) for name in BY_NAME}
    known = {name: figure for name, figure in figures.items() if figure is not None}
    return known | summed(tally.book.plant.objectives, known)


def _cost(tally: Tally) -> float:
    machines = tally.book.plant.units
    hours = fsum(
        (machines[name].hourly_cost or 0.0) * (each.work_minutes + each.changeover_minutes) / 60
        for name, each in tally.loads.items()
    )
    return hours + fsum(_order_cost(*each) for each in tally.fates) + (tally.energy_cost or 0.0)


def _order_cost(order: Order, fate: Outcome) -> float:
    leaves = fate.end if order.due is None else max(fate.end, order.due)
    held = (order.holding_cost or 0.0) * (leaves - fate.start)
    return ((order.late_cost or 0.0) * fate.minutes_late + held) / (24 * 60)


def _penalty(book: PlantIndex, order: Order, fate: Outcome) -> float:
    early = 0.0
    if order.due is not None and order.earliness_weight:
        early = max(0.0, order.due - book.lead_minutes(order) - fate.start)
    late = fate.minutes_late
    return order.weight * late * late + order.earliness_weight * early * early


def _value(book: PlantIndex, runs: list[Run], outcomes: dict[str, Outcome]) -> float:
    curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for point in sorted(book.plant.curves, key=lambda point: point.time):
        curves[point.order].append((point.time, point.share))
    shares = {
        name: _share(curves[name] or _decay(book.orders[name]), fate.end)
        for name, fate in outcomes.items()
    }
    return fsum(
        book.sold(run.lot) * (run.routing.value or 0.0) * shares[run.lot.order] for run in runs
    )


def _decay(order: Order) -> list[tuple[float, float]]:
    """The curve that `full_until` and `zero_at` stand for. With no `zero_at` nothing is lost."""
    if order.zero_at is None:
        return [(0.0, 1.0)]
    return [(min(order.full_until or 0.0, order.zero_at), 1.0), (order.zero_at, 0.0)]


def _share(curve: list[tuple[float, float]], end: float) -> float:
    """Straight lines between the points, level outside them. At a jump, the share before it."""
    place = bisect_left(curve, end - TOLERANCE, key=lambda point: point[0])
    if place == len(curve):
        return curve[-1][1]
    time, share = curve[place]
    if place == 0 or end >= time:
        return share
    earlier, share_then = curve[place - 1]
    return share_then + (share - share_then) * (end - earlier) / (time - earlier)

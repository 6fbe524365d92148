"""Follows an order back from its last lot, and accounts for every minute since the plan's start.

Lateness is the order's waits plus its own work, less the time from its release to its due date.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shopwright.evaluate.checker.lots import malformed_lot_fault
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.quantities import declined_orders
from shopwright.evaluate.checker.runs import Run, sequences
from shopwright.evaluate.checker.transfers import arrivals
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.evaluate.explain.causes import Cause, Explanation
from shopwright.evaluate.explain.material import Components, blocked_before
from shopwright.evaluate.explain.obstacles import Obstacles
from shopwright.evaluate.explain.spells import Spell, shared_out
from shopwright.model import BadInput, Clock, Order, Plan, Plant
from shopwright.model.material.netting import as_planned
from shopwright.model.precedence import Arc, Precedence
from shopwright.model.wording import suggest
from shopwright.model.work import work_of

GRAIN = 2.0**-24
"""Minutes are whole multiples of this, so that floats add them without rounding, in any order."""


class Supply(NamedTuple):
    """The pieces that one step hands to a lot."""

    first: float
    """When the lot may start: with its first transfer batch, or else with all its pieces."""
    last: float
    source: Run
    """The lot that brings them at `first`."""


class Readiness(NamedTuple):
    own: float
    """When its order's own pieces are there."""
    ready: float
    """When other orders have ended too, of which `other` is the last, and its material is there."""
    other: Spell
    supply: Supply | None


def explain(plant: Plant, plan: Plan, order: str) -> Explanation:
    """For a repaired plan, give the plant with its breakdowns: `History.stopped`."""
    return Explainer(plant, plan).explain(order)


class Explainer:
    """Reads a plan once, for any number of its orders. The plan may have faults."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        book = self._book = PlantIndex(plant := as_planned(plant, plan))
        sound = [lot for lot in plan if not malformed_lot_fault(book, lot)]
        by_machine, self._components = sequences(book, sound), Components(plant, tuple(sound))
        self._blocked = blocked_before(plant)
        self._deliveries: dict[str, list[Spell]] = {}
        self._obstacles = Obstacles(plant, by_machine)
        self._declined = set(declined_orders(book, plan))
        self._runs: dict[str, list[Run]] = defaultdict(list)
        for run in (run for sequence in by_machine.values() for run in sequence):
            self._runs[run.lot.order].append(run)
        self._by_lot = {run.lot: run for runs in self._runs.values() for run in runs}
        self._by_name = {lot.lot: run for lot, run in self._by_lot.items()}
        self._ends = {name: max(r.lot.end for r in runs) for name, runs in self._runs.items()}
        steps = {name: {run.lot.step for run in runs} for name, runs in self._runs.items()}
        self._precedence = Precedence(plant.orders, work_of(plant).routings, steps)

    def blocked(self) -> list[Explanation]:
        """Of every order that can never get its material."""
        return list(map(self.explain, self._blocked))

    def late(self) -> list[Explanation]:
        """Of every late order, the latest first."""
        found = (each for each in map(self.explain, self._ends) if each.minutes_late)
        return sorted(found, key=lambda each: (-each.minutes_late, each.order))

    def explain(self, name: str) -> Explanation:
        order = self._book.orders.get(name)
        if order is None:
            fix = suggest(name, self._book.orders) or " Name one of the orders table."
            raise BadInput(f"There is no order {name!r}.{fix}")
        due, end = None if order.due is None else float(order.due), self._ends.get(name)
        plant = self._book.plant
        if lacks := tuple(row for row in plant.blocked if row.order == name):
            return Explanation(
                name, "blocked", due, None, lacks=lacks, blocked_by=self._blocked[name]
            )
        if name in self._declined:
            return Explanation(name, "declined", due, None)
        if end is None:
            return Explanation(name, "unplanned" if self._book.left[name] else "finished", due, end)
        if due is None or end <= due + TOLERANCE:
            return Explanation(name, "on time", due, end)
        causes = _causes(
            self._spells(self._last_run(name)), _grained(due), _grained(end), plant.clock
        )
        return Explanation(name, "late", due, end, sum(each.minutes for each in causes), causes)

    def _last_run(self, order: str) -> Run:
        return max(self._runs[order], key=lambda run: (run.lot.end, run.lot.step))

    def _spells(self, run: Run) -> Iterator[Spell]:
        """They cover the time from the plan's start to the lot's end, once."""
        order, until, follower = self._book.orders[run.lot.order], run.lot.end, None
        while True:
            yield from self._obstacles.while_working(run, until)
            own, ready, other, supply = found = self._readiness(run)
            yield from self._obstacles.while_waiting(run, ready, self._holds(run, found, follower))
            yield from shared_out(other, self._behind(run, other) if own < ready else ())
            if supply is None:
                waited = not run.resumes and self._waited(order, run.lot.step) > order.release
                yield Spell(0.0, own, "work" if waited else "release")
                return
            run, follower = supply.source, run
            left = max(run.lot.start, supply.first - run.routing.wait_minutes)
            until = min(own, run.lot.end, left)
            yield Spell(max(0.0, until), own, "work")

    def _behind(self, run: Run, wait: Spell) -> list[Spell]:
        """The deliveries and purchases that hold up the part that a lot waits for, at any depth."""
        if wait.kind == "component" and (peg := self._components.last(run.lot)):
            maker = self._by_name[peg.from_lot]
        elif wait.kind == "part" and self._book.plant.has_material:
            maker = self._last_run(wait.name)
        else:
            return []
        if (name := maker.lot.lot) not in self._deliveries:
            self._deliveries[name] = []  # In a faulty plan, lots may wait for each other.
            self._deliveries[name] = [
                spell._replace(orders=spell.orders or (maker.lot.order,))
                for spell in self._spells(maker)
                if spell.arrives is not None
            ]
        return self._deliveries[name]

    def _readiness(self, run: Run) -> Readiness:
        order, lot = self._book.orders[run.lot.order], run.lot
        key, start = (lot.order, lot.step), max(0.0, lot.start)
        upstream = [] if run.resumes else self._precedence.upstream(key)
        supply = self._last_supply(run, upstream)
        waited = 0.0 if run.resumes or supply else self._waited(order, lot.step)
        own = max(0.0, min(start, supply.first if supply else max(float(order.release), waited)))
        arcs = self._precedence.into(key) if supply else upstream
        end, other = max(self._other_orders(arcs), default=(0.0, ""))
        feeds = other and self._book.orders[other].feeds == order.order
        wait = Spell(own, end, "part" if feeds else "order", other)
        if peg := self._components.last(lot):
            wait = max(wait, self._components.wait(peg, own), key=lambda spell: spell.end)
        ready = min(start, max(own, wait.end))
        return Readiness(own, ready, wait._replace(end=ready), supply)

    def _holds(self, run: Run, found: Readiness, follower: Run | None) -> Iterator[Spell]:
        """How a lot's load, transfer batches, greatest wait and receipts keep it from starting."""
        lot, ready, limit = run.lot, found.ready, run.routing.max_wait_minutes
        mates = (self._by_lot[each] for each, _ in run.load if each is not lot)
        arriving = sorted(((self._readiness(m).ready, m.lot.order) for m in mates), reverse=True)
        for time, order in arriving:
            yield Spell(ready, time, "load", lot.machine, (order,))
        if found.supply:
            yield Spell(ready, found.supply.last, "transfer", lot.machine)
        if follower and limit is not None and follower.begins > ready + run.minutes + limit:
            yield Spell(ready, follower.begins - limit, "max_wait", lot.machine)
        yield from self._components.awaited(lot, ready)

    def _last_supply(self, run: Run, arcs: list[Arc]) -> Supply | None:
        """Of the earlier steps of a lot's order, the one that lets it start last.

        A lot that makes up for scrap may begin later, and does not count.
        """
        steps, sources = {arc.before for arc in arcs}, defaultdict(list)
        for other in self._runs[run.lot.order]:
            if (other.lot.order, other.lot.step) in steps and other.lot.start <= run.lot.start:
                times = arrivals(self._book, other)[0]
                sources[other.lot.step].append(Supply(float(times[0]), float(times[-1]), other))
        supplies = []
        for own in sources.values():
            choose = min if any(each.source.routing.transfer_pieces for each in own) else max
            supply = choose(own, key=lambda each: each.first)
            supplies.append(supply._replace(last=max(each.last for each in own)))
        latest = max(supplies, key=lambda each: (each.first, each.source.lot.step), default=None)
        return latest and latest._replace(last=max(each.last for each in supplies))

    def _waited(self, order: Order, step: int) -> float:
        """When the wait after a step that ended before the plan is over."""
        ends = self._book.ended_before(order, step)
        return max((end + routing.wait_minutes for _, routing, end in ends), default=0.0)

    def _other_orders(self, arcs: Iterable[Arc]) -> Iterator[tuple[float, str]]:
        """The end and the name of each other order from which one of the arcs comes."""
        names = {arc.before[0] for arc in arcs if not arc.within_order}
        return ((self._ends[name], name) for name in names)


def _spelt(minutes: float | None, clock: Clock | None) -> str:
    if minutes is None:
        return ""
    if clock is None:
        return f"minute {minutes:,.0f}"
    return f"{clock.moment(round(minutes)):%H:%M on %a %d %b %Y}"


def _grained(minutes: float) -> float:
    return round(minutes / GRAIN) * GRAIN


def _causes(
    spells: Iterable[Spell], due: float, end: float, clock: Clock | None
) -> tuple[Cause, ...]:
    minutes: dict[tuple[str, str], float] = defaultdict(float)
    holders: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    coming: dict[tuple[str, str], float] = {}
    for spell in spells:
        if spell.arrives is not None:
            key = spell.kind, spell.name
            coming[key] = max(spell.arrives, coming.get(key, 0.0))
        length = _grained(spell.end) - _grained(spell.start)
        minutes[spell.kind, spell.name] += length
        holders[spell.kind, spell.name].update(dict.fromkeys(spell.orders, round(length / GRAIN)))
    released = minutes.pop(("release", ""), 0.0)
    waits = {k: length for k, length in minutes.items() if k[0] != "work" and length > TOLERANCE}
    others = {
        ("overdue", ""): max(0.0, -due),
        ("release", ""): max(0.0, released - max(0.0, due)),
    }
    rest = end - due - sum(waits.values()) - sum(others.values())
    others["work" if rest > 0 else "slack", ""] = rest
    parts = waits | {key: length for key, length in others.items() if length}
    largest = max(parts, key=parts.__getitem__)
    for key in [key for key in parts if abs(parts[key]) <= TOLERANCE and key != largest]:
        parts[largest] += parts.pop(key)  # Rounding in the plan's times is no cause.
    causes = []
    for (kind, name), length in parts.items():
        orders = tuple(order for order, _ in holders[kind, name].most_common())
        time = coming.get((kind, name))
        causes.append(Cause(kind, name, length, orders, time, _spelt(time, clock)))
    return tuple(sorted(causes, key=lambda cause: (-cause.minutes, cause.kind, cause.name)))

"""Follows an order back from its last lot, and accounts for every minute since the plan's start.

Lateness is what its waits cost, plus its own work, less the time from its release to its due date.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from shopwright.evaluate.checker.lots import malformed_lot_fault
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.quantities import declined_orders
from shopwright.evaluate.checker.runs import Run, sequences
from shopwright.evaluate.checker.transfers import arrivals
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.evaluate.explain.causes import Cause, Explanation
from shopwright.evaluate.explain.delay import (
    NO_WAITS,
    PUT_OFF,
    Delay,
    WaitTotal,
    WorkingTime,
    grained,
)
from shopwright.evaluate.explain.material import Components, blocked_before
from shopwright.evaluate.explain.obstacles import Obstacles
from shopwright.evaluate.explain.spells import Spell, shared_out
from shopwright.model import BadInput, Clock, Order, Plan, Plant
from shopwright.model.material.netting import as_planned
from shopwright.model.precedence import Arc, Precedence
from shopwright.model.wording import suggest
from shopwright.model.work import work_of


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
        self._time = WorkingTime(plant, max([1.0, *self._ends.values()]))
        self._main: dict[str, Cause | None] = {}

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
        delay = self._delay(name)
        causes = self._causes(delay, _parts(delay, grained(due), grained(end)))
        return Explanation(
            *(name, "late", due, end),
            minutes_late=sum(each.minutes for each in causes),
            causes=tuple(replace(each, behind=self._root(_awaited(each))) for each in causes),
            unhindered_end=delay.unhindered,
            off_shift=tuple(delay.off_shift.items()),
        )

    def _delay(self, order: str) -> Delay:
        return self._time.delay(self._spells(self._last_run(order)))

    def _causes(self, delay: Delay, parts: dict[tuple[str, str], float]) -> list[Cause]:
        causes = []
        for key, minutes in parts.items():
            wait = delay.waits.get(key, WaitTotal())
            orders = tuple(order for order, _ in wait.holders.most_common())
            when = _spelt(wait.arrives, self._book.plant.clock)
            causes.append(Cause(*key, minutes, orders, wait.arrives, when, wait.working or None))
        return sorted(causes, key=lambda c: (not c.actionable, -c.minutes, c.kind, c.name))

    def _root(self, order: str | None) -> str:
        """Follows an awaited order's largest wait to those that it awaits, and tells the last."""
        said, seen = "", set()
        while order is not None and order not in seen and (cause := self._main_wait(order)):
            seen.add(order)
            said = f"Behind that, {order} {cause.sentence.removeprefix('It ')}"
            order = _awaited(cause)
        return said

    def _main_wait(self, order: str) -> Cause | None:
        if order not in self._main:
            delay = self._delay(order)
            causes = self._causes(delay, delay.costs(grained(self._ends[order])))
            self._main[order] = next((each for each in causes if each.actionable), None)
        return self._main[order]

    def _last_run(self, order: str) -> Run:
        return max(self._runs[order], key=lambda run: (run.lot.end, run.lot.step))

    def _spells(self, run: Run) -> Iterator[Spell]:
        """Those of the order's path, from its last lot back.

        A buffer puts lots off until a later one that stays, and so hides what that one waits for.
        Its obstacles in the time before its start take the place of the put-off time.
        """
        anchor, feeder, spare = None, None, 0.0
        for each, spells in self._path(run):
            if not self._is_put_off(each):
                yield from self._hidden(anchor, feeder, spare)
                anchor, feeder, spare = each, None, 0.0
            elif feeder is None:
                feeder = each
            for spell in spells:
                if anchor and spell.kind == "purpose" and self._book.plant.buffer is not None:
                    spare += spell.end - spell.start
                    spell = spell._replace(kind=PUT_OFF)
                yield spell
        yield from self._hidden(anchor, feeder, spare)

    def _is_put_off(self, run: Run) -> bool:
        return self._book.plant.buffer is not None and run.lot.not_before is not None

    def _hidden(self, anchor: Run | None, feeder: Run | None, spare: float) -> list[Spell]:
        """What a lot would have waited for, had its pieces come so many working minutes sooner."""
        if anchor is None or not spare:
            return []
        _, ready, other, _ = self._readiness(anchor)
        sooner = self._time.before(feeder or anchor, ready, spare)
        claims = [other._replace(start=sooner)] if feeder and other.name else []
        claims += self._obstacles.while_waiting(anchor, sooner)
        spells = shared_out(Spell(sooner, ready, "idle"), claims)
        return [s._replace(run=anchor) for s in spells if s.kind not in ("idle", *NO_WAITS)]

    def _path(self, run: Run) -> Iterator[tuple[Run, list[Spell]]]:
        """Each lot with its spells. They cover the time from the plan's start to the end, once."""
        order, until, follower = self._book.orders[run.lot.order], run.lot.end, None
        while True:
            spells = self._obstacles.while_working(run, until)
            own, ready, other, supply = found = self._readiness(run)
            spells += self._obstacles.while_waiting(run, ready, self._holds(run, found, follower))
            spells += shared_out(other, self._behind(run, other) if own < ready else ())
            spells = [spell._replace(run=run) for spell in spells]
            if supply is None:
                waited = not run.resumes and self._waited(order, run.lot.step) > order.release
                yield run, [*spells, Spell(0.0, own, "work" if waited else "release")]
                return
            left = max(supply.source.lot.start, supply.first - supply.source.routing.wait_minutes)
            until = min(own, supply.source.lot.end, left)
            yield run, [*spells, Spell(max(0.0, until), own, "work")]
            run, follower = supply.source, run

    def _behind(self, run: Run, wait: Spell) -> list[Spell]:
        """The deliveries and purchases that hold up the part that a lot waits for, at any depth,
        and the time for which a buffer puts that part off."""
        plant = self._book.plant
        if wait.kind == "component" and (peg := self._components.last(run.lot)):
            maker = self._by_name[peg.from_lot]
        elif wait.kind == "part" and (plant.has_material or plant.buffer is not None):
            maker = self._last_run(wait.name)
        else:
            return []
        if (name := maker.lot.lot) not in self._deliveries:
            put_off = self._is_put_off(maker)
            self._deliveries[name] = []  # In a faulty plan, lots may wait for each other.
            self._deliveries[name] = [
                spell._replace(orders=spell.orders or (maker.lot.order,))
                for spell in self._spells(maker)
                if spell.arrives is not None or (put_off and spell.kind == "purpose")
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
        return Readiness(own, ready, wait._replace(end=min(wait.end, ready)), supply)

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


def _parts(delay: Delay, due: float, end: float) -> dict[tuple[str, str], float]:
    """By kind and name, minutes that add up to the lateness."""
    parts = delay.costs(end) | {("outside", name): time for name, time in delay.outside.items()}
    parts["overdue", ""] = max(0.0, -due)
    parts["release", ""] = max(0.0, delay.released - max(0.0, due))
    rest = end - due - sum(parts.values())
    parts["work" if rest > 0 else "slack", ""] = rest
    largest = max(parts, key=parts.__getitem__)
    for key in [key for key in parts if abs(parts[key]) <= TOLERANCE and key != largest]:
        parts[largest] += parts.pop(key)  # Rounding in the plan's times is no cause.
    return parts


def _awaited(cause: Cause) -> str | None:
    """The order for whose end it is a wait, if any."""
    if cause.kind == "component":
        return next(iter(cause.orders), None)
    return cause.name if cause.kind in ("part", "order") else None

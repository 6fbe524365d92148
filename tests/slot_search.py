"""The optimum of a tiny factory, by trying all that can happen in one slot of time after another.

It is Dijkstra's search over the states of the shop floor, so it also holds lots back, shares loads
and hands work from one operator to the next. It reads the tables through the checker's index and
shares no logic with the solvers. The checker judges the plan that it finds.

`exact` is false where a better plan might start a lot between two slots. The objectives
`value`, `energy_cost` and `max_tardiness` are not covered.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from heapq import heappop, heappush
from itertools import combinations, combinations_with_replacement, count, product
from math import ceil, floor, gcd, inf, isclose
from typing import NamedTuple

from shopwright.evaluate import check
from shopwright.evaluate.checker.hours import OpenHours
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.model import Changeover, Lot, Plant, named
from shopwright.model.objectives import summed
from shopwright.model.plan import Stint
from tests.brute_force import Optimum

DAY = 1440
DONE = frozenset({()})


class TooLarge(Exception):
    """The search has tried as many moves as it was allowed, or no slot is as short as a lot."""


class Part(NamedTuple):
    """A lot that has no time yet."""

    order: str
    step: int
    quantity: float
    unit: str
    row: int
    """Its routing's place among the search's `rows`."""


class Run(NamedTuple):
    """The lots that have a machine."""

    parts: tuple[Part, ...]
    changeover: Changeover | None = None
    """While it lasts."""
    worked: float = 0
    """Minutes of the changeover, and then of the work."""
    operator: str = ""
    """Who attended it in the last slot."""


class Floor(NamedTuple):
    cuts: tuple[frozenset, ...]
    """For each step, the sets of lots that could still complete it."""
    runs: frozenset = frozenset()
    """Each with a number that tells it from a twin on an unlimited machine."""
    mounted: tuple[str, ...] = ()
    coming: tuple = ()
    """The order, step, pieces and minutes to go of each batch on its way."""
    fresh: frozenset = frozenset()
    """An order, a step, and the minutes within which work on it must begin."""
    begun: frozenset = frozenset()
    idling: frozenset = frozenset()
    off: frozenset = frozenset()
    """Machines that draw power while they wait, and those that have had their last lot."""


def optimum(plant: Plant, most_tries: float = inf) -> Optimum | None:
    """The best plan, or None if none lies on the grid."""
    search = _Search(plant, most_tries)
    book = search.book
    optional = [o.order for o in book.orders.values() if o.optional and book.left[o.order]]
    for size in range(len(optional) * book.may_decline() + 1):
        finds = [search.without(names) for names in combinations(optional, size)]
        if finds := [found for found in finds if found]:
            return min(finds, key=lambda found: found.values)
    return None


def is_exact(plant: Plant) -> bool:
    rows, closes = plant.routings, bool(plant.shifts or plant.downtime)
    waits = "energy" in plant.aims and any(m.idle_kw for m in plant.machines)
    waits = waits or not plant.aims.isdisjoint(("flow_time", "cost"))
    early = "penalty" in plant.aims and any(o.earliness_weight for o in plant.orders)
    uneven = any(o.split is not False for o in plant.orders) or any(r.step_yield < 1 for r in rows)
    return not (
        early
        or (waits and any(row.valid_until or (closes and row.operator_skill) for row in rows))
        or (closes and any(row.max_wait_minutes is not None for row in rows))
        or (uneven and any(row.transfer_pieces for row in rows))
    )


class _Search:
    def __init__(self, plant, most_tries):
        self.plant, self.book, self.tries = plant, PlantIndex(plant), most_tries
        self.units, self.rows = list(plant.units), []
        self.left = {(name, s): q for name, own in self.book.left.items() for s, q in own.items()}
        self.places = {key: place for place, key in enumerate(self.left)}
        self.before = {
            (name, step): earlier
            for name, own in self.book.left.items()
            for step, earlier in self.route(name).nearest_before(own).items()
            if step in own
        }
        self.resumed, self.unbegun = {}, dict(self.left)
        for lot in self.book.under_way:
            key = lot.row.order, lot.row.step
            self.resumed[Part(*key, lot.pieces, lot.machine, len(self.rows))] = lot
            self.rows.append(lot.routing)
            self.unbegun[key] -= lot.pieces
        self.ends = {
            (name, step): list(self.book.ended_before(self.book.orders[name], step))
            for name, step in self.left
        }
        if not all(self.minutes((part,)) for part in self.resumed):
            raise TooLarge
        self.queued = {part: lot.turn for part, lot in self.resumed.items() if lot.turn}
        self.cuts = [
            frozenset(
                (*cut, *(part for part in self.queued if part[:2] == key))
                for cut in frozenset(self.ways_to_cut(*key)) or DONE
            )
            for key in self.left
        ]
        self.leads = {row.item: round(DAY * (row.lead_days or 0)) for row in plant.items}
        self.supply_times = [*self.leads.values(), *(row.time for row in plant.receipts)]
        self.slot = self.grid()
        dates = [t for o in plant.orders for t in (o.release, o.due, o.deadline)]
        dates += [t for r in self.rows for t in (r.valid_from, r.valid_until)]
        dates += [end + row.wait_minutes for own in self.ends.values() for _, row, end in own]
        dates += [plant.within, 3 * DAY * bool(plant.shifts), *(d.end for d in plant.downtime)]
        dates += self.supply_times
        self.settled = max(date or 0 for date in dates) + self.slot
        self.period = max((7 * DAY * s.every_weeks for s in plant.shifts), default=self.slot)
        self.hours = OpenHours(plant, 100 * DAY)
        for method in ("is_open", "attends", "minutes", "new_runs", "owed", "open_orders"):
            setattr(self, method, cache(getattr(self, method)))

    def route(self, name):
        return self.book.route(self.book.orders[name])

    def ways_to_cut(self, name, step):
        order, left = self.book.orders[name], self.unbegun[name, step]
        sizes = sorted({s for n in range(floor(left) + 1) for s in (n, n + left % 1)} - {0})
        parts, loads = [], {}
        for unit, row in self.book.alternatives(order, step):
            room = (self.plant.units[unit].load_capacity or inf) / row.load_each
            parts += [Part(name, step, q, unit, len(self.rows)) for q in sizes if q <= room]
            loads[len(self.rows)] = (room < inf) * (1 if left <= room else ceil(left / floor(room)))
            self.rows.append(row)
        most = max(1, *loads.values(), self.book.splits(order) * int(left // order.min_lot))
        for number in range(1, (ceil(left) if max(loads.values()) > 1 else most) + 1):
            for cut in combinations_with_replacement(sorted(parts), number):
                needed, pieces = [loads[part.row] for part in cut], [p.quantity for p in cut]
                if self.book.splits(order):
                    allowed = max(needed) > 1 or min(pieces) >= min(order.min_lot, left)
                else:
                    allowed = number <= (max(needed) if all(needed) else 1)
                if allowed and sum(pieces) == left and sum(q % 1 > 0 for q in pieces) < 2:
                    yield cut

    def grid(self):
        plant = self.plant
        times = [self.minutes((part,)) for cuts in self.cuts for cut in cuts for part in cut]
        times += [self.minutes((part,)) for part in self.resumed]
        times += [row.ended for row in plant.progress]
        times += [t for o in plant.orders for t in (o.release, o.due, o.deadline)]
        for r in self.rows:
            times += [r.wait_minutes, r.max_wait_minutes, r.valid_from, r.valid_until]
            times += [r.minutes_each, r.minutes_fixed]
        times += [t for row in (*plant.downtime, *plant.shifts) for t in (row.start, row.end)]
        times += [60, plant.within, *self.supply_times, *(row.minutes for row in plant.changeovers)]
        return gcd(*(round(4 * (time or 0)) for time in times)) / 4

    def minutes(self, parts):
        rows = ((self.rows[part.row], part.quantity) for part in parts)
        return max(row.minutes_fixed + pieces * row.minutes_each for row, pieces in rows)

    def is_open(self, unit, tools, now):
        return bool(self.hours.windows(unit, now, now + self.slot, tools))

    def attends(self, operator, now):
        return bool(self.hours.attendance(operator, now, now + self.slot))

    def without(self, declined):
        book, self.declined = self.book, declined
        waiting = (name for (name, _), pieces in self.unbegun.items() if pieces)
        taken = [book.orders[name] for name in waiting if name not in declined]
        if any(other in declined for order in taken for other, _ in book.awaited(order)):
            return None
        cuts = tuple(
            DONE if key[0] in declined else self.cuts[at] for key, at in self.places.items()
        )
        mounted = tuple(row.family for row in self.plant.units.values())
        floor = Floor(cuts, self.first_runs(), mounted, fresh=self.first_limits(declined))
        serial, seen = count(0, -1), {}
        heap = [((0.0,) * len(self.plant.objectives), 0, 0, floor, ())]
        while heap:
            costs, _, now, floor, story = heappop(heap)
            key = floor, min(now, self.settled + (now - self.settled) % self.period)
            if seen.get(key, inf) <= now:
                continue
            seen[key] = now
            if not self.open_orders(floor.cuts, floor.runs):
                return self.judged(story, costs, declined)
            for after, deeds, added in self.next_floors(floor, now):
                total = (
                    c + added[name] for c, name in zip(costs, self.plant.objectives, strict=True)
                )
                rounded = tuple(round(cost, 7) for cost in total)
                heappush(heap, (rounded, next(serial), now + self.slot, after, (story, now, deeds)))
        return None

    def first_runs(self):
        loads = defaultdict(tuple)
        for part in (part for part in self.resumed if part not in self.queued):
            loads[part if self.plant.units[part.unit].unlimited else part.unit] += (part,)
        return frozenset((Run(parts), 0) for parts in loads.values())

    def first_limits(self, declined):
        """The greatest waits of the steps that ended before the plan's start."""
        return frozenset(
            (name, step, end + row.max_wait_minutes)
            for (name, step), own in self.ends.items()
            for before, row, end in own
            if row.max_wait_minutes is not None and end + row.max_wait_minutes >= 0
            if name not in declined and (name, before) not in self.left
        )

    def open_orders(self, cuts, runs):
        names = {name for (name, _), at in self.places.items() if cuts[at] != DONE}
        return names | {part.order for run, _ in runs for part in run.parts}

    def next_floors(self, floor, now):
        """Each state that the floor can be in a slot later, how it came about, and the costs."""
        for name in self.open_orders(floor.cuts, floor.runs):
            limits = self.book.orders[name].deadline, self.plant.within
            if any(limit is not None and now >= limit for limit in limits):
                return
        for cuts, new in self.new_runs(floor.cuts, floor.runs, floor.mounted, floor.off, 0):
            runs, self.tries = [*floor.runs, *new], self.tries - 1
            if self.tries < 0:
                raise TooLarge
            if not self.has_tools(run for run, _ in runs):
                continue
            choices = [self.hands(floor, now, run, (run, twin) in new) for run, twin in runs]
            for hands in product(*choices):
                deeds = [(*run, hand) for run, hand in zip(runs, hands, strict=True)]
                if self.has_operators(deeds) and self.has_pieces(floor, cuts, deeds):
                    stocked = not self.plant.bom or self.has_stock(cuts, deeds, now)
                    yield from self.tick(floor, cuts, deeds, now) if stocked else ()

    def new_runs(self, cuts, runs, mounted, off, place):
        """Each set of runs that could take the machines from that place on, and the cuts left."""
        if place == len(self.units):
            return [(cuts, ())]
        unit, found = self.units[place], []
        machine = self.plant.units[unit]
        busy = [run for run, _ in runs if run.parts[0].unit == unit]
        blocked = unit in off or (busy and not machine.unlimited)
        for rest, parts in [(cuts, ())] if blocked else self.picks(cuts, unit, ()):
            new = ()
            if machine.unlimited:
                twins = Counter((run.parts, twin) for run, twin in runs)
                for part in parts:
                    twin = next(n for n in count() if not twins[(part,), n])
                    twins[(part,), twin] += 1
                    new += ((Run((part,)), twin),)
            elif parts:
                row = self.book.changeover(unit, mounted[place], self.family(parts[0]))
                new = ((Run(parts, row), 0),)
            later = self.new_runs(rest, runs, mounted, off, place + 1)
            found += [(left, new + others) for left, others in later]
        if len(found) > self.tries:
            raise TooLarge
        return found

    def picks(self, cuts, unit, parts):
        yield cuts, parts
        machine = self.plant.units[unit]
        there = [{p for cut in own for p in cut if p.unit == unit} for own in cuts]
        turn = min((self.queued.get(p, inf) for own in there for p in own), default=inf)
        for at, own in enumerate(cuts):
            for part in (p for p in there[at] if self.queued.get(p, inf) == turn):
                more = (*parts, part)
                room = sum(p.quantity * self.rows[p.row].load_each for p in more)
                shares = (
                    room <= (machine.load_capacity or 0) and len({*map(self.family, more)}) == 1
                )
                if not parts or (part >= parts[-1] and (machine.unlimited or shares)):
                    places = ((cut, cut.index(part)) for cut in own if part in cut)
                    rest = frozenset(cut[:k] + cut[k + 1 :] for cut, k in places)
                    yield from self.picks((*cuts[:at], rest, *cuts[at + 1 :]), unit, more)

    def family(self, part):
        return self.rows[part.row].family or self.rows[part.row].product

    def has_tools(self, runs):
        held = Counter()
        for run in runs:
            own = [Counter(self.rows[part.row].tools) for part in run.parts]
            own[0] |= Counter(run.changeover.tools if run.changeover else ())
            held += sum(own, Counter())
        return all(held[tool.tool] <= tool.count for tool in self.plant.tools)

    def hands(self, floor, now, run, is_new):
        """Who might work on a run in this slot: an operator, "" if it needs none, or None."""
        rows = [run.changeover] if run.changeover else [self.rows[p.row] for p in run.parts]
        tools = tuple(tool for row in rows for tool in row.tools)
        if any(self.resumed[part].end for part in run.parts if part in self.resumed):
            return [""]
        goes_on = run.parts[0] in self.resumed and run.parts[0] not in self.queued
        starts = not (run.changeover or run.worked or goes_on)
        may_rest = not is_new and (starts or run.changeover or all(r.pausable for r in rows))
        rest = [None] if may_rest else []
        if not self.is_open(run.parts[0].unit, tools, now):
            return rest
        if starts and not all(self.may_start(floor, now, part) for part in run.parts):
            return rest
        if not (skills := {row.operator_skill for row in rows} - {""}):
            return ["", *rest] if starts else [""]
        if run.operator and self.attends(run.operator, now):
            return [run.operator]
        people = self.plant.people.items()
        return [n for n, row in people if skills <= {*row.skills} and self.attends(n, now)] + rest

    def may_start(self, floor, now, part):
        if part in self.queued:
            return True
        order, row = self.book.orders[part.order], self.rows[part.row]
        if not max(order.release, row.valid_from or 0) <= now < (row.valid_until or inf):
            return False
        if any(now < end + way.wait_minutes for _, way, end in self.ends[part[:2]]):
            return False
        going, route = self.open_orders(floor.cuts, floor.runs), self.route(part.order)
        for other, step in self.book.awaited(order):
            if other in going and (step is None or part.step in route.onward(step)):
                return False
        for step in self.before[part.order, part.step]:
            owed = self.owed(floor.cuts, floor.runs, floor.coming, part.order, step)
            flows = any(row.transfer_pieces for row in route.rows[step])
            if owed > 0 and not (flows and owed < self.supply(part, step)):
                return False
        return True

    def supply(self, part, step):
        wanted = self.route(part.order).taken_in(part.step, self.unbegun[part[:2]])
        return max(wanted, self.left[part.order, step])

    def owed(self, cuts, runs, coming, *key):
        """The pieces of a step that have yet to reach the next."""
        pieces = sum(part.quantity for part in next(iter(cuts[self.places[key]])))
        pieces += sum(batch[2] for batch in coming if batch[:2] == key)
        for run, _ in runs:
            own = (part for part in run.parts if part[:2] == key)
            pieces += sum(part.quantity - self.sent(part, run, 0) for part in own)
        return pieces

    def made(self, part, run, more):
        """The pieces that a lot has worked on after so many more minutes; None for a load."""
        row = self.rows[part.row]
        if not row.minutes_each or self.plant.units[part.unit].load_capacity:
            return None
        return (
            max(0, (not run.changeover) * (run.worked + more) - row.minutes_fixed)
            / row.minutes_each
        )

    def sent(self, part, run, more):
        if not run.changeover and run.worked + more >= self.minutes(run.parts):
            return part.quantity
        batch, made = self.rows[part.row].transfer_pieces, self.made(part, run, more)
        return made // batch * batch if batch and made else 0

    def has_operators(self, deeds):
        taken = Counter()
        for run, _, hand in deeds:
            rows = [self.rows[part.row] for part in run.parts]
            if hand:
                shares = (row.operator_share for row in rows if row.operator_skill)
                taken[hand] += 1 if run.changeover else max(shares)
        return all(share <= 1 for share in taken.values())

    def has_pieces(self, floor, cuts, deeds):
        """Whether no step comes, in this slot, to a piece that has not arrived."""
        working = {p for run, _, hand in deeds if hand is not None for p in run.parts}
        for part, step in (
            (p, step) for p in working - self.resumed.keys() for step in self.before[p[:2]]
        ):
            owed = self.owed(floor.cuts, floor.runs, floor.coming, part.order, step)
            cut = next(iter(cuts[self.places[part[:2]]]))
            unused = sum(p.quantity for p in cut if p not in self.queued)
            for run, _, hand in deeds if owed else ():
                more = self.slot * (hand is not None)
                for own in (p for p in run.parts if p[:2] == part[:2] and p not in self.resumed):
                    made, begun = (
                        self.made(own, run, more),
                        not run.changeover and run.worked + more,
                    )
                    unused += own.quantity - (own.quantity * bool(begun) if made is None else made)
            if owed and unused * self.supply(part, step) / self.unbegun[part[:2]] < owed - 1e-9:
                return False
        return True

    def has_stock(self, cuts, deeds, now):
        """Whether no item is below zero once this slot's lots have begun. No receipt is kept."""
        plant, taken, made = self.plant, Counter(self.left), Counter(self.left)
        for part in self.resumed:
            taken[part[:2]] -= part.quantity
        parts = [(part, False) for own in cuts for part in next(iter(own))]
        for run, _, hand in deeds:
            begun = not run.changeover and (run.worked or hand is not None)
            parts += ((part, begun) for part in run.parts)
        for part, begun in parts:
            made[part[:2]] -= part.quantity
            taken[part[:2]] -= part.quantity * (not begun and part not in self.resumed)
        stock = Counter(dict.fromkeys((row.product for row in plant.routings), 0))
        for row in (*plant.stock, *plant.receipts):
            stock[row.item] += row.quantity * (getattr(row, "time", 0) <= now)
        named = {*stock, *self.leads}
        for name, step in (key for key in self.left if key[0] not in self.declined):
            order, route = self.book.orders[name], self.route(name)
            if not order.to_customer and step == max(s for s in route.rows if not route.after[s]):
                stock[order.product] += made[name, step]
            for row in plant.bom:
                if (row.product, row.step or min(route.rows)) == (order.product, step):
                    stock[row.component] -= row.quantity_each * taken[name, step]
        return all(stock[item] > -1e-9 or now >= self.leads.get(item, inf) for item in named)

    def tick(self, floor, cuts, deeds, now):
        slot, costs = self.slot, self.waiting_costs(floor, now)
        runs, mounted, coming = set(), list(floor.mounted), []
        begun, fresh, idling, ended = set(floor.begun), set(), set(floor.idling), set()
        for run, twin, hand in deeds:
            unit = run.parts[0].unit
            machine = self.plant.units[unit]
            mounted[self.units.index(unit)] = self.family(run.parts[0]) * bool(
                self.plant.changeovers
            )
            if hand is None:
                runs.add((run._replace(operator=""), twin))
                continue
            costs["cost"] += (machine.hourly_cost or 0) * slot / 60
            going = run._replace(worked=run.worked + slot, operator=hand)
            if run.changeover:
                costs["changeover"] += slot
                runs.add((going if going.worked < run.changeover.minutes else Run(run.parts), twin))
                continue
            kw = max(self.rows[part.row].kw or 0 for part in run.parts)
            costs["energy"] += (kw - (unit in floor.idling) * machine.idle_kw) * slot / 60
            if machine.idle_kw and "energy" in self.plant.aims and not machine.unlimited:
                idling.add(unit)
            ends = going.worked >= self.minutes(run.parts)
            (ended if ends else runs).add(unit if ends else (going, twin))
            for part in run.parts:
                row, order = self.rows[part.row], self.book.orders[part.order]
                if order.due is not None and all(name != part.order for name, _ in begun):
                    costs["cost"] += (order.holding_cost or 0) * max(0, order.due - now) / DAY
                    early = max(0, order.due - self.book.lead_minutes(order) - now)
                    costs["penalty"] += order.earliness_weight * early**2
                begun.add((part.order, None if part in self.resumed else part.step))
                costs["lots"] += ends
                later = [
                    k for k, own in self.before.items() if k[0] == part[0] and part.step in own
                ]
                batch = self.sent(part, run, slot) - self.sent(part, run, 0)
                if later and batch and row.wait_minutes:
                    coming.append((*part[:2], batch, row.wait_minutes))
                if ends and row.max_wait_minutes is not None:
                    fresh |= {(*key, row.max_wait_minutes) for key in later}
        coming += [(*batch[:3], batch[3] - slot) for batch in floor.coming if batch[3] > slot]
        fresh |= {(name, step, minutes - slot) for name, step, minutes in floor.fresh}
        fresh = {each for each in fresh if each[:2] not in begun}
        if any(minutes < 0 for _, _, minutes in fresh):
            return
        for name in self.open_orders(floor.cuts, floor.runs) & {name for name, _ in begun}:
            order = self.book.orders[name]
            costs["flow_time"] += slot
            costs["cost"] += (order.holding_cost or 0) * (now >= (order.due or 0)) * slot / DAY
        costs.update(summed(self.plant.objectives, costs))
        after = Floor(cuts, frozenset(runs), tuple(mounted), tuple(sorted(coming)))
        after = after._replace(fresh=frozenset(fresh), begun=frozenset(begun))
        for size in range(len(ended & idling) + 1):
            for off in map(frozenset, combinations(sorted(ended & idling), size)):
                yield (
                    after._replace(idling=frozenset(idling - off), off=floor.off | off),
                    deeds,
                    costs,
                )

    def waiting_costs(self, floor, now):
        """What the slot costs, whatever is done in it."""
        costs = Counter(makespan=self.slot)
        costs["energy"] = sum(self.plant.units[u].idle_kw for u in floor.idling) * self.slot / 60
        for order in map(self.book.orders.get, self.open_orders(floor.cuts, floor.runs)):
            if order.due is not None and (late := now - order.due) >= 0:
                costs["tardiness"] += order.weight * self.slot
                costs["cost"] += (order.late_cost or 0) * self.slot / DAY
                costs["late_orders"] += order.weight * (late == 0)
                costs["penalty"] += order.weight * ((late + self.slot) ** 2 - late**2)
        return costs

    def judged(self, story, costs, declined):
        slots, lots, going = [], [], {}
        while story:
            story, now, deeds = story
            slots[:0] = [(now, *deed) for deed in deeds if deed[2] is not None]
        for now, run, twin, hand in slots:
            times = going.setdefault((run.parts, twin), {"setup_start": now, "operators": ()})
            times["operators"] += (Stint(hand, now, now + self.slot),) if hand else ()
            if not run.changeover:
                times.setdefault("start", now)
                if run.worked + self.slot >= self.minutes(run.parts):
                    times = going.pop((run.parts, twin)) | {"end": now + self.slot}
                    lots += [replace(self.lot(part, now), **times) for part in run.parts]
        plan = named(lots)
        verdict = check(self.plant, plan)
        assert verdict.ok, verdict.faults
        values = tuple(verdict.measures[name] for name in self.plant.objectives)
        assert all(isclose(*pair, abs_tol=1e-4) for pair in zip(values, costs, strict=True))
        return Optimum(values, verdict.measures, plan, declined, is_exact(self.plant))

    def lot(self, part, now):
        row, load = self.rows[part.row], str(now) * bool(self.plant.units[part.unit].load_capacity)
        where = part.order, row.product, part.step, part.unit, row.mode
        return Lot("", *where, part.quantity, 0, 0, 0, load=load)

"""Gives each operation its supplies, and has the evaluator wait for them.

A peg to a receipt or a purchase becomes the operation's `release`, and one to another operation
becomes a link. So every schedule of a pegged shop keeps within stock, and no kernel has to count
it. `allocating` searches over the pegs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from shopwright.model import Infeasible, Plan
from shopwright.model.material.bills import TRACE
from shopwright.model.material.netting import SAFETY
from shopwright.model.material.stores import Pool
from shopwright.model.work import Work
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import NONE, Shop

UNITS = 2**40
"""A pool's whole need is counted as so many units, so that sums are exact."""
UNDATED = 1e8
"""The date of an order that has none. It is served after all others."""


class Pegs(NamedTuple):
    """Each pairs an operation that takes with one of its supplies."""

    takers: Array
    makers: Array
    """An operation, or NONE for stock, a receipt or a purchase."""
    times: Array
    """When such a supply is there."""


@dataclass(frozen=True)
class Allocation:
    pegs: Pegs
    dates: Array
    """For each job: when it should end, for its own sake or that of the jobs that wait for it."""
    weights: Array
    """For each job, the highest among itself and those."""


class Pegging:
    """The pools of a shop in flat form. Each serves its takers in turn, first in, first out."""

    def __init__(self, work: Work, shop: Shop) -> None:
        self._work, self.bare = work, shop
        numbers = {key: number for number, key in enumerate(work.operations)}
        self._job_of = shop.operations["job"].astype(np.int64)
        job_depths, depths = _depths(work)
        self._pools = sorted(work.stores.pools, key=lambda pool: depths[pool.item])
        draws, supplies = [], []
        for place, pool in enumerate(self._pools):
            unit = pool.need / UNITS
            for each, share in pool.takers:
                units = int(each.quantity * share / unit)
                draws.append((place, numbers[each.key], units, int(2 * TRACE / unit) + 64))
            makers = (each for each in pool.makers if work.bills.may_supply(each.order))
            rows = [(NONE, *arrival) for arrival in (*pool.arrivals, (pool.lead, pool.need))]
            rows += [(numbers[each.key], 0.0, each.quantity) for each in makers]
            supplies += [(place, o, t, int(min(q / unit, UNITS)) + 1) for o, t, q in rows]
        self._draws = np.array(draws, [(n, "i8") for n in ("pool", "taker", "units", "trace")])
        kind = [("pool", "i8"), ("maker", "i8"), ("time", "f8"), ("units", "i8")]
        self._supplies = np.array(supplies, kind)
        ranks = np.array([depths[pool.item] for pool in self._pools])
        waves = np.arange(max(job_depths) + 2)
        draw_edges = np.searchsorted(ranks[self._draws["pool"]], waves).tolist()
        supply_edges = np.searchsorted(ranks[self._supplies["pool"]], waves).tolist()
        self._waves = list(zip(pairwise(draw_edges), pairwise(supply_edges), strict=True))
        self._awaited: list[list[tuple[int, int]]] = [[] for _ in self._waves]
        """By wave: each operation of it that waits for another order, with that one's."""
        for number, each in enumerate(work.operations.values()):
            pairs = ((number, numbers[a.before]) for a in each.arcs if not a.within_order)
            self._awaited[job_depths[self._job_of[number]]] += pairs

    @property
    def has_choice(self) -> bool:
        """Whether operations compete for an item, or orders to supply it."""
        return any(len(pool.takers) > 1 or pool.makers for pool in self._pools)

    @property
    def due_dates(self) -> Array:
        """For each job. Safety stock and optional orders are served after the others."""
        jobs = self.bare.jobs
        deadlines = (job.order.deadline for job in self._work.jobs)
        limits = [inf if deadline is None else deadline for deadline in deadlines]
        last = jobs["optional"] | [job.order.proposed_for == SAFETY for job in self._work.jobs]
        return np.minimum(np.minimum(jobs["due"], limits), UNDATED) + UNDATED * last

    def by_dates(self, dates: Array, lead: float = 1.0, ends: Array | None = None) -> Allocation:
        """Serves first what must start first for its job to end on its date.

        The work that remains counts `lead` times. `ends` has the expected end of each operation.
        """
        return self._allocate(dates, lead, None, self.least_ends if ends is None else ends)

    def by_times(self, starts: Array, ends: Array) -> Allocation:
        """Serves the operations in the order of their starts. Those without one come last."""
        ends = np.minimum(ends, UNDATED + self.least_ends)
        return self._allocate(self.due_dates, 1.0, starts, ends)

    def as_in(self, plan: Plan) -> Allocation:
        given = self._work.lots_by_operation(plan)
        own = [given.get(key, ()) for key in self._work.operations]
        starts = [lots[0].start if lots else inf for lots in own]
        ends = [max((lot.end for lot in lots), default=inf) for lots in own]
        return self.by_times(np.array(starts), np.array(ends))

    @property
    def least_ends(self) -> Array:
        """For each operation, when its job could end if it had its material and the machines."""
        operations = self.bare.operations
        alone = operations["release"] + operations["remaining"]
        ends: Array = np.maximum.reduceat(alone, self.bare.jobs["operation_from"])[self._job_of]
        return ends

    def _allocate(self, dates: Array, lead: float, starts: Array | None, ends: Array) -> Allocation:
        """Works down the BOM in waves, since a maker's date follows from its takers'."""
        dates, weights, jobs = dates.copy(), self.bare.jobs["weight"].copy(), self._job_of
        ahead, found = lead * self.bare.operations["remaining"], []
        for (draws, supplies), awaited in zip(self._waves, self._awaited, strict=True):
            takers = self._draws["taker"][slice(*draws)]
            turns = dates[jobs[takers]] - ahead[takers]
            if starts is not None:
                turns = np.minimum(starts[takers], 3 * UNDATED + turns)
            found.append(pegs := self._match(slice(*draws), slice(*supplies), turns, ends))
            made = pegs.makers != NONE
            pairs = np.array(awaited, np.int64).reshape(-1, 2)
            later = np.append(pegs.takers[made], pairs[:, 0])
            earlier = jobs[np.append(pegs.makers[made], pairs[:, 1])]
            np.minimum.at(dates, earlier, dates[jobs[later]] - ahead[later])
            np.maximum.at(weights, earlier, weights[jobs[later]])
        return Allocation(Pegs(*map(np.concatenate, zip(*found, strict=True))), dates, weights)

    def _match(self, draw_range: slice, supply_range: slice, turns: Array, ends: Array) -> Pegs:
        """Lays each pool's draws and its supplies end to end, and pairs those that overlap."""
        draws, supplies = self._draws[draw_range], self._supplies[supply_range]
        draws = draws[np.lexsort((turns, draws["pool"]))]
        times = np.where(supplies["maker"] == NONE, supplies["time"], ends[supplies["maker"]])
        supplies = supplies[np.lexsort((times, supplies["pool"]))]
        taken, given = _running_totals(draws), _running_totals(supplies)
        low, high = taken - draws["units"] + draws["trace"], taken - draws["trace"]
        first = np.searchsorted(given, np.minimum(low, taken - 1), "right")
        last = np.searchsorted(given, np.maximum(high, taken - draws["units"]), "left")
        counts = np.maximum(last - first + 1, 0)
        used = supplies[_ranges(first, counts)]
        if (lacking := used["pool"][used["time"] == inf]).size:
            raise _never(self._pools[lacking[0]])
        return Pegs(np.repeat(draws["taker"], counts), used["maker"], used["time"])

    def shop(self, like: Shop, pegs: Pegs) -> Shop:
        """The shop `like`, with these pegs in the place of any others."""
        bare, made = self.bare, pegs.makers != NONE
        operations, takers, makers = bare.operations.copy(), pegs.takers[made], pegs.makers[made]
        np.maximum.at(operations["release"], pegs.takers, pegs.times)
        links, origins = [bare.links], [np.arange(len(bare.links))]
        for side, owners, others in (("earlier", takers, makers), ("later", makers, takers)):
            lots, places = _relink(bare, operations, side, owners, others, sum(map(len, links)))
            links.append(lots)
            origins.append(places)
        couplings = bare.couplings
        if bare.coupled:
            plain = np.zeros(
                len(bare.links) + 1 - len(couplings.supplies), couplings.supplies.dtype
            )
            plain["ratio"], plain["step"] = 1.0, NONE
            supplies = np.append(couplings.supplies, plain)[np.concatenate(origins)]
            couplings = replace(couplings, supplies=supplies)
        listed = np.concatenate(links).astype(np.int32)
        return replace(like, operations=operations, links=listed, couplings=couplings)


def _relink(
    bare: Shop, operations: Array, side: str, owners: Array, others: Array, offset: int
) -> tuple[Array, Array]:
    """Lists each operation's links on one side anew from `offset` on, with those of the pegs.

    Gives the lots of that list, and for each its place in the bare shop's links, or NONE.
    """
    first, end = f"{side}_from", f"{side}_to"
    counts = operations[end] - operations[first]
    places = _ranges(operations[first], counts)
    slots = (operations["lot_to"] - operations["lot_from"])[others]
    lots = np.append(bare.links[places], _ranges(operations["lot_from"][others], slots))
    whose = np.append(np.repeat(np.arange(len(operations)), counts), np.repeat(owners, slots))
    totals = np.bincount(whose, minlength=len(operations))
    operations[end] = offset + np.cumsum(totals)
    operations[first] = operations[end] - totals
    turn = np.argsort(whose, kind="stable")
    return lots[turn], np.append(places, np.full(slots.sum(), NONE))[turn]


def _ranges(firsts: Array, counts: Array) -> Array:
    """The whole numbers from each of `firsts` on, so many of each, in a row."""
    ends = np.cumsum(counts)
    numbers: Array = np.repeat(firsts - ends + counts, counts) + np.arange(counts.sum())
    return numbers


def _running_totals(rows: Array) -> Array:
    """Where each row ends on a line on which each pool has a stretch to itself."""
    totals = np.cumsum(rows["units"])
    opening = (totals - rows["units"])[np.searchsorted(rows["pool"], rows["pool"])]
    ends: Array = rows["pool"] * 2 * UNITS + np.minimum(totals - opening, 2 * UNITS - 1)
    return ends


def _depths(work: Work) -> tuple[Sequence[int], dict[str, int]]:
    """For each job, how many others wait for it in a row. An item has that of its deepest taker."""
    jobs: dict[str, int] = {}
    items: dict[str, int] = {}
    for job in reversed(work.jobs):
        name = job.order.order
        supplies = items.get(job.order.product, NONE) if work.bills.may_supply(job.order) else NONE
        depth = jobs[name] = max(jobs.get(name, 0), supplies + 1)
        jobs |= {other: max(jobs.get(other, 0), depth + 1) for other in job.after}
        items |= {item: max(items.get(item, 0), depth) for item in work.stores.needs[name]}
    return [jobs[job.order.order] for job in work.jobs], items


def _never(pool: Pool) -> Infeasible:
    return Infeasible(
        f"The work that is left needs more of {pool.item} than there will ever be. Add a receipt, "
        "or give the item its lead_days."
    )

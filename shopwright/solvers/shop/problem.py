"""From a plant to the flat arrays of the kernels."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import ceil, inf

import numpy as np

from shopwright.model import BadInput, Plan, Plant
from shopwright.model.order_value import curves_of
from shopwright.model.precedence import Arc, Key
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation, required, work_of
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import records, span
from shopwright.solvers.shop.arrays import (
    ANCHOR,
    EPSILON,
    JOB,
    LOT,
    MEASURES,
    NONE,
    OPERATION,
    OPTION,
    POINT,
    STATION,
    UNIT,
    CoupledShop,
    Schedule,
    Shop,
)
from shopwright.solvers.shop.coupled.flat import blank_ledger, couplings_of, is_coupled
from shopwright.solvers.shop.money import periods, priced_until
from shopwright.solvers.shop.pegging import Allocation, Pegging
from shopwright.solvers.shop.resources import EMPTY, FlatResources, Floor
from shopwright.solvers.shop.sums import charge_rows, column, minute_costs, sum_rows

ENDLESS = 1e9
"""The horizon, in minutes, of a plant without shifts."""
MOST_LOTS = 2_000_000
MOST_PIECES = 2**31 - 1
SPLIT_WAYS = 32
"""The most machines and modes over which the search spreads one operation."""


@dataclass(frozen=True)
class Problem:
    """A plant's flat arrays, beside the values that their rows stand for."""

    plant: Plant
    horizon: float
    """Calendars are known up to here, so no lot may end later."""
    shop: Shop
    jobs: tuple[Job, ...]
    operations: list[Operation]
    options: list[Option]
    tools: dict[str, tuple[int, int]]
    """By tool that may be scarce: the range of its units."""
    pegging: Pegging | None = None
    """Set where a lot may have to wait for material. The shop then has the pegs of `allocation`."""
    allocation: Allocation | None = None

    @property
    def unpegged(self) -> Shop:
        """The shop from whose operations every pegged one is made."""
        return self.pegging.bare if self.pegging else self.shop

    @property
    def chooses_pegs(self) -> bool:
        """Whether it is open which lot gets which supply."""
        return bool(self.pegging and self.pegging.has_choice)

    @cached_property
    def supplied(self) -> Array:
        """For each operation, when the last of its receipts and purchases is there."""
        times = np.zeros(len(self.operations))
        if self.allocation:
            np.maximum.at(times, self.allocation.pegs.takers, self.allocation.pegs.times)
        return times

    def pegged(self, allocation: Allocation) -> "Problem":
        """A schedule fits the new problem only if it has each maker before its takers."""
        assert self.pegging
        shop = self.pegging.shop(self.shop, allocation.pegs)
        return replace(self, shop=shop, allocation=allocation)

    def pegged_as(self, plan: Plan) -> "Problem":
        """The problem in which material goes to the lots that get it in that plan."""
        return self.pegged(self.pegging.as_in(plan)) if self.pegging else self

    @cached_property
    def order(self) -> list[int]:
        """The measures by which schedules are ranked, first things first."""
        objectives = self.plant.objectives
        frozen = ("thawed",) if self.shop.anchors["frozen"].any() else ()
        first = () if "value" in objectives else ("declined",)
        last = ("moved",) if len(self.shop.anchors) else ()
        return [self.column(name) for name in ("excess", *frozen, *first, *objectives, *last)]

    @property
    def goal(self) -> int:
        """The measure of the first objective."""
        return self.column(self.plant.objectives[0])

    def column(self, name: str) -> int:
        """The place of a measure or a weighted sum in a schedule's `measures`."""
        return column(self.plant, name)

    @cached_property
    def mean_work(self) -> float:
        """Minutes of a typical operation: the scale of the plant's times."""
        options = self.shop.options
        quantities = self.shop.operations["quantity"][options["operation"]]
        work = options["fixed"] + quantities * options["each"]
        least = np.minimum.reduceat(work, self.shop.operations["option_from"])
        return float(least.mean()) or 1.0

    def rank(self, schedule: Schedule) -> Array:
        return schedule.measures[self.order]

    def anchored(self, anchors: Array, move_price: float) -> "Problem":
        """The problem in which each lot that leaves its anchor adds to the first objective."""
        priced = self.column(self.plant.objectives[0])
        shop = replace(self.shop, anchors=anchors, move_price=float(move_price), priced=priced)
        return replace(self, shop=shop)

    def blank(self) -> Schedule:
        """A schedule in which every lot is spare."""
        operations = self.shop.operations
        counts = operations["lot_to"] - operations["lot_from"]
        lots = np.zeros(counts.sum(), LOT)
        lots["operation"] = np.repeat(np.arange(len(operations)), counts)
        lots["option"] = np.repeat(operations["option_from"], counts)
        lots["machine"] = self.shop.options["machine"][lots["option"]]
        lots["operator"] = lots["setter"] = NONE
        return Schedule(
            lots,
            np.arange(len(lots), dtype=np.int32),
            np.zeros(len(self.shop.machines), STATION),
            np.zeros(len(self.shop.held), UNIT),
            np.flatnonzero(self.shop.windows["opens"] == -inf) + 1,
            np.zeros(len(MEASURES)),
            blank_ledger(self.shop, len(lots)),
        )


def flatten(
    plant: Plant, horizon: float = ENDLESS, start: Plan | None = None, floor: Floor = EMPTY
) -> Problem:
    """The plant, which must have work left, in flat form, with room for the lots of `start`."""
    work = work_of(plant)
    operations = list(work.operations.values())
    options = [option for operation in operations for option in operation.options]
    leaving: dict[Key, list[Arc]] = defaultdict(list)
    for arc in (arc for operation in operations for arc in operation.arcs):
        leaving[arc.before].append(arc)
    resources = FlatResources(plant, options, horizon, floor)
    ways = (
        _option_row(number, operation, option, leaving[operation.key], resources)
        for number, operation in enumerate(operations)
        for option in operation.options
    )
    option_rows = records(OPTION, ways)
    links = _Links(operations, _lot_counts(operations, option_rows, start or ()))
    operation_rows = _operation_rows(work.jobs, leaving, links)
    tariff = periods(plant)
    cap = min(horizon, priced_until(tariff), inf if plant.within is None else plant.within)
    job_rows, points = _job_rows(plant, work.jobs, cap, links)
    coupled = is_coupled(plant, options) or bool(floor.begin_by or floor.fed_from)
    couplings = couplings_of(work, operations * coupled, links.arcs, resources, start or ())
    shop = (CoupledShop if coupled else Shop)(
        jobs=job_rows,
        operations=operation_rows,
        options=option_rows,
        links=np.array(links.listed, np.int32),
        **resources.arrays(),
        tariff=tariff,
        points=points,
        charges=charge_rows(plant, work.jobs),
        minute_costs=minute_costs(plant, resources.machines),
        sums=sum_rows(plant),
        running=np.array([links.lots[each.key][0] for each in work.running], np.int32),
        coupled=coupled,
        couplings=couplings,
        anchors=np.zeros(0, ANCHOR),
    )
    pegging = Pegging(work, shop) if work.stores.pools else None
    problem = Problem(
        plant, horizon, shop, work.jobs, operations, options, resources.tools, pegging
    )
    return problem.pegged_as(start or ())


class _Links:
    """Numbers the lots of each operation, and collects the lists of lots that rows refer to."""

    def __init__(self, operations: list[Operation], counts: list[int]) -> None:
        edges = pairwise([0, *accumulate(counts)])
        self.lots = {each.key: edge for each, edge in zip(operations, edges, strict=True)}
        """By operation, the range of its lots."""
        self.listed: list[int] = []
        self.arcs: dict[int, Arc] = {}
        """By their place in the list, the arcs of the links to earlier lots."""

    def add(self, keys: Iterable[Key]) -> tuple[int, int]:
        """Lists the lots of those operations, and gives the range in which they stand."""
        first = len(self.listed)
        for key in keys:
            self.listed.extend(range(*self.lots[key]))
        return first, len(self.listed)

    def add_earlier(self, arcs: Iterable[Arc]) -> tuple[int, int]:
        """As `add`, for the operations from which those arcs come."""
        first = len(self.listed)
        for arc in arcs:
            self.arcs |= dict.fromkeys(range(*self.add([arc.before])), arc)
        return first, len(self.listed)


def _option_row(
    number: int, operation: Operation, option: Option, leaving: list[Arc], resources: FlatResources
) -> dict[str, float]:
    """The evaluator gives a lot one handover time, which holds for all arcs `leaving` its step."""
    routing = option.routing
    if operation.quantity > MOST_PIECES:
        raise BadInput(
            f"Order {operation.order.order} has over {MOST_PIECES:,} pieces, which is the limit. "
            "Count it in larger units."
        )
    calendar, longest = resources.calendar(option.machine, routing.tools)
    most = option.most(operation.quantity)
    if not routing.pausable and routing.minutes_each and option.minutes(most) > longest:
        most = max(0, int((longest + EPSILON - routing.minutes_fixed) / routing.minutes_each))
    need_from, need_to = resources.needs(routing.tools)
    return {
        "each": routing.minutes_each,
        "fixed": routing.minutes_fixed,
        "wait": max([arc.lag(routing) for arc in leaving], default=0.0),
        "kw": routing.kw or 0.0,
        "value": routing.value or 0.0,
        "setup_from": 0.0,
        "operation": number,
        "machine": resources.machines[option.machine],
        "family": resources.families[option.machine][option.family],
        "calendar": NONE if option.round_the_clock else calendar,
        "pausable": routing.pausable,
        "unlimited": option.unlimited,
        "most": most,
        "need_from": need_from,
        "need_to": need_to,
    }


def _lot_counts(operations: list[Operation], options: Array, start: Plan) -> list[int]:
    """How many lots each operation may become."""
    given = Counter((lot.order, lot.step) for lot in start)
    counts, first = [], 0
    for operation in operations:
        count, ways = 1, len(operation.options)
        if operation.splits:
            fitting = [n for n in options["most"][first : first + ways] if n >= operation.min_lot]
            forced = ceil(operation.quantity / min(fitting, default=operation.quantity))
            count = max(min(ways, SPLIT_WAYS) + forced, given[operation.key])
        count = min(count, int(operation.quantity // operation.min_lot))
        if operation.overflows:
            fills = map(operation.loads, operation.options)
            count = max(count, given[operation.key] * operation.splits, *fills)
        counts.append(count)
        first += ways
    if sum(counts) > MOST_LOTS:
        raise BadInput(
            f"The plan could need {sum(counts):,} lots, and the limit is {MOST_LOTS:,}. "
            "Plan fewer orders, raise min_lot, or set split to no."
        )
    return counts


def _job_rows(
    plant: Plant, jobs: tuple[Job, ...], cap: float, links: _Links
) -> tuple[Array, Array]:
    """The jobs, and the points of their value curves."""
    rows, first = [], 0
    points: list[dict[str, float]] = []
    curves = curves_of(plant) if "value" in plant.objectives else {}
    needed = {job.order.order for job in required(jobs)}
    for job in jobs:
        order, operations = job.order, job.operations
        due = inf if order.due is None else order.due
        minds_earliness = order.earliness_weight and order.due is not None
        curve = curves.get(order.order, [])
        rows.append(
            {
                "due": due,
                "limit": cap if order.deadline is None else min(cap, order.deadline),
                "weight": order.weight,
                "earliness_weight": order.earliness_weight if minds_earliness else 0.0,
                "ideal_start": due - job.lead if minds_earliness else 0.0,
                "settled": 0.0,
                "earned": 0.0,
                "optional": order.order not in needed,
                **span("operation", first, first + len(operations)),
                **span("lot", links.lots[operations[0].key][0], links.lots[operations[-1].key][1]),
                **span("first", *links.add(each.key for each in job.firsts)),
                **span("last", *links.add(each.key for each in job.lasts)),
                **span("point", len(points), len(points) + len(curve)),
            }
        )
        points += ({"time": time, "share": share} for time, share in curve)
        first += len(operations)
    return records(JOB, rows), records(POINT, points)


def _operation_rows(jobs: tuple[Job, ...], leaving: dict[Key, list[Arc]], links: _Links) -> Array:
    rows, option = [], 0
    for place, job in enumerate(jobs):
        remaining = job.remaining(lambda operation, _: operation.least_minutes)
        for each in job.operations:
            key = each.key
            rows.append(
                {
                    "release": each.release,
                    "remaining": remaining[key],
                    "job": place,
                    "running": each.running,
                    "quantity": each.quantity,
                    "min_lot": min(each.min_lot, 1) if each.overflows else each.min_lot,
                    "known": False,
                    **span("option", option, option + len(each.options)),
                    **span("lot", *links.lots[key]),
                    **span("earlier", *links.add_earlier(each.arcs)),
                    **span("later", *links.add([arc.after for arc in leaving[key]])),
                }
            )
            option += len(each.options)
    return records(OPERATION, rows)

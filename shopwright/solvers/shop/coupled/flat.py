"""From a plant to the flat form of what couples its lots, and a ledger with room for them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from shopwright.model import Lot, Plan, Plant
from shopwright.model.events import SAME_TIME
from shopwright.model.plan import Stint
from shopwright.model.precedence import Arc
from shopwright.model.routings import Option
from shopwright.model.work import Operation, Work, work_of
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import records, span
from shopwright.solvers.shop.arrays import NONE, STATION, Shop
from shopwright.solvers.shop.coupled.arrays import (
    DUTY,
    ENTRY,
    PERSON,
    ROSTER,
    SAVED_UNIT,
    STEP,
    STRETCH,
    SUPPLY,
    TERMS,
    TIE,
    TOTALS,
    Couplings,
    Ledger,
)
from shopwright.solvers.shop.resources import FlatResources

SHORT_STRETCH = 30.0
"""Minutes. The ledger has room for all work to go on in stretches as short as this."""


def is_coupled(plant: Plant, options: Iterable[Option]) -> bool:
    def couples(option: Option) -> bool:
        routing = option.routing
        limits = option.capacity, routing.max_wait_minutes, routing.valid_from, routing.valid_until
        return bool(routing.operator_skill or routing.transfer_pieces or limits != (None,) * 4)

    work = work_of(plant)
    return (
        any(map(couples, options))
        or any(row.operator_skill for row in plant.changeovers)
        or any(work.begin_by(each) < inf for each in work.operations.values())
    )


def couplings_of(
    work: Work,
    operations: Sequence[Operation],
    links: Mapping[int, Arc],
    resources: FlatResources,
    start: Plan,
) -> Couplings:
    """`links` has the arc of each link to an earlier lot. Without operations all is empty."""
    terms = records(TERMS, (_terms(o, way, resources) for o in operations for way in o.options))
    given = work.lots_by_operation(start) if operations else {}
    roster: list[dict[str, float]] = []
    steps = []
    for operation, chain in zip(operations, _chains(operations), strict=True):
        first = len(roster)
        roster += (row for lot in given.get(operation.key, ()) for row in _roster(lot, resources))
        begin_by = min(work.begin_by(operation), resources.floor.begin_by.get(operation.key, inf))
        steps.append(
            {
                "stated_lot": operation.min_lot,
                "begin_by": begin_by,
                "urged": begin_by < inf or any(_is_tight(work, arc) for arc in operation.arcs),
                **span("chain", *chain),
                **span("roster", first, len(roster)),
            }
        )
    places = range(max(links, default=NONE) + 1 if operations else 0)
    return Couplings(
        terms=terms,
        steps=records(STEP, steps),
        supplies=records(SUPPLY, (_supply(work, links.get(at)) for at in places)),
        attendance=np.array(resources.attendance() if operations else (), np.int32),
        crews=np.array(resources.crews, np.int32),
        roster=records(ROSTER, roster),
        booked=np.array(resources.booked_stints() if operations else [], STRETCH),
        oven_options=np.flatnonzero(terms["capacity"]),
        horizon=float(resources.horizon),
    )


def _terms(operation: Operation, option: Option, resources: FlatResources) -> dict[str, float]:
    routing, (opens, closes) = option.routing, option.period
    fed = resources.floor.fed_from
    return {
        "opens": opens if not fed else max(opens, fed.get((operation.key, option), opens)),
        "closes": closes,
        "max_wait": inf if routing.max_wait_minutes is None else routing.max_wait_minutes,
        "transfer": routing.transfer_pieces or 0.0,
        "room": routing.load_each,
        "capacity": option.capacity or 0.0,
        "share": routing.operator_share,
        "loads": operation.loads(option) if option.capacity else 0,
        **span("crew", *resources.crew("" if option.round_the_clock else routing.operator_skill)),
    }


def _is_tight(work: Work, arc: Arc) -> bool:
    """Whether a greatest wait may hold along an arc."""
    return any(arc.max_wait(o.routing) < inf for o in work.operations[arc.before].options)


def _chains(operations: Sequence[Operation]) -> list[tuple[int, int]]:
    """For each operation, the range of those that greatest waits tie it to, or that lie between."""
    numbers = {each.key: number for number, each in enumerate(operations)}
    reach = list(range(1, len(operations) + 1))
    for number, operation in enumerate(operations):
        for arc in operation.arcs:
            before = operations[numbers[arc.before]]
            if not before.running and any(arc.max_wait(o.routing) < inf for o in before.options):
                reach[numbers[arc.before]] = number + 1
    chains: list[tuple[int, int]] = []
    while (first := len(chains)) < len(operations):
        end = reach[first]
        while (further := max(reach[first:end])) > end:
            end = further
        chains += [(first, end)] * (end - first)
    return chains


def _supply(work: Work, arc: Arc | None) -> dict[str, float]:
    if arc is None or not arc.within_order:
        return {"waiting": 0.0, "ratio": 1.0, "step": NONE}
    waiting, ratio = work.supply(arc)
    return {"waiting": waiting, "ratio": ratio, "step": work.operations[arc.before].step}


def duties_of(lot: Lot) -> tuple[list[Stint], list[Stint]]:
    """A lot's stints for its changeover, and those for its work."""
    stints, start = sorted(lot.operators, key=lambda stint: stint.start), lot.start
    return (
        [replace(s, end=min(s.end, start)) for s in stints if s.start < start - SAME_TIME],
        [replace(s, start=max(s.start, start)) for s in stints if s.end > start + SAME_TIME],
    )


def _roster(lot: Lot, resources: FlatResources) -> Iterator[dict[str, float]]:
    for stints in duties_of(lot) if lot.operators and lot.machine in resources.machines else ():
        for stint in stints:
            yield {
                "since": stints[0].start,
                "start": stint.start,
                "end": stint.end,
                "person": resources.people.get(stint.operator, NONE),
                "machine": resources.machines[lot.machine],
            }


def blank_ledger(shop: Shop, lots: int, copies: int = 1) -> Ledger:
    """A ledger for so many lots, with room for so many copies of all the work's stretches."""
    lots, people = lots * shop.coupled, len(shop.couplings.attendance)
    units = _most_units(shop, shop.options) + _most_units(shop, shop.changes) if lots else 0
    return Ledger(
        ties=np.zeros(lots, TIE),
        stretches=np.zeros(lots and 8 * lots + copies * _most_stretches(shop), STRETCH),
        people=np.zeros(people, PERSON),
        totals=np.zeros(1, TOTALS),
        duty=np.zeros(1, DUTY),
        calendars=np.zeros(lots and len(shop.options), np.int32),
        crew=np.zeros(people, np.int32),
        latest=np.zeros(lots and len(shop.machines), np.int32),
        entries=np.zeros(lots, ENTRY),
        stations=np.zeros(lots, STATION),
        units=np.zeros(lots * units, SAVED_UNIT),
    )


def _most_stretches(shop: Shop) -> int:
    options, operations = shop.options, shop.operations
    slots = (operations["lot_to"] - operations["lot_from"])[options["operation"]]
    minutes = slots * (options["fixed"] + shop.changes["minutes"].max(initial=0.0))
    minutes += operations["quantity"][options["operation"]] * options["each"]
    counts = np.minimum(minutes / SHORT_STRETCH, 2 * len(shop.windows) * slots)
    own = np.maximum.reduceat(counts, operations["option_from"]).sum()
    return int(own) + len(shop.couplings.booked) + 1000


def _most_units(shop: Shop, users: Array) -> int:
    """How many units of tools an option or a changeover can touch."""
    sizes = np.append(0, np.cumsum(shop.needs["unit_to"] - shop.needs["unit_from"]))
    return int((sizes[users["need_to"]] - sizes[users["need_from"]]).max(initial=0))

"""The lots that a model may use, and whether they can express the best plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import ceil

from shopwright.evaluate import TOLERANCE
from shopwright.model import Lot, Plant
from shopwright.model.precedence import Key
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation, work_of
from shopwright.solvers.shop.infeasibility import Obstacles

MOST_BOOLEANS = 400_000
FEW_LOTS = 4
"""A step that cannot have more lots than this may have them all, on any of its options."""
MINUTES_A_WINDOW = 120
"""Roughly the work of the busiest machine for each window that a model follows."""
MOST_FAMILIES = 20
"""The most for which changeovers are searched for shortcuts."""


@dataclass(frozen=True, slots=True)
class Slot:
    """A lot that the solver may fill."""

    operation: Operation
    option: Option
    quantity: float | None
    """None where the solver chooses it."""
    kept: Lot | None = None
    """The lot of an earlier plan whose option, size and turn on the machine stay."""

    @property
    def key(self) -> Key:
        return self.operation.key

    @property
    def most_minutes(self) -> float:
        return self.option.minutes(self.quantity or self.operation.quantity)


def option_of(operation: Operation, lot: Lot) -> Option | None:
    """Of the options with the lot's machine and mode, the last whose period has begun."""
    place = lot.machine, lot.mode
    fitting = (o for o in operation.options if (o.machine, o.routing.mode) == place)
    begun = (option for option in fitting if option.period[0] <= lot.start + TOLERANCE)
    return max(begun, key=lambda option: option.period, default=None)


def kept_slots(operation: Operation, lots: Sequence[Lot]) -> list[Slot]:
    options = ((option_of(operation, lot), lot) for lot in lots)
    return [Slot(operation, option, lot.quantity, lot) for option, lot in options if option]


def free_slots(
    operation: Operation, lots: Sequence[Lot], copies: int, obstacles: Obstacles
) -> Iterator[Slot]:
    """`copies` slots for each option of a step that divides; more for `lots`, windows or loads."""
    used = Counter(id(option_of(operation, lot)) for lot in lots)
    for option in operation.options:
        if obstacles.against_option(operation, option):
            continue
        if not (operation.divides and (operation.may_split or option.capacity)):
            yield Slot(operation, option, operation.quantity)
            continue
        needed = ceil(operation.quantity / obstacles.largest_lot(operation, option))
        wanted = max(_copies(operation, copies) + needed - 1, used[id(option)])
        yield from [Slot(operation, option, None)] * min(operation.most_lots, wanted)


def _copies(operation: Operation, copies: int) -> int:
    most = operation.most_lots
    return most if copies > 1 and most <= FEW_LOTS else min(most, copies)


def holds_every_split(slots: Sequence[Slot]) -> bool:
    """Whether the free slots of one operation can express every way to cut it into lots."""
    counts = Counter(id(slot.option) for slot in slots if slot.quantity is None)
    return all(count >= slots[0].operation.most_lots for count in counts.values())


def one_lot_an_option_is_enough(plant: Plant, jobs: Sequence[Job]) -> bool:
    """Whether a lot can always be merged into the next of its kind on the machine at no cost.

    The lots between the two move earlier, so nothing may hold them back or reward their waiting.
    """
    routings = [o.routing for job in jobs for each in job.operations for o in each.options]
    has_windows = bool(plant.shifts or plant.downtime)
    return (
        all(len(job.operations) == 1 and not job.after for job in jobs)
        and len({job.operations[0].release for job in jobs}) <= 1
        and not any(row.tools or (has_windows and not row.pausable) for row in routings)
        and not rewards_late_starts(plant, jobs)
        and not any(row.tools for row in plant.changeovers)
        and not _has_shortcut(plant, jobs)
    )


def rewards_late_starts(plant: Plant, jobs: Sequence[Job]) -> bool:
    return "penalty" in plant.aims and any(
        job.order.earliness_weight and job.order.due is not None for job in jobs
    )


def _has_shortcut(plant: Plant, jobs: Sequence[Job]) -> bool:
    """Whether two changeovers, by way of a third family, might be quicker than one."""
    families = defaultdict(set)
    for job in jobs if plant.changeovers else ():
        for option in (option for each in job.operations for option in each.options):
            families[option.machine].add(option.family)
    resources = work_of(plant).resources
    for machine, names in families.items():
        if len(names) > MOST_FAMILIES:
            return True
        sources = names | {resources.machines[machine].family}
        pairs = product(sources, names)
        rows = {pair: resources.changeovers.between(machine, *pair) for pair in pairs}
        minutes = {pair: row.minutes if row else 0.0 for pair, row in rows.items()}
        triples = product(sources, names, names)
        if any(minutes[a, b] + minutes[b, c] < minutes[a, c] for a, b, c in triples):
            return True
    return False


def booleans(plant: Plant, jobs: Sequence[Job], copies: int = 2) -> int:
    """One for each slot, some for its pauses and stints, and one for each pair of slots that may
    need a changeover or share a load."""
    has_windows, resources = bool(plant.shifts or plant.downtime), work_of(plant).resources
    skilled = cache(resources.skilled)
    slots: Counter[str] = Counter()
    busy: dict[str, float] = defaultdict(float)
    pauses = people = 0
    for operation in (operation for job in jobs for operation in job.operations):
        lots, divides = _copies(operation, copies), operation.divides
        for option in operation.options:
            count = min(operation.most_lots, lots + operation.loads(option) - 1) if divides else 1
            slots[option.machine] += count
            pauses += count * (40 if divides else 3)
            if skill := option.routing.operator_skill:
                people += count * len(skilled(skill))
                busy[option.machine] += operation.least_minutes / len(operation.options)
    windows = 1 + bool(plant.shifts) * (3 + int(max(busy.values(), default=0) / MINUTES_A_WINDOW))
    changing, machines = {row.machine for row in plant.changeovers}, resources.machines
    pairs = sum(n * n for name, n in slots.items() if {"", machines[name].machine} & changing)
    pairs += sum(n * n // 2 for name, n in slots.items() if machines[name].load_capacity)
    return slots.total() + has_windows * pauses + 3 * people * windows + pairs

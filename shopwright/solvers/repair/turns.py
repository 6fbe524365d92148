"""The plans of two nights side by side: which lot is which, and which have lost their turn."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from shopwright.model import Lot, Plan, Plant
from shopwright.model.precedence import Key
from shopwright.model.work import work_of

LIKENESSES: tuple[Callable[[Lot, Lot], bool], ...] = (
    lambda old, new: old.machine == new.machine and old.end > 0,
    lambda old, new: old.machine == new.machine,
    lambda old, new: old.end > 0,
)
"""The closest first."""


@dataclass(frozen=True)
class Turn:
    """A lot that both plans have, and in each the last such lot before it on its machine."""

    old: Lot
    new: Lot
    followed: Lot | None
    follows: Lot | None
    """Both as they stand in the new plan."""

    @property
    def moved(self) -> bool:
        return self.old.machine != self.new.machine or self.followed != self.follows


def unfinished(plant: Plant, last: Plan) -> Plan:
    """Without the lots of steps that had made all their pieces, and now make scrap again."""
    ordered, left = {o.order: o.quantity for o in plant.orders}, work_of(plant).present.left
    whole = {
        (row.order, row.step) for row in plant.progress if row.done >= ordered.get(row.order, 0)
    }
    whole -= {(each.order.order, each.step) for each in work_of(plant).running}

    def is_open(lot: Lot) -> bool:
        return (lot.order, lot.step) not in whole or lot.quantity <= left.get(lot.order, {}).get(
            lot.step, 0
        )

    return tuple(filter(is_open, last))


def twins(last: Plan, plan: Plan) -> dict[int, int]:
    """By place in `plan`, the place in `last` of the same lot. Both count the same minutes.

    Lots that were to end by now are done, if the later ones hold all that their step has left.
    """
    unused: dict[Key, list[int]] = defaultdict(list)
    left, ahead = pieces_of(plan), pieces_of(lot for lot in last if lot.end > 0)
    for at in sorted(range(len(last)), key=lambda at: abs(last[at].end)):
        step = last[at].order, last[at].step
        if last[at].end > 0 or left[step] > ahead[step]:
            unused[step].append(at)
    found: dict[int, int] = {}
    for alike in (*LIKENESSES, None):
        for at in _by_time(plan):
            olds = [] if at in found else unused[plan[at].order, plan[at].step]
            if matches := [old for old in olds if not alike or alike(last[old], plan[at])]:
                found[at] = matches[0]
                olds.remove(matches[0])
    return found


def turns(plant: Plant, last: Plan, plan: Plan) -> list[Turn]:
    """In order of time. Lots that are new, done or cancelled take nobody's turn.

    A machine without a queue has no turns.
    """
    olds = twins(last, plan)
    news = {old: new for new, old in olds.items()}
    followed = _predecessors((last[at].machine, news[at]) for at in _by_time(last) if at in news)
    follows = _predecessors((plan[at].machine, at) for at in _by_time(plan) if at in olds)
    queued = (at for at, lot in enumerate(plan) if not plant.units[lot.machine].unlimited)
    lots: dict[int | None, Lot] = {at: plan[at] for at in queued}
    return [
        Turn(last[olds[at]], plan[at], lots.get(followed[at]), lots.get(before))
        for at, before in follows.items()
    ]


def named_as_before(last: Plan, plan: Plan, names_used: Iterable[str]) -> Plan:
    """Each lot keeps its twin's name. The others get names that are not among those used."""
    olds, taken = twins(last, plan), set(names_used)
    names = {at: last[old].lot for at, old in olds.items()}
    return tuple(
        replace(lot, lot=names.get(at) or new_name(lot, taken)) for at, lot in enumerate(plan)
    )


def new_name(lot: Lot, taken: set[str]) -> str:
    """The first `ORDER/STEP/NUMBER` that is not `taken`, to which it is added."""
    number = 1
    while (name := f"{lot.order}/{lot.step}/{number}") in taken:
        number += 1
    taken.add(name)
    return name


def pieces_of(lots: Iterable[Lot]) -> dict[Key, float]:
    """By step."""
    pieces: dict[Key, float] = defaultdict(float)
    for lot in lots:
        pieces[lot.order, lot.step] += lot.quantity
    return pieces


def _by_time(plan: Plan) -> list[int]:
    return sorted(range(len(plan)), key=lambda at: (plan[at].start, plan[at].end, plan[at].order))


def _predecessors(lots: Iterable[tuple[str, int]]) -> dict[int, int | None]:
    latest: dict[str, int] = {}
    before = {}
    for machine, lot in lots:
        before[lot], latest[machine] = latest.get(machine), lot
    return before

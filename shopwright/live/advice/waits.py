"""What the late orders of a plan wait for."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from shopwright.evaluate.explain import Cause, Explainer, Explanation
from shopwright.live.drafts.draft import Draft
from shopwright.model import Plant

MOST_EXPLAINED = 300
_OF_SKILLS, _OF_ITEMS = ("operator", "absence"), ("delivery", "purchase")
_OF_MACHINES = ("machine", "shift", "changeover", "downtime")

Sort = Literal["centre", "tool", "skill", "item"]
Key = tuple[Sort, str, float | None]


@dataclass
class Wait:
    sort: Sort
    name: str
    due: float | None
    """Of a receipt."""
    orders: list[Explanation] = field(default_factory=list)
    minutes: list[float] = field(default_factory=list)
    """For each of the orders: as much of its lateness as this wait accounts for."""
    units: Counter[str] = field(default_factory=Counter)
    """Of a work centre: the single machines, with how often they are waited for."""

    @property
    def weight(self) -> float:
        """About how many orders would be on time without it."""
        return sum(m / o.minutes_late for m, o in zip(self.minutes, self.orders, strict=True))


def waits_of(draft: Draft) -> list[Wait]:
    """The weightiest first. A machine that has no work centre counts as one."""
    waits: dict[Key, Wait] = {}
    late = [e for e in Explainer(draft.stopped, draft.plan).late() if e.end and e.end > draft.now]
    for order in late[:: 1 + len(late) // MOST_EXPLAINED]:
        minutes: dict[Key, float] = defaultdict(float)
        for cause in (*order.causes, *(Cause("shift", *each) for each in order.off_shift)):
            for key in _keys(draft.plant, cause):
                minutes[key] += cause.minutes
                waits.setdefault(key, Wait(*key)).units[cause.name] += 1
        for key, length in minutes.items():
            waits[key].orders.append(order)
            waits[key].minutes.append(min(length, order.minutes_late))
    return sorted(waits.values(), key=lambda wait: -wait.weight)


def centre_of(plant: Plant, unit: str) -> str:
    row = plant.units[unit]
    return row.work_centre or row.machine


def _keys(plant: Plant, cause: Cause) -> Iterator[Key]:
    if cause.kind in _OF_ITEMS:
        yield "item", cause.name, cause.arrives if cause.kind == "delivery" else None
    elif cause.kind in _OF_SKILLS:
        skills = {skill for row in plant.operators for skill in row.skills}
        named = [cause.name] if cause.name in skills else cause.name.split(" and ")
        yield from (("skill", skill, None) for skill in named if skill in skills)
    elif cause.kind in ("tool", "shift") and any(row.tool == cause.name for row in plant.tools):
        yield "tool", cause.name, None
    elif cause.kind in _OF_MACHINES and (row := plant.units.get(cause.name)) and not row.unlimited:
        yield "centre", centre_of(plant, cause.name), None

"""The parts of an order's lateness, and how a planner is told of each."""

from dataclasses import dataclass
from typing import Literal

from shopwright.model.rows import Shortage

FEW = 3

SENTENCES = {
    "machine": "It waits for machine {name}, which has {orders} first.",
    "tool": "It waits for tool {name}, which is taken by {orders}.",
    "operator": "It waits for an operator with the skill {name}, busy with {orders}.",
    "absence": "It waits until an operator with the skill {name} is at work.",
    "outside": "It is at {name}.",
    "downtime": "It waits for the end of a stop of {name}.",
    "changeover": "It waits while {name} is changed over for it.",
    "order": "It waits for order {name}, which must end first.",
    "part": "It waits for order {name}, which makes a part for it.",
    "delivery": "It waits for {name}{within}, whose delivery is due at {when}.",
    "purchase": "It waits for {name}{within}, which must be bought and cannot come before {when}.",
    "component": "It waits for {name}, which is being made by {orders}.",
    "load": "It waits for a load of {name} to fill, with the pieces of {orders}.",
    "longer": "It stays in {name} until the longer work of {orders} in its load is done.",
    "max_wait": "It starts later on {name}, or its pieces would wait too long for the next step.",
    "transfer": "It starts later on {name}, or it would run out of pieces between two batches.",
    "period": "It waits until its routing on {name} is valid.",
    "purpose": "It is held back on purpose on {name}: see the lot's not_before.",
    "idle": "It could go on sooner on {name}: the plan leaves a gap.",
    "overdue": "It was overdue when the plan began.",
    "release": "It is released only after its due date.",
    "work": "It would be this late even with no waiting: its own work takes too long.",
    "slack": "The time allowed beyond its own work makes up for this much of the waiting.",
}
"""By kind of cause."""
GIVEN = ("overdue", "release", "work", "slack")
"""The kinds that no decision on the floor can change."""


@dataclass(frozen=True)
class Cause:
    kind: str
    """A key of `SENTENCES`."""
    name: str
    """The machine, tool, skill, item or order. Blank for the plant, and for what is no wait."""
    minutes: float
    """The elapsed time that it costs the order. Above 0, but for `slack`, which is below."""
    orders: tuple[str, ...] = ()
    """Those that held the machine, tool or operators, shared the load, make the component, or need
    the delivery to make a part. The longest first."""
    arrives: float | None = None
    """The last delivery or purchase that it waits for."""
    when: str = ""
    """That time in words."""
    working_minutes: float | None = None
    """How long the order waits within the shifts. Unset for what is no wait."""
    behind: str = ""
    """Where it waits for another order: a sentence on what holds that up most, at any depth."""

    @property
    def actionable(self) -> bool:
        """Whether a planner can act on it. A stop of the whole plant is taken as given."""
        return self.kind not in GIVEN and (self.kind, self.name) != ("downtime", "")

    @property
    def sentence(self) -> str:
        name, orders = self.name or "the plant", _few(self.orders)
        within = f" for {orders}" if self.orders else ""
        own = SENTENCES[self.kind].format(name=name, orders=orders, within=within, when=self.when)
        return f"{own} {self.behind}" if self.behind else own


@dataclass(frozen=True)
class Explanation:
    order: str
    status: Literal["late", "on time", "blocked", "declined", "finished", "unplanned"]
    """Only a faulty plan, or a cancellation, leaves an order `unplanned`."""
    due: float | None
    end: float | None
    minutes_late: float = 0.0
    causes: tuple[Cause, ...] = ()
    """The actionable ones first, by size. Their minutes add up to exactly `minutes_late`."""
    lacks: tuple[Shortage, ...] = ()
    """What a blocked order can never get."""
    blocked_by: tuple[str, ...] = ()
    """The blocked orders that must end first, if it is their products that it lacks."""
    unhindered_end: float | None = None
    """When a late order would end if it never had to wait."""
    off_shift: tuple[tuple[str, float], ...] = ()
    """The minutes in which it stands at each machine or tool between shifts. They are no cause."""


def _few(orders: tuple[str, ...]) -> str:
    named = list(orders[:FEW])
    if not named:
        return "other work"
    if len(orders) > FEW:
        named.append(f"{len(orders) - FEW:,} more")
    if len(named) < 2:
        return f"order {''.join(named)}"
    return f"orders {', '.join(named[:-1])} and {named[-1]}"

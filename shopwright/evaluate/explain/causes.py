"""The parts of an order's lateness, and how a planner is told of each."""

from dataclasses import dataclass
from typing import Literal

FEW = 3

SENTENCES = {
    "machine": "It waits for machine {name}, which has {orders} first.",
    "tool": "It waits for tool {name}, which is taken by {orders}.",
    "shift": "It waits for the next shift of {name}.",
    "downtime": "It waits for the end of a stop of {name}.",
    "changeover": "It waits while {name} is changed over for it.",
    "order": "It waits for order {name}, which must end first.",
    "purpose": "The plan holds it back on purpose on {name}: see the lot's not_before.",
    "idle": "It could go on sooner on {name}: the plan leaves a gap.",
    "overdue": "It was overdue when the plan began.",
    "release": "It is released only after its due date.",
    "work": "Its own work, with the waits between its steps, is longer than the time allowed.",
    "slack": "The time allowed beyond its own work makes up for this much of the waiting.",
}
"""By kind of cause. The first eight are waits."""


@dataclass(frozen=True)
class Cause:
    kind: str
    """A key of `SENTENCES`."""
    name: str
    """The machine, tool or order. Blank for the whole plant, and for what is no wait."""
    minutes: float
    """Above 0, but for `slack`, which is below."""
    orders: tuple[str, ...] = ()
    """Those that held the machine or tool, the longest first."""

    @property
    def sentence(self) -> str:
        return SENTENCES[self.kind].format(name=self.name or "the plant", orders=_few(self.orders))


@dataclass(frozen=True)
class Explanation:
    order: str
    status: Literal["late", "on time", "declined", "finished", "unplanned"]
    """Only a faulty plan, or a cancellation, leaves an order `unplanned`."""
    due: float | None
    end: float | None
    minutes_late: float = 0.0
    causes: tuple[Cause, ...] = ()
    """The largest first. Their minutes add up to exactly `minutes_late`."""


def _few(orders: tuple[str, ...]) -> str:
    named = list(orders[:FEW])
    if len(orders) > FEW:
        named.append(f"{len(orders) - FEW:,} more")
    if len(named) < 2:
        return f"order {''.join(named)}"
    return f"orders {', '.join(named[:-1])} and {named[-1]}"

"""What `advise` has found: changes to a plant, each with what it saves and what it takes."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["overtime", "shift", "machine", "tool", "operator", "training", "delivery"]

HOURS_EACH: dict[Kind, float] = {"training": 40.0, "tool": 8.0, "delivery": 8.0}
"""What a person trained, a copy, or a day sooner counts for. The other kinds come in hours."""


@dataclass(frozen=True)
class Lateness:
    orders: int
    minutes: float
    """Of all orders together, unweighted."""


@dataclass(frozen=True)
class Finding:
    kind: Kind
    resource: str
    """The machine, work centre, calendar, tool, skill or item."""
    change: str
    """In the planner's words."""
    hours: float
    money: float | None
    """Unset where the kind has no price."""
    late: Lateness
    """With the change, in the worse of its searches."""
    is_gain: bool
    """Whether it beats the unchanged plant by more than the search's noise."""
    orders_saved: int
    """Below 0 where less lateness is spread over more orders."""
    minutes_saved: float
    on_time: tuple[str, ...]
    """The late orders that it brings in on time. Others may become late in their place."""


@dataclass(frozen=True)
class Advice:
    planned: Lateness
    """Of the plan as it stands."""
    unchanged: Lateness
    """The least that any search reached with no change. Gains count from here."""
    findings: tuple[Finding, ...] = ()
    """The gains come first, the best first."""
    ranked_by: Literal["hours", "money"] = "hours"
    not_tried: tuple[str, ...] = ()
    """Changes, each with the reason."""

    @property
    def gains(self) -> list[Finding]:
        return [each for each in self.findings if each.is_gain]

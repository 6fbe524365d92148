"""The steps that led to a draft, as far as they are needed to take them again on another plan."""

from dataclasses import dataclass
from typing import Literal

from shopwright.live.drafts.effects import Effect
from shopwright.live.drafts.what_ifs import Supposition


@dataclass(frozen=True)
class Step:
    kind: Literal["move", "pin", "unpin", "push", "replan", "what-if", "catch-up", "front"]
    what: str
    """In the planner's words."""
    lot: str = ""
    machine: str = ""
    start: float = 0.0
    """With `machine`: where the step left the lot."""
    push: bool = False
    """Others were pushed back to make room."""
    valid: bool = True
    """The checker passed the draft after it."""
    change: Supposition | None = None
    effects: tuple[Effect, ...] = ()
    """What that change did to the orders, and nothing that came before or after it."""
    alone: bool = False
    """The lot was moved out of its load."""

"""How much a repair or a night may disturb the plan before it."""

from dataclasses import dataclass
from math import isfinite

from shopwright.model import BadInput


@dataclass(frozen=True)
class Stability:
    move_price: float = 0.0
    """What each moved lot adds to the first objective."""
    freeze: float = 0.0
    """Lots planned within so many minutes from now keep their machine and their turn."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isfinite(value) and value >= 0):
                raise BadInput(f"{name} is {value}. Give a number, 0 or more.")

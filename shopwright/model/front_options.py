"""What is asked of a front: how many plans it is to have, and how one of them is picked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite

from shopwright.model.errors import BadInput
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.objectives import Unit, describe
from shopwright.model.wording import offer

KNEE = "knee"
MOST_POINTS = 1000


@dataclass(frozen=True)
class FrontOptions:
    points: int | None = None
    """Unset, every undominated plan that is found."""
    pick: str = KNEE
    """The knee, or the objective on which the picked plan is best."""
    limits: Mapping[str, float] = field(default_factory=dict)
    """By objective, the worst figure that the picked plan may have."""

    def validate(self, objectives: Sequence[str]) -> None:
        if not 2 <= len(objectives) <= 3:
            raise BadInput(
                f"A front needs two or three different objectives, and {','.join(objectives)!r} "
                f"has {len(objectives)}. Name them as in makespan,energy."
            )
        if self.points is not None and not 1 <= self.points <= MOST_POINTS:
            raise BadInput(f"points is {self.points}. Give a whole number from 1 to {MOST_POINTS}.")
        named = [("pick", self.pick, (KNEE, *objectives))]
        for key, name, known in [*named, *(("limit", name, objectives) for name in self.limits)]:
            if name not in known:
                fix = offer(name, known)
                raise BadInput(f"{key}: {name!r} is not one of this front's objectives.{fix}")


def parse_limits(given: Mapping[str, str | float]) -> dict[str, float]:
    """By objective, a number, or for one that is in minutes also a span such as `27h`."""
    limits = {}
    for key, text in given.items():
        name = ",".join(parse_objectives(key))
        try:
            in_minutes = describe(name).unit is Unit.MINUTES
            limits[name] = parse_minutes(text) if in_minutes else float(text)
        except (TypeError, ValueError):
            limits[name] = float("nan")
        if not isfinite(limits[name]):
            raise BadInput(f"The limit on {name} is {text!r}. Give a plain number, such as 1500.")
    return limits

"""What a machine is told to do for each lot. Times are minutes after the plan's start."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from shopwright.model import Lot, Plan, Plant, Routing
from shopwright.model.procedures import Program, Recipe
from shopwright.model.ways import Ways


class Stint(NamedTuple):
    """Jobs of a lot that follow each other without a pause, all by one schedule."""

    lot: str
    machine: str
    start: float | None
    """None, here and in a command's `time`, for a lot that the floor has thrown off its plan."""
    end: float | None
    jobs: int
    job_seconds: float
    model: str
    parameters: str
    schedule: tuple[tuple[str, float], ...]


class LotCommand(NamedTuple):
    lot: str
    machine: str
    time: float | None
    seconds: float
    """Since the lot's start."""
    event: str
    part: int


@dataclass(frozen=True)
class Instructions:
    stints: tuple[Stint, ...] = ()
    commands: tuple[LotCommand, ...] = ()


def modelled_lots(plant: Plant, plan: Plan) -> Iterator[tuple[Lot, Routing, Recipe | Program]]:
    """The lots of a valid plan whose routings came from a model."""
    ways = Ways(plant)
    for lot in plan if plant.procedures else ():
        routing = ways[lot].routing
        if plant.procedures and (procedure := plant.procedures.of(routing)):
            yield lot, routing, procedure

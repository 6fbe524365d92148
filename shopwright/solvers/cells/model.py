"""A cell as its engineer describes it: automata, times and recipes."""

from collections.abc import Mapping
from hashlib import sha256
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from shopwright.tables.formats.documents import Document

Name = Annotated[str, Field(min_length=1, max_length=200)]
Duration = Annotated[float, Field(ge=0, le=1e9, allow_inf_nan=False)]
Batch = Mapping[str, int]
"""How many of each product."""


class Event(Document):
    name: Name
    controllable: bool
    description: str = ""


class Operation(Document):
    start: Name
    finish: Name
    duration: Duration


class Delay(Document):
    after: Name
    before: tuple[Name, ...]
    duration: Duration


class Automaton(Document):
    name: Name
    description: str = ""
    initial: Name
    marked: tuple[Name, ...]
    transitions: tuple[tuple[Name, Name, Name], ...]
    forbidden: tuple[Name, ...] = ()
    """Events of the alphabet that have no transition, and so are never allowed."""

    @property
    def states(self) -> list[str]:
        """The initial state comes first."""
        ends = (state for source, _, target in self.transitions for state in (source, target))
        return list(dict.fromkeys([self.initial, *ends]))

    @property
    def alphabet(self) -> set[str]:
        return {event for _, event, _ in self.transitions}.union(self.forbidden)


class Product(Document):
    name: Name
    description: str = ""
    recipe: Annotated[
        tuple[Annotated[tuple[Name, ...], Field(min_length=1)], ...], Field(min_length=1)
    ]


class CellModel(Document):
    format: Literal[1] = 1
    name: str = "cell"
    description: str = ""
    time_unit: Literal["s", "min", "h"] | None = None
    """Of the durations. Only a routing that names the model needs it."""
    events: tuple[Event, ...] = ()
    operations: tuple[Operation, ...] = ()
    delays: tuple[Delay, ...] = ()
    plants: Annotated[tuple[Automaton, ...], Field(min_length=1)]
    specifications: tuple[Automaton, ...] = ()
    products: tuple[Product, ...] = ()

    @property
    def event_names(self) -> list[str]:
        return [event.name for event in self.events]

    @property
    def fingerprint(self) -> str:
        return sha256(self.model_dump_json(exclude={"time_unit"}).encode()).hexdigest()[:16]

    def size(self, batch: Batch) -> int:
        """How many commands the batch takes."""
        return sum(batch.get(each.name, 0) * sum(map(len, each.recipe)) for each in self.products)


class Command(NamedTuple):
    time: float
    event: str
    part: int
    """The commands of one part, in order, are one list of a recipe."""


def spell(batch: Batch) -> str:
    return " ".join(f"{product}={count}" for product, count in batch.items())

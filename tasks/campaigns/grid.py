"""What all campaign files share, and what a kind of trial has to provide."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from shopwright.model import BadInput
from shopwright.model.objectives import BY_NAME
from shopwright.report.parts import Section
from shopwright.tables.formats.documents import Document
from shopwright.tables.settings import Format
from shopwright.tasks.campaigns.trials import Entry, Outcome, Trial

MOST_TRIALS = 50_000

T = TypeVar("T")


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _filled(values: tuple[T, ...]) -> tuple[T, ...]:
    if not values:
        raise ValueError("the list is empty. Give at least one entry.")
    return values


def _counted_out(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return given
    if not (str(given).isdecimal() and 1 <= int(given) <= MOST_TRIALS):
        raise ValueError(f"{given!r} is no count from 1 to {MOST_TRIALS:,}. Write 5, or [3, 7].")
    return list(range(int(given)))


Many = Annotated[tuple[T, ...], BeforeValidator(_listed), AfterValidator(_filled)]
"""A list, or one value that stands for a list of one."""
Seeds = Annotated[Many[Annotated[int, Field(ge=0, lt=2**31)]], BeforeValidator(_counted_out)]
"""A list, or a count: 3 stands for 0, 1 and 2."""


@dataclass(frozen=True)
class Origin:
    """What a campaign file's relative words refer to."""

    folder: Path
    now: datetime
    """When the campaign first ran, so that a resumed one has the same trials."""


class Campaign(Document):
    """A campaign file. Each kind of trial is a subclass, which adds its own keys."""

    format: Format = 1
    kind: str = "plan"
    name: str = ""
    notes: Many[str] = ()
    seeds: Seeds = (0,)
    compare: Many[str] = ()
    """The factors whose levels are ranked. Each level of any other has a ranking of its own."""
    measure: str = ""
    """What to rank by, if not the trials' own goal."""

    batch: ClassVar[int] = 1
    """How many trials go to a worker together, and share one nested run in MLflow."""
    maximised: ClassVar[frozenset[str]] = frozenset(
        n for n, row in BY_NAME.items() if row.maximised
    )
    apart: ClassVar[tuple[str, ...]] = ("objective",)
    """The factors whose levels are not ranked against each other unless `compare` names them."""

    @field_validator("notes", mode="before")
    @classmethod
    def _sentences(cls, notes: Any) -> Any:
        if any(isinstance(note, dict) for note in _listed(notes)):
            raise ValueError("a note has a colon in it. Put the note in quotes.")
        return notes

    @abstractmethod
    def trials(self, origin: Origin) -> Iterator[Trial]:
        """Reads the sources and spans the grid, best with `points`. Raises `BadInput`."""

    @classmethod
    @abstractmethod
    def run(cls, trial: Trial) -> Outcome:
        """Is called on a worker, which may have none of the files. What it raises is recorded."""

    @classmethod
    def rehearse(cls, trial: Trial) -> None:
        """Loads code, off the clock, before a process's first trial of each `method`."""

    def cases(self) -> tuple[str, ...]:
        """The factors that together name a problem. Trials are paired by these and the seed."""
        return ("source",)

    def unchanged(self) -> str | None:
        """The level of the factor `change` that leaves the problem as it is."""
        return None

    def settle(self, entries: Sequence[Entry]) -> Sequence[Entry]:
        """The same entries in order, with any measures that need the whole campaign added."""
        return entries

    def sections(self, entries: Sequence[Entry]) -> Sequence[Section]:
        """What this kind adds to the report, given the settled entries."""
        return ()


def points(axes: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Every combination of levels, the last axis turning fastest. Refuses too many at once."""
    size = prod(map(len, axes.values()))
    if size > MOST_TRIALS:
        sizes = " x ".join(f"{len(v):,} of {name}" for name, v in axes.items() if len(v) > 1)
        raise BadInput(
            f"The grid has {size:,} trials ({sizes}), and the limit is {MOST_TRIALS:,}. "
            "Split it into several files."
        )
    return (dict(zip(axes, levels, strict=True)) for levels in product(*axes.values()))


def spelt(level: object) -> str:
    """A level as a label."""
    return f"{level:.12g}" if isinstance(level, float) else str(level)

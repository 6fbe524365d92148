"""What a report can tell beyond the plan itself. Every part is optional."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

    from shopwright.model.budget import Listener
    from shopwright.report.parts import Section
    from shopwright.tables import Settings


@dataclass(frozen=True)
class Context:
    title: str = ""
    """The plant's name."""
    run: str = ""
    data_version: str = ""
    settings: Settings | None = None
    """Its `notes` are shown as assumptions, and `simulated` labels the whole page."""
    ledger: DataFrame | None = None
    """A row a source, with columns `read`, `used`, `filtered` and `rejected` among others."""
    rejected: DataFrame | None = None
    """The rows that could not be used, each with its `reason`."""
    learned: DataFrame | None = None
    """The learned routings with their evidence."""
    baselines: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By the name of the best dispatching rule: the measures of its plan for the same plant."""
    changes: Sequence[tuple[str, DataFrame]] = ()
    """What changed since the last plan, as titled tables."""
    moves: Section | None = None
    """Which lots a night has moved, and why."""
    front: Section | None = None
    """Of the front from which the plan was picked."""
    advice: Section | None = None
    """Which changes to the plant would save late orders."""
    adherence: Section | None = None
    """Whether the last days went by their plan."""
    backtest: Section | None = None
    listener: Listener | None = None
    """Is told if the report has to wait for the compiler."""

    @property
    def name(self) -> str:
        return self.title or (self.settings.name if self.settings else "")

    @property
    def simulated(self) -> bool:
        return bool(self.settings and self.settings.simulated)

    @property
    def notes(self) -> Sequence[str]:
        return self.settings.notes if self.settings else ()

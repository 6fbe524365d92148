"""What a tracked run is asked to do."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shopwright.model.decisions import Decisions


@dataclass(frozen=True)
class Request:
    plant: Path
    source: Path | None = None
    """What to read, if it is not the plant's own data."""
    format: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    """Settings that replace those of `plan.yaml`. None leaves one as it is."""
    warm_start: Path | None = None
    """A `plan.csv` to start from, in place of the plant's last plan."""
    cold: bool = False
    """Do not start from the plant's last plan."""
    force: bool = False
    """Accept exports that the guards would refuse."""

    @property
    def origin(self) -> Path:
        return (self.source or self.plant).resolve()

    @property
    def own_data(self) -> bool:
        return self.origin == self.plant.resolve()

    @property
    def guarded(self) -> bool:
        return self.own_data and not self.force


@dataclass(frozen=True)
class RepairRequest:
    """What a repair needs beyond a request."""

    plan: Path
    now: str
    """As the user wrote it."""
    events: Path | None = None
    method: str = "auto"


@dataclass(frozen=True)
class Publication:
    """A draft that is to become the plant's latest plan."""

    plant: Path
    base: str
    """The run that it began from."""
    name: str
    files: Path
    """The folder that `publish_stages.hand_over` wrote."""
    now: float | None = None
    """Set where some of the plan had begun."""
    decided: Decisions = field(default_factory=Decisions)
    """What goes on record."""
    released: Decisions = field(default_factory=Decisions)

"""What a tracked recipe is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopwright.solvers.recipes.routings import AsRoutings


@dataclass(frozen=True)
class RecipeRequest:
    plant: Path
    model: Path
    overrides: Mapping[str, float] = field(default_factory=dict)
    method: str = "auto"
    effort: Mapping[str, Any] = field(default_factory=dict)
    """The arguments of `make_budget`."""
    routing: "AsRoutings | None" = None

"""A production planner: `read` a plant, `solve` it, `check` any plan."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopwright.evaluate import check
    from shopwright.intake.reading import read
    from shopwright.model import BadInput, Infeasible, NoPlanFound, Result, ShopwrightError
    from shopwright.solvers.fronts.solve import front
    from shopwright.solvers.solve import solve

__all__ = [
    "BadInput",
    "Infeasible",
    "NoPlanFound",
    "Result",
    "ShopwrightError",
    "check",
    "front",
    "read",
    "solve",
]

_HOMES = {
    "read": "intake.reading",
    "solve": "solvers.solve",
    "check": "evaluate",
    "front": "solvers.fronts.solve",
}

_ALIASES = {
    "campaign": "tasks.campaigns",
    "campaign.kinds": "tasks.campaigns.kinds",
    "cells": "solvers.cells",
    "cells.methods": "solvers.cells.methods",
    "cells.reading": "solvers.cells.reading",
    "cells.solving": "solvers.cells.solve",
    "cells.supervision": "solvers.cells.supervision",
    "cli": "apps.cli",
    "evaluate.repairs": "evaluate.checking",
    "explaining": "evaluate.explain",
    "fronts": "solvers.fronts",
    "fronts.front": "solvers.fronts.front",
    "methods": "solvers.methods",
    "recipes": "solvers.recipes",
    "recipes.front": "solvers.recipes.front",
    "recipes.methods": "solvers.recipes.methods",
    "recipes.reading": "solvers.recipes.reading",
    "recipes.solving": "solvers.recipes.solve",
    "replan": "solvers.repair",
    "replan.moves": "solvers.repair.moves",
    "replan.repair": "solvers.repair.repair",
    "replanning": "solvers.repair.solve",
    "solving": "solvers.solve",
    "uncertainty": "solvers.uncertainty",
}
"""Module paths that programs were promised, and the modules that serve them."""


def __getattr__(name: str) -> Any:
    """Imports on first use, which keeps `shopwright --help` instant."""
    if name not in __all__:
        raise AttributeError(f"module 'shopwright' has no attribute {name!r}")
    return getattr(import_module(f"shopwright.{_HOMES.get(name, 'model')}"), name)


class _AliasFinder(MetaPathFinder, Loader):
    """Makes the import of an alias give the very module that it stands for."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, alias = name.partition(".")
        return ModuleSpec(name, self) if package == __name__ and alias in _ALIASES else None

    def exec_module(self, module: ModuleType) -> None:
        home = _ALIASES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"{__name__}.{home}")


sys.meta_path.insert(0, _AliasFinder())

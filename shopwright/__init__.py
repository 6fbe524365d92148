"""A production planner: `read` a plant, `solve` it, `check` any plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopwright.evaluate import check
    from shopwright.fronting import front
    from shopwright.model import BadInput, Infeasible, NoPlanFound, Result, ShopwrightError
    from shopwright.reading import read
    from shopwright.solving import solve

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

_HOMES = {"read": "reading", "solve": "solving", "check": "evaluate", "front": "fronting"}


def __getattr__(name: str) -> Any:
    """Imports on first use, which keeps `shopwright --help` instant."""
    if name not in __all__:
        raise AttributeError(f"module 'shopwright' has no attribute {name!r}")
    return getattr(import_module(f"shopwright.{_HOMES.get(name, 'model')}"), name)

"""The names of the methods. Each goes on from the one before it."""

from shopwright.model import BadInput
from shopwright.model.wording import offer

PAPER_METHODS = ("single", "search", "search-pso")
METHODS = (*PAPER_METHODS, "auto")


def stages_of(method: str) -> tuple[str, ...]:
    """The methods that run in turn to make this one, itself the last."""
    if method not in METHODS:
        raise BadInput(f"{method!r} is not a method for recipes.{offer(method, METHODS)}")
    return METHODS[: METHODS.index(method) + 1]

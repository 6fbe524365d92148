"""Seeded random plants that get the tabu search."""

from dataclasses import replace

from shopwright.model import Plant
from tests.factory_plants import factory_plant
from tests.plants import FEATURES, HARD_LIMITS

UNCOUPLED = ("follows", "feeds", "yields", "fractions", "unlimited", "speeds", "rotas", "under_way")


def uncoupled_plant(seed: int) -> Plant:
    """For the makespan, with nearly every rule that the tabu search knows."""
    features = [name for at, name in enumerate(FEATURES) if (at + seed) % 7 or name == "steps"]
    plant = factory_plant(
        seed, 10, rules=UNCOUPLED, features=features, without=HARD_LIMITS, objectives=("makespan",)
    )
    return replace(plant, changeovers=tuple(replace(row, tools=()) for row in plant.changeovers))

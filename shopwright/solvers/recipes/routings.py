"""A few points of a front as the modes of a routing."""

from collections.abc import Mapping
from dataclasses import dataclass

from shopwright.model import BadInput
from shopwright.solvers.recipes.front import Front, Point
from shopwright.solvers.recipes.model import Model

KILOJOULES = {"J": 1e-3, "kJ": 1.0, "MJ": 1e3, "Wh": 3.6, "kWh": 3600.0, "MWh": 3.6e6}
USUAL_UNIT = "J"
LEAST_KW = 1e-3
"""Less than this, in a model that states no unit, shows that the unit is not the usual one."""
DEFAULT_MODES = 5


@dataclass(frozen=True)
class AsRoutings:
    product: str
    machine: str
    modes: int = DEFAULT_MODES
    energy_unit: str | None = None


def unit_of(model: Model, unit: str | None = None) -> str | None:
    """The unit of `energy` that is stated, here or in the model."""
    unit = unit or model.energy_unit
    if unit is not None and unit not in KILOJOULES:
        raise BadInput(f"{unit!r} is no energy unit. Use one of {', '.join(KILOJOULES)}.")
    return unit


def modes_of(front: Front, count: int = DEFAULT_MODES) -> dict[str, Point]:
    """Well-spread points, each named after its place in the front, the fastest being `recipe1`."""
    places = {id(point): place for place, point in enumerate(front.points, 1)}
    return {f"recipe{places[id(point)]}": point for point in front.well_spread(count)}


def routings_of(front: Front, routing: AsRoutings) -> list[dict[str, str | float]]:
    """Rows of the table `routings`. One job is one piece, and `kw` is its mean power."""
    stated = unit_of(front.machine.model, routing.energy_unit)
    return [
        {"product": routing.product, "machine": routing.machine, "mode": mode}
        | {"minutes_each": point.costs["time"] / 60}
        | ({"kw": mean_kw(point.costs, stated)} if "energy" in point.costs else {})
        for mode, point in modes_of(front, routing.modes).items()
    ]


def mean_kw(costs: Mapping[str, float], unit: str | None) -> float:
    kw = costs["energy"] * KILOJOULES[unit or USUAL_UNIT] / costs["time"]
    if kw < 0:
        raise BadInput(
            f"A recipe's energy is {costs['energy']:g}, but a routing's kw cannot be below 0. "
            "Count only the energy drawn, with max(0, ...)."
        )
    if unit is None and 0 < kw < LEAST_KW:
        raise BadInput(
            f"The model does not state the unit of energy. In {USUAL_UNIT}, the machine would draw "
            f"{kw * 1000:.2g} W. Give --energy-unit, one of {', '.join(KILOJOULES)}."
        )
    return kw

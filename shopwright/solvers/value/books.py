"""Simulated order books in the shape of the value paper's, which prints just one element."""

import numpy as np

from shopwright.model import Order, Plant, Routing

SECONDS = (
    (2833.5, 2956.2, 3042.1, 3174.1),
    (2033.5, 2156.2, 2242.1, 2674.1),
    (1256.2, 1633.5, 1842.1, 1974.1),
)
PROFITS = (
    (167.0, 168.4, 175.9, 192.1),
    (230.0, 237.1, 238.6, 273.1),
    (481.6, 462.1, 519.3, 596.9),
)
"""Table 1 of the paper: a row a machine, and a column a mode."""
FULL_UNTIL, ZERO_AT = 30_000 / 60, 40_000 / 60
"""The paper's usual curve, in minutes."""
SIZES = (1.0, 12.0)
"""An element is so many times that one, so that 14 of them outlast the paper's usual curve."""
SCATTER = 0.15
"""The most by which a time or a profit departs from that."""


def book(
    elements: int,
    seed: int = 0,
    full_until: float = FULL_UNTIL,
    zero_at: float = ZERO_AT,
    optional: bool = True,
) -> Plant:
    """A book for makespan and value. Its elements do not depend on the curve or on `optional`."""
    random = np.random.default_rng([elements, seed])
    orders, routings = [], []
    for name in (f"E{number + 1}" for number in range(elements)):
        orders.append(
            Order(name, name, 1, optional=optional, full_until=full_until, zero_at=zero_at)
        )
        factors = random.uniform(*SIZES) * random.uniform(1 - SCATTER, 1 + SCATTER, (2, 3, 4))
        minutes, values = (factors * [np.divide(SECONDS, 60), PROFITS]).round(2).tolist()
        routings += [
            Routing(name, f"M{m + 1}", minutes[m][k], mode=f"Mode {k + 1}", value=values[m][k])
            for m, k in np.ndindex(3, 4)
        ]
    return Plant(tuple(orders), tuple(routings), objectives=("makespan", "value"))

"""The plans from which a population sets out."""

import pytest

from shopwright.model import Order, Plant, Routing
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.shop.tabu.starts import slopes


def test_a_job_whose_work_lies_downstream_has_the_steeper_slope():
    """The two jobs come to Y with 1/4 and 3/4 of their work done, so it lies at 1/2, and X at 0."""
    minutes = {"a": (10, 30), "b": (30, 10)}
    plant = Plant(
        tuple(Order(product.upper(), product, 1) for product in minutes),
        tuple(
            Routing(product, machine, each, step)
            for product, times in minutes.items()
            for step, (machine, each) in enumerate(zip("XY", times, strict=True), 1)
        ),
    )
    assert slopes(flatten(plant).shop).tolist() == pytest.approx([3 / 8, 1 / 8])

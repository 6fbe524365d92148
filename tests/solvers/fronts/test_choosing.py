import numpy as np
import pytest

from shopwright.model.front_options import FrontOptions
from shopwright.solvers.fronts.archive import Archive
from shopwright.solvers.fronts.indicators import indicators, reference_of
from shopwright.solvers.fronts.picking import pick

POINTS = np.array([[0, -10], [1, -70], [5, -90], [10, -110]], float)
"""Makespan, and value negated."""


@pytest.mark.parametrize(
    ("wish", "row"),
    [
        (FrontOptions(), 1),
        (FrontOptions(pick="value"), 3),
        (FrontOptions(pick="value", limits={"makespan": 5}), 2),
        (FrontOptions(pick="makespan", limits={"value": 71}), 2),
        (FrontOptions(limits={"value": 80}), 2),
    ],
)
def test_the_pick(wish, row):
    assert pick(POINTS, ("makespan", "value"), wish) == row


def test_fronts_are_measured_against_one_reference():
    best, poor = np.array([[0.0, 10], [10, 0]]), np.array([[5.0, 10]])
    reference = reference_of([best, poor])
    assert reference.spelt(("makespan", "value")) == {"makespan": 11, "value": -11}
    assert indicators(best, reference) == pytest.approx(
        {"hypervolume": 21, "epsilon": 0, "igd_plus": 0, "spread": 2**0.5, "size": 2}
    )
    assert indicators(poor, reference) == pytest.approx(
        {"hypervolume": 6, "epsilon": 10 / 11, "igd_plus": 7.5 / 11, "spread": 0, "size": 1}
    )


def test_an_archive_drops_what_is_beaten_or_declines_more():
    archive = Archive(2, 10)
    offers = {"a": (1, 5, 5), "same": (1, 5, 5 - 1e-9), "b": (1, 3, 9), "c": (1, 5, 4)}
    assert [archive.offer(point, name) for name, point in offers.items()] == [1, 0, 1, 1]
    assert archive.items == ["b", "c"]
    assert not archive.offer((2, 0, 0), "declines more")
    assert archive.offer((0, 99, 99), "all") and archive.items == ["all"]

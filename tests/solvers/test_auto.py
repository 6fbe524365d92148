"""What `auto` gives on a computer so busy that its time is up at once."""

from contextlib import suppress
from itertools import count

import pytest

from benchmarks.shops import generated_shop
from shopwright import NoPlanFound, solve
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Changeover, Found, Order, Plant, Routing
from shopwright.model.ranking import beats
from shopwright.solvers.shop import ties
from tests.brute_force import optimum
from tests.factory_plants import LIMITS, factory_plant
from tests.fake_clock import fake_clock
from tests.plants import HARD_LIMITS, random_plant

ON_LINES = ("alternatives", "minutes_fixed", "split", "counts")


@pytest.fixture(autouse=True)
def busy_computer(monkeypatch):
    """A minute passes between any two looks at the clock."""
    fake_clock(monkeypatch, count(0, 60).__next__)


def test_three_lots_get_their_best_order():
    # Only the order C, A, B avoids the long changeovers: 3 x 60 + 2 x 10.
    short = {("C", "A"), ("A", "B")}
    changes = [(a, b, 10 if (a, b) in short else 600) for a in "ABC" for b in "ABC" if a != b]
    plant = Plant(
        tuple(Order(name, name, 1) for name in "ABC"),
        tuple(Routing(name, "M", 60) for name in "ABC"),
        changeovers=tuple(Changeover(*row) for row in changes),
    )
    result = solve(plant, objective="makespan", seconds=2)
    assert (result.status, result.figure) == ("optimal", 200)


@pytest.mark.parametrize("seed", range(12))
def test_a_small_plant_gets_its_optimum(seed):
    plant = random_plant(seed, tiny=True, features=None if seed % 3 else ON_LINES)
    if best := optimum(plant):
        result = solve(plant, seconds=2)
        assert not beats((len(best.declined), *best.values), standing(plant, result))


@pytest.mark.parametrize("seed", range(15))
def test_no_rule_does_better(seed):
    plant = [
        random_plant(seed, 12, without=HARD_LIMITS),
        random_plant(seed, 40, features=ON_LINES),
        factory_plant(seed, 10, without=LIMITS),
    ][seed % 3]
    assert_no_rule_does_better(plant)


def test_no_rule_beats_the_line_planner_on_orders_that_cannot_be_split():
    assert_no_rule_does_better(
        random_plant(105, 10, features=("modes", "counts", "progress", "idle_kw", "unpausable"))
    )


def assert_no_rule_does_better(plant):
    reached = standing(plant, solve(plant, seconds=2))
    for rule in ("edd", "spt", "atc"):
        with suppress(NoPlanFound):
            assert not beats(standing(plant, solve(plant, method=rule)), reached), rule


def test_ties_are_left_where_there_is_no_time_even_to_set_their_search_up(monkeypatch):
    fake_clock(monkeypatch, lambda: 0.0)
    monkeypatch.delattr(ties, "_improved")
    plant, given = generated_shop(300, 1), []

    def by_rule(plant, budget, start):
        given.append(budget.seconds)
        return Found(solve(plant, method="edd").plan)

    ties.tidied(by_rule, plant, Budget(seconds=0.05), None)
    assert given == [0.05]
    with pytest.raises(NameError, match="_improved"):
        ties.tidied(by_rule, plant, Budget(seconds=10), None)

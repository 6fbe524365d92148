from math import inf

import pytest

from benchmarks.shops import generated_shop
from shopwright.evaluate import check
from shopwright.model import BadInput, Budget
from shopwright.model.ranking import beats, rank
from shopwright.solvers.shop import cpsat as exact
from shopwright.solvers.shop.rules import shortest_time
from tests.plants import HARD_LIMITS, random_plant


def ranks_before_and_after(plant, iterations):
    start = shortest_time(plant, Budget()).plan
    found = exact.improve(plant, Budget(inf, iterations), start)
    verdicts = [check(plant, plan) for plan in (start, found.plan)]
    assert verdicts[1].ok
    return [rank(plant.objectives, each.measures, len(each.declined)) for each in verdicts]


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_is_never_made_worse(seed):
    before, after = ranks_before_and_after(random_plant(seed, without=HARD_LIMITS), 30)
    assert not beats(before, after)


def test_the_plan_of_a_rule_is_improved():
    before, after = ranks_before_and_after(generated_shop(40, 1), 120)
    assert beats(after, before)


def test_a_start_that_is_not_valid_is_refused():
    with pytest.raises(BadInput, match="valid plan"):
        exact.improve(generated_shop(20, 1), Budget(), ())

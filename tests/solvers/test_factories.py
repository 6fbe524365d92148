"""Every method and bound on random factories, against the checker and an exhaustive search."""

from contextlib import suppress
from functools import cache

import pytest

from shopwright import BadInput, Infeasible, NoPlanFound, check, solve
from shopwright.evaluate.bounds.objectives import BOUNDED, bounds
from shopwright.model.ranking import beats, rank
from shopwright.solvers import support
from shopwright.solvers.shop import cpsat
from tests.factory_plants import LIMITS, factory_plant, with_costs, with_started_work
from tests.slot_search import TooLarge, optimum
from tests.solvers.shop.cpsat.test_solve import effort

SEEDS = range(40)


@cache
def tiny_factory(seed):
    """A plant and its best plan. One that is slow to search gives way to another."""
    plant = factory_plant(seed, tiny=True)
    plant = plant if seed % 4 else with_costs(plant, seed)
    plant = with_started_work(plant, seed) if seed % 4 == 2 else plant
    with suppress(TooLarge):
        return plant, optimum(plant, most_tries=1500)
    return tiny_factory(seed + 1000)


def ranked(plant, plan):
    verdict = check(plant, plan)
    assert verdict.ok, verdict.faults
    return rank(plant.objectives, verdict.measures, len(verdict.declined))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_above_the_optimum(seed):
    plant, best = tiny_factory(seed)
    for name, bound in bounds(plant, {*BOUNDED, *plant.objectives}).items() if best else ():
        assert bound <= best.measures[name] + 1e-6, name


@pytest.mark.parametrize("seed", SEEDS)
def test_cpsat_finds_the_optimum(seed):
    plant, best = tiny_factory(seed)
    if best is None:
        with pytest.raises((Infeasible, NoPlanFound)):
            cpsat.solve(plant, effort())
        return
    found = cpsat.solve(plant, effort())
    reached, known = ranked(plant, found.plan), (len(best.declined), *best.values)
    assert not beats(known, reached)
    assert not (best.exact and beats(reached, known))
    assert found.bounds[plant.objectives[0]] <= min(known[1], reached[1]) + 1e-6


@pytest.mark.parametrize("seed", SEEDS[1::3])
def test_auto_finds_the_optimum(seed):
    plant, best = tiny_factory(seed)
    if best is None:
        with pytest.raises((Infeasible, NoPlanFound)):
            solve(plant, iterations=3000)
    else:
        reached = ranked(plant, solve(plant, iterations=3000).plan)
        assert not beats((len(best.declined), *best.values), reached)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_finds_the_optimum(seed):
    plant, best = tiny_factory(seed)
    if best is not None:
        reached = ranked(plant, solve(plant, method="search", iterations=5000, workers=1).plan)
        assert not beats((len(best.declined), best.values[0]), reached[:2])


@pytest.mark.parametrize("method", sorted(support.OF_METHODS))
@pytest.mark.parametrize("seed", range(3))
def test_a_method_passes_the_checker_or_refuses_by_name(seed, method):
    plant = factory_plant(seed, 4, without=LIMITS, objectives=("tardiness",))
    if lacking := support.OF_METHODS[method].lacks(plant):
        with pytest.raises(BadInput, match=lacking[0]):
            solve(plant, method=method, iterations=30)
    else:
        assert check(plant, solve(plant, method=method, iterations=30).plan).ok

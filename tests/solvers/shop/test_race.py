"""The searches that challenge the main one: on lists, on tours and on loads."""

from dataclasses import replace
from itertools import combinations, permutations
from random import Random

import pytest

from benchmarks.shops import generated_shop
from shopwright import check, solve
from shopwright.model import Budget, Changeover, Machine, Order, Plant, Routing
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop import race
from shopwright.solvers.shop.flow import lists, tours
from shopwright.solvers.shop.flow.flat import decoders, schedule_of
from shopwright.solvers.shop.flow.walk import anneal_lists
from shopwright.solvers.shop.ovens import method as ovens
from shopwright.solvers.shop.ovens.moves import anneal_loads
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.scheduler import ATC, MAKESPAN, Incumbent, first_schedule
from tests.factory_plants import LIMITS, RULES, factory_plant
from tests.plants import HARD_LIMITS, random_plant


def dispatched(plant):
    budget = Budget(iterations=1)
    return Incumbent(*first_schedule(plant, budget, ATC), budget, {})


def improved(search, plant, iterations):
    """The first objective as the checker measures it."""
    incumbent = dispatched(plant)
    search(incumbent, Budget(1e9, iterations, workers=2))
    verdict = check(plant, incumbent.plan)
    assert verdict.ok
    return verdict.measures[plant.objectives[0]]


def flow_shop(times, machines=1, objective="makespan", dues=None, **cells):
    return Plant(
        orders=tuple(Order(f"J{j}", f"J{j}", 1, due=dues and dues[j]) for j in range(len(times))),
        routings=tuple(
            Routing(f"J{job}", f"S{step}", minutes, step, **cells)
            for job, row in enumerate(times)
            for step, minutes in enumerate(row, 1)
        ),
        machines=tuple(Machine(f"S{step + 1}", machines) for step in range(len(times[0]))),
        objectives=(objective,),
    )


def random_times(seed, jobs, steps):
    rng = Random(seed)
    return [[rng.randint(1, 99) for _ in range(steps)] for _ in range(jobs)]


def ends_without_waiting(times, order):
    free, ends = [0] * len(times[0]), {}
    for job in order:
        time = max(at - sum(times[job][:step]) for step, at in enumerate(free))
        free = [time := time + minutes for minutes in times[job]]
        ends[job] = time
    return ends


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_tour_finds_the_best_order_of_jobs_that_may_not_wait(objective):
    times, dues = random_times(1, 7, 4), [250, 600, 300, 450, 200, 500, 350]
    every = [ends_without_waiting(times, order) for order in permutations(range(7))]
    best = {
        "makespan": min(max(ends.values()) for ends in every),
        "tardiness": min(sum(max(0, ends[j] - dues[j]) for j in ends) for ends in every),
    }
    plant = flow_shop(times, objective=objective, dues=dues, max_wait_minutes=0.0)
    assert improved(tours.improve, plant, 200) == best[objective]


def test_lists_match_johnsons_rule_on_two_machines():
    times = random_times(2, 30, 2)
    first = second = 0
    for a, b in sorted(times, key=lambda row: -1 / row[0] if row[0] < row[1] else 1 / row[1]):
        first += a
        second = max(first, second) + b
    assert improved(lists.improve, flow_shop(times), 5000) == second


def test_stages_of_parallel_machines_come_near_their_bound():
    times = random_times(3, 60, 4)
    bound = max(
        sum(row[step] for row in times)
        + sum(sorted(sum(row[:step]) for row in times)[:3])
        + sum(sorted(sum(row[step + 1 :]) for row in times)[:3])
        for step in range(4)
    )
    result = solve(flow_shop(times, machines=3), method="search", iterations=100_000)
    assert bound / 3 <= result.measures["makespan"] <= 1.01 * bound / 3


@pytest.mark.parametrize("seed", range(25))
def test_the_decoder_times_lots_as_the_evaluator_does(seed):
    plant = random_plant(seed, without=(*HARD_LIMITS, "optional"), objectives=("makespan",))
    plant = replace(plant, changeovers=tuple(replace(c, tools=()) for c in plant.changeovers))
    if plant.tools:  # A changeover is on its machine's calendar, and work on the tools' too.
        plant = replace(
            plant, tools=tuple(replace(t, calendar="") for t in plant.tools), downtime=()
        )
    incumbent = dispatched(plant)
    problem, start = incumbent.problem, incumbent.schedule
    pair = decoders(problem, start, origin := 2 * float(start.measures[MAKESPAN]))
    walk = lists._walk(incumbent, pair, origin, new_rng(seed))
    anneal_lists(walk, 0.1, 30)
    order, tasks = walk.forward.floor.sequence[: len(walk.best_order)], walk.forward.tasks
    schedule = schedule_of(problem.shop, start, pair[0], order, tasks["way"][order])
    assert schedule.lots["end"] == pytest.approx(tasks["end"])
    assert check(plant, to_plan(problem, schedule)).ok


def best_loads(jobs, capacity, time=0.0, family=None):
    """The least weighted sum of ends on one oven, with 5 minutes to change the family."""
    costs = []
    for load in (load for n in range(capacity) for load in combinations(jobs, n + 1)):
        if len({job.product for job in load}) == 1:
            own = load[0].product
            start = max(time + 5 * (family not in (None, own)), *(job.release for job in load))
            end, rest = start + {"A": 40, "B": 25}[own], [j for j in jobs if j not in load]
            costs.append(end * sum(j.weight for j in load) + best_loads(rest, capacity, end, own))
    return min(costs, default=0.0)


@pytest.mark.parametrize("seed", range(3))
def test_loads_are_filled_and_ordered_as_brute_force_would(seed):
    rng = Random(seed)
    orders = [
        Order(f"J{n}", rng.choice("AB"), 1, 0, rng.randint(0, 90), 0, weight=rng.randint(1, 5))
        for n in range(6)
    ]
    plant = Plant(
        orders=tuple(orders),
        routings=(
            Routing("A", "oven", 0, minutes_fixed=40),
            Routing("B", "oven", 0, minutes_fixed=25),
        ),
        machines=(Machine("oven", load_capacity=3.0),),
        changeovers=(Changeover("A", "B", 5), Changeover("B", "A", 5)),
        objectives=("tardiness",),
    )
    assert improved(ovens.improve, plant, 1000) == best_loads(orders, 3)


@pytest.mark.parametrize("seed", range(25))
def test_the_graph_of_loads_keeps_the_evaluators_times(seed):
    rules = set(RULES) - {"operators", "transfers"}
    without = (*LIMITS, "optional", "tools", "shifts")
    plant = factory_plant(seed, rules=rules, without=without, objectives=("tardiness",))
    plant = replace(plant, routings=tuple(replace(r, wait_minutes=0.0) for r in plant.routings))
    incumbent = dispatched(plant)
    problem, start = incumbent.problem, incumbent.schedule
    graph = ovens._graph(problem, start, new_rng(seed))
    anneal_loads(graph, 1.0, 2000)
    schedule = ovens._schedule(problem.shop, start, graph.lots)
    assert schedule.lots["end"] == pytest.approx(graph.lots["end"], abs=0.01)
    assert check(plant, to_plan(problem, schedule)).ok


@pytest.mark.parametrize(("gains", "left"), [(0, 9750), (1, 8950), (2, 1000)])
def test_a_challenger_keeps_the_time_only_while_it_gains(monkeypatch, gains, left):
    given, incumbent = [], dispatched(generated_shop(60, 1))

    def challenger(incumbent, budget):
        given.append(budget.iterations)
        if len(given) <= gains:
            lists.improve(incumbent, budget)

    monkeypatch.setattr(race, "CHALLENGERS", [race.Challenger(bool, challenger, 0.9)])
    own = []
    race.race(lambda _, budget: own.append(budget.iterations), incumbent, Budget(1e9, 10_000))
    assert given == [250, 800, 8200][: gains + 1]
    assert own[-1] == left

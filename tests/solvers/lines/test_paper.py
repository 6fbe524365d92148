"""The paper's three methods, on a plant that can be worked by hand."""

from dataclasses import replace

import pytest

import shopwright
from benchmarks.lines import for_energy, line_plant
from shopwright.evaluate import check
from shopwright.model import (
    BadInput,
    Budget,
    Changeover,
    Downtime,
    Infeasible,
    Machine,
    NoPlanFound,
    Order,
    Plant,
    Progress,
    Routing,
    Tool,
)
from shopwright.solvers.lines import knapsack, lp, lp_knapsack, obstacles
from shopwright.solvers.lines import optimiser as auto

# A piece of p takes 1 kWh on `fast` and 0.5 on `slow`. The 20 of q take 20 kWh.
PLANT = Plant(
    (Order("P", "p", 110, done=10), Order("Q", "q", 20, due=20), Order("R", "p", 5, done=5)),
    (
        Routing("p", "fast", 1, kw=60),
        Routing("p", "slow", 2, kw=15),
        Routing("q", "fast", 1, kw=60),
    ),
)
METHODS = [lp.solve, knapsack.solve, lp_knapsack.solve, auto.solve]


def measured(plant, found):
    verdict = check(plant, found.plan)
    assert verdict.faults == ()
    return verdict.measures


@pytest.mark.parametrize("solve", [lp.solve, auto.solve])
@pytest.mark.parametrize(
    ("objective", "within", "best"),
    [("makespan", None, 80), ("energy", None, 70), ("energy", 100, 95), ("energy", 80, 100)],
)
def test_the_lp_is_optimal_in_time_and_in_energy(solve, objective, within, best):
    plant = replace(PLANT, objectives=(objective,), within=within)
    found = solve(plant, Budget())
    assert found.proved
    assert measured(plant, found)[objective] == pytest.approx(best)
    assert found.bounds[objective] == pytest.approx(best)


@pytest.mark.parametrize("solve", METHODS)
def test_the_default_objective_puts_the_due_order_first(solve):
    assert measured(PLANT, solve(PLANT, Budget()))["tardiness"] == 0


@pytest.mark.parametrize("solve", METHODS)
def test_a_finished_order_book_needs_no_lots(solve):
    assert solve(replace(PLANT, orders=PLANT.orders[2:]), Budget()).plan == ()


@pytest.mark.parametrize("solve", METHODS)
def test_an_impossible_limit_gives_the_shortest_time(solve):
    with pytest.raises(Infeasible, match=r"shortest possible time is 80 minutes.*orders P, Q on"):
        solve(replace(PLANT, within=79), Budget())


@pytest.mark.parametrize("solve", METHODS)
def test_a_limit_that_only_cut_pieces_could_meet_is_impossible(solve):
    plant = Plant((Order("P", "p", 3),), (Routing("p", "M", 10),), (Machine("M", 2),), within=16)
    with pytest.raises(Infeasible, match="shortest possible time is 20 minutes"):
        solve(plant, Budget())


def test_the_greedy_follows_urgency_and_room():
    # With 6 minutes a machine, P (2 of 9) is more urgent than Q (1 of 6) and takes `fast`. Then Q
    # (1 of 5) leads P (1 of 8). P's last piece finds room for 4 on `fast` and for 3 on `slow`.
    plant = replace(PLANT, orders=(Order("P", "p", 2), Order("Q", "q", 1)), within=6)
    lots = {(lot.order, lot.machine, lot.quantity) for lot in knapsack.solve(plant, Budget()).plan}
    assert lots == {("P", "fast", 2), ("Q", "fast", 1)}


def test_a_greedy_that_runs_out_of_room_does_not_call_the_limit_impossible():
    plant = line_plant(0, 10, 20)
    shortest = measured(plant, lp.solve(plant, Budget()))["makespan"]
    with pytest.raises(NoPlanFound, match="a plan exists"):
        knapsack.solve(replace(plant, within=shortest), Budget())


def test_the_second_stage_shortens_the_thriftiest_plan():
    first = lp_knapsack.first(PLANT, Budget())
    assert measured(PLANT, first)["energy"] == 70 and not first.proved
    assert measured(PLANT, first)["makespan"] == 200
    assert 80 <= measured(PLANT, lp_knapsack.second(PLANT, Budget(), first))["makespan"] < 200


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("vary", [lambda plant: plant, for_energy], ids=["time", "energy"])
def test_auto_is_near_the_bound_and_never_worse_than_the_paper(seed, vary):
    plant = vary(line_plant(seed, 31, 57))
    goal = plant.objectives[0]
    founds = [solve(plant, Budget(float("inf"), 10)) for solve in METHODS]
    figures = [measured(plant, found)[goal] for found in founds]
    bound = founds[-1].bounds[goal]
    assert bound <= figures[-1] <= min(1.001 * bound, min(figures) + 1e-6)


def ordered(**changes):
    return replace(PLANT, orders=(replace(PLANT.orders[0], **changes), *PLANT.orders[1:]))


def routed(**changes):
    return replace(PLANT, routings=(replace(PLANT.routings[0], **changes), *PLANT.routings[1:]))


@pytest.mark.parametrize(
    ("column", "plant"),
    [
        ("routings.step", routed(step=2)),
        ("routings.tools", replace(routed(tools=("T",)), tools=(Tool("T", 1),))),
        ("orders.release", ordered(release=1)),
        ("orders.deadline", ordered(deadline=500)),
        ("orders.after", ordered(after=("Q",))),
        ("orders.optional", replace(ordered(optional=True), within=500)),
        ("machines.calendar", replace(PLANT, machines=(Machine("slow", calendar="days"),))),
        ("changeovers.minutes", replace(PLANT, changeovers=(Changeover("q", "*", 5),))),
        ("value", replace(PLANT, objectives=("value",))),
    ],
)
def test_an_obstacle_is_refused_by_name(column, plant):
    assert obstacles(plant) == [column]
    for solve in METHODS:
        with pytest.raises(BadInput, match=column):
            solve(plant, Budget())


@pytest.mark.parametrize(
    ("column", "plant"),
    [
        ("orders.split", ordered(split=False)),
        ("orders.min_lot", ordered(min_lot=10)),
        ("routings.minutes_fixed", routed(minutes_fixed=1)),
        ("downtime.start", replace(PLANT, downtime=(Downtime(5, 6),))),
    ],
)
def test_only_auto_honours_lot_sizes_and_downtime(column, plant):
    assert shopwright.solve(plant, iterations=2000).status == "optimal"
    with pytest.raises(BadInput, match=column):
        lp.solve(plant, Budget())


@pytest.mark.parametrize(
    "plant",
    [
        ordered(after=("R",), release=-5, optional=True),
        replace(routed(step=2), progress=(Progress("P", 1, 110),)),
        replace(PLANT, downtime=(Downtime(-9, 0),), changeovers=(Changeover("x", "y", 5),)),
    ],
)
def test_what_does_not_bear_on_the_open_orders_is_no_obstacle(plant):
    assert obstacles(plant) == []
    assert check(plant, auto.solve(plant, Budget()).plan).ok

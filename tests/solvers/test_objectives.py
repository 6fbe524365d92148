"""Flow time, the longest delay, cost and weighted sums, and the breaking of ties."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

import shopwright
from shopwright import BadInput, check, solve
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Changeover, Lot, Machine, Order, Plant, Price, Routing
from shopwright.model.goal import parse_objectives
from shopwright.solvers.uncertainty import simulate
from tests.plants import HARD_LIMITS, random_plant

DAY = 1440
SUM = "tardiness+2*changeover"
ALTERNATING = Plant(
    (Order("a1", "A", 1, due=10), Order("b", "B", 1, due=40), Order("a2", "A", 1, due=100)),
    (Routing("A", "M", 10), Routing("B", "M", 10)),
    changeovers=(Changeover("*", "*", 20),),
)
LEVELS = ("flow_time", "max_tardiness", "cost", "3*max_tardiness+0.5*flow_time+changeover")


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("Tardiness + 30 * changeover, flow time", ("tardiness+30*changeover", "flow_time")),
        ("makespan*.5+late-orders", ("0.5*makespan+late_orders",)),
        ("1e3*cost", ("1000*cost",)),
    ],
)
def test_a_sum_has_one_spelling(text, levels):
    assert parse_objectives(text) == levels == parse_objectives(levels)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tardiness+", "not a weighted sum"),
        ("tardiness*makespan", "not a weighted sum"),
        ("tardiness+-2*makespan", "not a weighted sum"),
        ("2*(tardiness+makespan)", "not a weighted sum"),
        ("tardiness+0,5*makespan", "with a point"),
        ("tardiness+0*makespan", "has the factor 0"),
        ("tardiness+1e999*makespan", "has the factor 1e999"),
        ("tardiness+2*changover", "changeover"),
        ("tardiness+2*tardiness", "twice"),
        ("cost+value", "a level of its own"),
        ("2*cost,3*cost,4*cost,5*cost", "At most 3"),
    ],
)
def test_a_slip_in_a_sum_is_explained(text, words):
    with pytest.raises(BadInput, match=words):
        parse_objectives(text)


def test_cost_adds_machine_hours_days_late_days_held_and_energy():
    orders = (
        Order("late", "A", 1, due=60, late_cost=240, holding_cost=24),
        Order("early", "B", 1, due=1590, late_cost=999, holding_cost=7),
    )
    plant = Plant(
        orders,
        (Routing("A", "M", 120, kw=10), Routing("B", "M", 60)),
        (Machine("M", hourly_cost=40),),
        (Changeover("*", "*", 30),),
        tariff=(Price(0, 0.5), Price(DAY, 0.5)),
    )
    plan = (
        Lot("1", "late", "A", 1, "M", "", 1, 0, 0, 120),
        Lot("2", "early", "B", 1, "M", "", 1, 120, 150, 210),
    )
    measures = check(plant, plan).measures
    # 3.5 h of the machine, 1 h late, held for 2 h and for a day, and 20 kWh.
    assert measures["cost"] == pytest.approx(140 + 10 + 2 + 7 + 10)
    assert (measures["flow_time"], measures["max_tardiness"]) == (180, 60)
    assert "cost" not in check(ALTERNATING, ()).measures


def test_cost_needs_one_of_its_columns():
    with pytest.raises(BadInput, match="hourly_cost"):
        solve(ALTERNATING, objective="tardiness+cost")


@pytest.mark.parametrize("method", ["auto", "search", "cpsat"])
def test_a_sum_is_among_the_measures_under_its_text(method):
    result = solve(ALTERNATING, objective=SUM, method=method, iterations=2000)
    assert result.summary()["measures"][SUM] == 50
    assert simulate(result.plant, result.plan, 10).mean[SUM] == 50


def test_a_paper_method_refuses_a_sum_by_name():
    with pytest.raises(BadInput, match="a weighted sum"):
        solve(replace(ALTERNATING, changeovers=()), objective=SUM, method="lp")


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_front_takes_a_sum_as_an_axis(method):
    front = shopwright.front(ALTERNATING, f"{SUM},max_tardiness", method=method, iterations=2000)
    assert sorted(front.points.tolist()) == [[50, 10], [80, 0]]


def two_machines(seed):
    """Three orders of two steps, with all times in whole minutes below 5."""
    rng, orders, routings = Random(seed), [], []
    for name in "ABC":
        costs = {"late_cost": DAY * rng.randint(1, 4), "holding_cost": DAY * rng.randint(0, 2)}
        orders.append(Order(name, name, 1, due=rng.randint(3, 12), **costs))
        for step, machine in enumerate(rng.sample(["M1", "M2"], 2), 1):
            routings.append(Routing(name, machine, rng.randint(1, 4), step=step))
    return Plant(tuple(orders), tuple(routings))


def every_timetable(plant, horizon=20):
    """The start and end of each order, for all whole starts at which no lots overlap."""
    ways = []
    for first, second in zip(plant.routings[::2], plant.routings[1::2], strict=True):
        ways.append([])
        for start, then in product(range(horizon), repeat=2):
            if start + first.minutes_each <= then <= start + 9:
                busy = sum(
                    (2 ** int(row.minutes_each) - 1) << at + 32 * (row.machine == "M2")
                    for row, at in ((first, start), (second, then))
                )
                ways[-1].append((busy, (start, then + second.minutes_each)))
    for (one, a), (two, b) in product(*ways[:2]):
        if not one & two:
            yield from ((a, b, c) for three, c in ways[2] if not three & (one | two))


@pytest.mark.parametrize("seed", range(3))
def test_later_starts_reach_the_least_cost_of_all_timetables(seed):
    plant = two_machines(seed)
    charges = [
        {
            (start, end): o.late_cost * max(0, end - o.due)
            + o.holding_cost * (max(end, o.due) - start)
            for start, end in product(range(30), repeat=2)
        }
        for o in plant.orders
    ]
    least = min(charges[0][a] + charges[1][b] + charges[2][c] for a, b, c in every_timetable(plant))
    for method in ("search", "cpsat"):
        result = solve(plant, objective="cost", method=method, iterations=20_000)
        assert result.bound - 1e-6 <= least / DAY == pytest.approx(result.figure)


def test_the_search_holds_orders_back_from_a_queue():
    """Each order needs 1 + 10 minutes, and the slow machine has to work without a gap."""
    orders = tuple(Order(f"o{n}", "A", 1) for n in range(25))
    plant = Plant(orders, (Routing("A", "quick", 1), Routing("A", "slow", 10, step=2)))
    result = solve(plant, objective="makespan,flow_time", method="search", iterations=2000)
    assert (result.measures["makespan"], result.measures["flow_time"]) == (251, 25 * 11)


def with_costs(plant, rng):
    rates = {"late_cost": (0, 500, 2000), "holding_cost": (0, 100)}
    orders = (replace(o, **{k: rng.choice(v) for k, v in rates.items()}) for o in plant.orders)
    machines = (replace(row, hourly_cost=rng.choice((0, 30, 90))) for row in plant.machines)
    return replace(plant, orders=tuple(orders), machines=tuple(machines))


@pytest.mark.parametrize("seed", range(12))
def test_the_kernels_and_the_bounds_agree_with_the_checker(seed):
    plant = random_plant(seed, 6, without=HARD_LIMITS, objectives=LEVELS)
    plant = with_costs(plant, Random(seed))
    plant = replace(plant, routings=tuple(replace(row, spread=0) for row in plant.routings))
    result = solve(plant, objective=LEVELS[seed % 4 :], method="search", iterations=2000)
    played, known = simulate(plant, result.plan, 1).mean, bounds(plant, LEVELS)
    for name, figure in check(plant, result.plan).measures.items():
        if name in LEVELS:
            assert known[name] - 1e-6 <= figure == pytest.approx(played[name])


@pytest.mark.parametrize(("method", "count"), [("auto", 4), ("cpsat", 4), ("search", 24)])
def test_among_equal_plans_one_with_fewest_changeovers_is_chosen(method, count):
    orders = tuple(Order(f"o{n}", "AB"[n % 2], 1, due=9000 + n) for n in range(count))
    plant = replace(ALTERNATING, orders=orders, objectives=("tardiness",))
    result = solve(plant, method=method, iterations=100_000)
    assert (result.status, result.measures["changeover"]) == ("optimal", 20)


def test_among_equal_plans_one_with_fewest_lots_is_chosen():
    """The long order sets the makespan, so the short one need not stay split."""
    orders = Order("long", "A", 1), Order("short", "B", 10, release=1)
    routings = Routing("A", "M1", 100), Routing("B", "M2", 1), Routing("B", "M3", 1)
    plant = Plant(orders, routings, objectives=("makespan",))
    split = (
        Lot("1", "long", "A", 1, "M1", "", 1, 0, 0, 100),
        *(Lot(name, "short", "B", 1, name, "", 5, 1, 1, 6) for name in ("M2", "M3")),
    )
    assert len(solve(plant, warm_start=split, iterations=2000).plan) == 2

from dataclasses import replace

from shopwright import solve
from shopwright.report import Context
from shopwright.report.dispatch_lists import plan_sheets
from shopwright.report.parts import Table
from shopwright.report.plan_page import plan_page
from shopwright.report.units import chance
from tests.report.sample import result_of
from tests.report.test_plan_page import cells, parts
from tests.solvers.uncertainty.plants import GAMBLE

PROMISES = "Promised dates, the least sure first"


def test_each_promised_date_has_its_chance():
    result = solve(GAMBLE, method="edd")
    assert cells(parts(plan_page(result, Context()), Table)[PROMISES]) == [
        ["B", "20 min", "50%", "20 min", "11 min", "29 min"],
        ["A", "19 min", "100%", "10 min", "1 min", "19 min"],
    ]
    _, orders, *_ = plan_sheets(result, Context())
    assert [row[-3:] for row in orders.rows] == [[100, 1, 19], [50, 11, 29]]


def test_a_certain_plant_has_no_chances():
    assert PROMISES not in parts(plan_page(result_of(), Context()), Table)


def test_the_bound_stands_beside_the_expectation_and_prices_beside_the_machines():
    result = replace(solve(GAMBLE, method="edd", hedge=True), bound=40.5, prices={"M": 7.0})
    tables = parts(plan_page(result, Context()), Table)
    expected, on_means, *_ = cells(tables["Measures"])
    assert (expected[3:], on_means[3:5]) == (["405", "40.5", "90%"], ["0", "0"])
    assert cells(tables["Machine prices, the bottleneck first"]) == [["M", "7"]]


def test_a_risk_is_never_rounded_away():
    assert [chance(share) for share in (0.5, 0.998, 1)] == ["50%", ">99%", "100%"]

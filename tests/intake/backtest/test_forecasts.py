"""Forecasts and their scores, on logs small enough to work out by hand."""

from math import exp, log, sqrt

import pytest
from pytest import approx

from shopwright.intake.backtest import Dates, backtest
from shopwright.intake.learn import complete, learn
from shopwright.model import BadInput
from shopwright.tables import Settings, build_plant
from tests.intake.learn.logs import SHIFT, ingested, learned, run, shifts

DATE = 10 * SHIFT
FORECAST = ["step", "machine", "tool", "level", "not_forecast"]
FORECAST += [f"{n}_{u}" for n in ("learned", "low", "high", "plain") for u in ("hours", "kwh")]


def looked_back(least_hours=0, horizon=100 * SHIFT, **tables):
    return backtest(
        ingested(**tables), Settings(calibrate=False), Dates((DATE,), horizon), least_hours
    )


def test_errors_of_hours_and_energy_beside_master_data():
    """It learns 1 min a piece and 10 kW. Three orders of 480 pieces take 8, 10 and 16 h."""
    later = [
        run(DATE + 1000 * n, DATE + 1000 * n + 60 * hours, 480, order=f"O{n}", kwh=10.0 * hours)
        for n, hours in enumerate([8, 10, 16])
    ]
    master = [{"product": "A", "machine": "M1", "minutes_each": 0.75, "kw": 5.0}]
    found = looked_back(runs=shifts([470, 490] * 5, kwh=80.0) + later, master=master)
    hours, energy = found.summary["hours"], found.summary["energy"]
    errors = {"runs": 3, "median_error": 0.2, "weighted_error": 10 / 34, "total_error": -10 / 34}
    expected = approx(errors | {"intervals": 3, "coverage": 1 / 3}, abs=1e-6)
    assert hours["learned"] == expected and energy["learned"] == expected
    assert hours["plain"] == approx(errors, abs=1e-6)
    assert (hours["master"]["median_error"], energy["master"]["median_error"]) == (0.4, 0.7)


def test_a_run_is_forecast_as_the_planner_would_plan_it():
    past = []
    for n, minutes in enumerate([90, 100, 110, 100]):
        past.append(run(200 * n, 200 * n + 30, 0, kind="setup", order=f"O{n}"))
        past.append(run(200 * n + 30, 200 * n + 30 + minutes, 100, order=f"O{n}"))
    later = [run(DATE, DATE + 40, 0, "", kind="setup"), run(DATE + 40, DATE + 250, 200, order="P")]
    known = ingested(runs=past, orders=[{"order": "P", "product": "A", "quantity": 200}])
    (routing,) = build_plant(
        complete(known, learn(known, Settings()), Settings()), Settings()
    ).routings
    row = looked_back(runs=past + later).runs.squeeze()
    assert routing.minutes_fixed + 200 * routing.minutes_each == approx(230)
    assert (row["hours"] * 60, row["learned_hours"] * 60) == approx((250, 230))
    # Four lots: the rate's error is half of the spread, and Student's 90% point is 1.638.
    of_lots = log(1 + routing.spread**2)
    reach = 1.638 * sqrt(of_lots + routing.spread**2 / 4)
    assert routing.spread == approx(sqrt(0.02 / 3))
    assert row["high_hours"] * 60 == approx(230 * exp(reach - of_lots / 2), rel=1e-3)
    assert row["low_hours"] * 60 == approx(230 * exp(-reach - of_lots / 2), rel=1e-3)


def test_a_typed_routing_is_scored_as_typed_and_a_tool_picks_its_mode():
    past = shifts([480] * 5, tool="T1") + shifts([240] * 5, 5, tool="T2")
    later = [*shifts([240], 10, tool="T2"), *shifts([100], 10, product="B", machine="M2")]
    typed = [{"product": "B", "machine": "M2", "minutes_each": 3.0}]
    runs = looked_back(runs=past + later, routings=typed).runs
    assert runs[["learned_hours", "level"]].to_numpy().tolist() == [[8, "own"], [5, "typed"]]


def test_nothing_after_the_date_bears_on_a_forecast():
    def order(name, first, operations, good=480, machine="M1"):
        more = {"order": name, "machine": machine, "tool": "T1"}
        return [
            run(
                (first + n) * SHIFT, (first + n + 1) * SHIFT, good + 7 * first, operation=op, **more
            )
            for n, op in enumerate(operations)
        ]

    past = [row for n in range(4) for row in order(f"O{n}", 2 * n, ["cut", "bend"])]
    past += order("typo", 8, ["cut"], good=1480)
    probe = [run(DATE, DATE + SHIFT, 500, machine="m 1", order="probe", operation="cut")]
    power = [{"machine": "M1", "time": time, "kw": 10.0} for time in range(0, DATE, 15)]
    # What would make the typo usual, reverse the steps, respell the machine and add a tool.
    route = ["wash", "bend", "cut"]
    future = [r for n in range(40) for r in order(f"F{n}", 12 + 3 * n, route, 600, "m 1")]
    future[-1]["tool"] = "T2"
    future.append(run(DATE - 700, DATE + 1, 90, order="across", operation="cut"))
    surge = [{"machine": "M1", "time": time, "kw": 900.0} for time in range(DATE, 9 * DATE, 5)]

    calm = looked_back(runs=past + probe, power=power)
    wild = looked_back(runs=past + probe + future, power=power + surge, horizon=2 * SHIFT)
    assert calm.runs["learned_kwh"].item() == approx(10 * 500 * 8 / 501)
    assert wild.runs[FORECAST].equals(calm.runs[FORECAST])
    assert wild.summary["rows_left_out"]["across_a_date"] == 1
    assert [row.row for row in learned(runs=past).rejected] == [10]
    assert 10 not in [row.row for row in learned(runs=past + future).rejected]


def test_runs_that_cannot_be_forecast_are_counted_and_listed():
    past = shifts([480] * 5, tool="T1") + shifts([480] * 5, 5, tool="T2")
    later = [
        *shifts([480], 10, tool="T1", order="fine"),
        *shifts([480], 11, product="new"),
        *shifts([480], 12, machine="M9"),
        *shifts([480], 13, tool="T3"),
        *shifts([0], 14, tool="T1", order="empty"),
        *shifts([480], 15, tool="T1", operation="rework"),
        *shifts([480], 10, tool="T1", order="fine"),
        run(16 * SHIFT, 16 * SHIFT + 60, 60, tool="T1", order="short"),
    ]
    found = looked_back(2, runs=past + later)
    assert found.summary["runs"] == {"forecast": 1, "not_forecast": 5, "too_short": 1}
    assert found.summary["rows_left_out"] == {"across_a_date": 0, "rejected": 1}
    assert found.runs.sort_values("start")["not_forecast"].tolist() == [
        "",
        "their product had no routing",
        "their machine had no routing for that step",
        "the log does not tell their mode",
        "they made no good pieces",
        "their operation was no step of the product",
    ]


def test_a_horizon_without_runs_scores_nothing():
    found = looked_back(horizon=SHIFT, runs=shifts([480] * 10) + shifts([480], 30))
    assert (found.summary["hours"], len(found.runs)) == ({}, 0)


def test_dates_go_back_from_the_end_while_a_horizon_of_history_is_left():
    assert Dates(horizon=20).within(0, 100, None) == ([20, 40, 60, 80], 20)
    assert Dates(horizon=20, every=5, count=3).within(0, 100, None) == ([70, 75, 80], 20)
    assert Dates().within(0, 10 * 1440, None) == ([4 * 1440, 7 * 1440], 3 * 1440)
    with pytest.raises(BadInput, match="too short"):
        Dates(horizon=60).within(0, 100, None)
    with pytest.raises(BadInput, match="Nothing lies after the last --at"):
        Dates((50, 100)).within(0, 100, None)

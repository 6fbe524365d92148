from dataclasses import replace

import pandas as pd

from shopwright.model import Order, Plant, Routing
from shopwright.report import Context, write_report
from shopwright.report.parts import MOST_ROWS, Notes, Plot, Table
from shopwright.report.plan_page import plan_page
from shopwright.tables import Settings
from tests.report.sample import PLAN, PLANT, result_of


def parts(page, kind):
    return {p.title: p for s in page.sections for p in s.parts if isinstance(p, kind)}


def cells(table):
    return [
        [
            c.show(v) if c.show and v is not None else v
            for c, v in zip(table.columns, r, strict=True)
        ]
        for r in table.rows
    ]


def test_it_opens_on_what_is_late_in_the_plants_time():
    first = plan_page(result_of(), Context()).sections[0]
    assert first.heading == "1 of 3 orders will be late"
    when = ["Mon 05 Jan 2026, 18:00", "Tue 06 Jan 2026, 09:15", "15 h 15 min"]
    assert cells(first.parts[1]) == [["o2", "B", "30", "2", *when]]


def test_measures_stand_beside_their_bound_and_a_baseline():
    context = Context(baselines={"edd": {"tardiness": 2400}})
    table = parts(plan_page(result_of(bound=915), context), Table)["Measures"]
    figures = ["30 h 30 min (1,830 min)", "15 h 15 min (915 min)", "50%", "40 h (2,400 min)"]
    assert cells(table)[0][3:] == figures


def test_late_orders_stand_beside_the_best_rules_unless_they_are_weighted():
    def cards(plant):
        context = Context(baselines={"edd": {"late_orders": 2}})
        first = plan_page(replace(result_of(), plant=plant), context).sections[0]
        return {card.label: card.figure for card in first.parts[0].cards}

    even = replace(PLANT, orders=tuple(replace(order, weight=1) for order in PLANT.orders))
    assert (cards(even)["Orders late"], cards(even)["Late with edd"]) == ("1", "2")
    assert "Late with edd" not in cards(PLANT)


def test_load_counts_only_open_time():
    table = parts(plan_page(result_of(), Context()), Table)["Machines"]
    assert cells(table) == [
        ["M2", "100%", "2", "4.8", "0.5", "0.0", "40.0"],
        ["M10", "6.6%", "1", "1.7", "0.0", "23.6", "5.0"],
        ["spare", "0%", "0", "0.0", "0.0", "25.2", "0.0"],
    ]


def test_it_names_the_limits_that_the_tables_leave_out():
    notes = " ".join(parts(plan_page(result_of(), Context()), Notes)["Left out of the model"].notes)
    assert "No downtime" in notes
    assert "No shifts" not in notes


def test_declined_orders_are_listed():
    extra = Order("o5", "A", 9, optional=True, deadline=1)
    result = result_of(replace(PLANT, orders=(*PLANT.orders, extra)), PLAN)
    assert parts(plan_page(result, Context()), Table)["Declined orders"].rows == [
        ("o5", "A", 9, 1, 0)
    ]


def test_a_plant_with_nothing_to_make_has_a_report(tmp_path):
    plant = Plant((Order("o1", "A", 1, done=1),), (Routing("A", "M", 1),))
    write_report(tmp_path / "report.html", result_of(plant, ()))
    assert "There is nothing to make" in (tmp_path / "report.html").read_text("utf-8")


def test_the_whole_context_is_shown_and_long_tables_say_what_they_omit(tmp_path):
    tally = {"source": ["a", "b"], "read": [9000, 5], "used": [7000, 5]}
    context = Context(
        run="run-17",
        data_version="abc123",
        settings=Settings(name="Works", simulated=True, notes=["Resin never runs out."]),
        ledger=pd.DataFrame(tally | {"filtered": [999, 0], "rejected": [1001, 0]}),
        rejected=pd.DataFrame({"row": range(MOST_ROWS + 1), "reason": "ends before it starts"}),
        learned=pd.DataFrame({"product": ["A", "B"], "hours_seen": [12.34, None]}),
        changes=[("Newly late", pd.DataFrame({"order": ["o2"]}))],
    )
    write_report(tmp_path / "report.html", result_of(), context)
    html = (tmp_path / "report.html").read_text("utf-8")
    shown = ["Works", "run-17", "abc123", "Simulated data", "Resin never runs out.", "Newly late"]
    shown += ["<strong>9,005<", ">12.34<", "The first 2,000 of 2,001 rows", "rejected.csv"]
    assert [text for text in shown if text not in html] == []
    assert html.count("ends before it starts") == MOST_ROWS


def test_a_layer_keeps_its_place_and_so_its_colour_when_another_is_empty():
    plot = Plot.stacked("Load", "hours", ["M"], {"Work": [1], "Changeover": [0], "Free": [2]})
    assert [trace["visible"] for trace in plot.traces] == [True, False, True]

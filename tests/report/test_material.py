"""The material of `tests.bike_shop` in the report and the workbook."""

from datetime import date, datetime

import pytest
from python_calamine import CalamineWorkbook

import shopwright
from shopwright.model import Found
from shopwright.report import Context, write_report, write_workbook
from shopwright.report.plan_page import plan_page
from shopwright.report.supplies import Supplies
from shopwright.solvers.solve import conclude
from tests import bike_shop
from tests.bike_shop import ITEM, PLAN


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    plant = shopwright.read(bike_shop.make_plant(tmp_path_factory.mktemp("bikes")))
    return conclude(plant, "auto", Found(PLAN))


def test_shortages_come_first(result):
    assert [
        (b.item, b.state, b.needed, b.missing, b.runs_out, b.order_by)
        for b in Supplies(result).balances
    ] == [
        ("lamp", "missing", 0, 3 + 4 - 2, None, None),
        (ITEM, "to buy", 448, 0, 2880, 0),
        ("bell", "on order", 5, 0, 600, None),
        ("wheel", "to make", 20, 0, 2908, None),
        ("grease", "assumed", 14, 0, 2880, None),
    ]


def test_an_orders_tree_has_what_comes_last_first(result):
    assert [(w.depth, w.item, w.quantity, w.source) for w in Supplies(result).tree("A")] == [
        (0, "wheel", 14, "lot"),
        (1, ITEM, 448, "purchase"),
        (1, "grease", 14, "assumed"),
        (0, "wheel", 6, "stock"),
    ]


def test_the_report_opens_on_blocked_orders_and_says_what_is_assumed(result, tmp_path):
    blocked, late, *_ = plan_page(result, Context()).sections
    assert blocked.heading == "2 orders can never get their material"
    assert blocked.parts[0].rows == [
        ("B", "lit", 3, 500, "lamp", 1),
        ("D", "lit", 4, 900, "lamp", 2),
    ]
    assert late.heading == "2 of 2 orders will be late"
    assert "It assumes that there is enough of 1 component." in late.lead
    write_report(tmp_path / "report.html", result)
    html = (tmp_path / "report.html").read_text()
    assert "448 of &lt;i&gt;spoke&lt;/i&gt;: to be ordered by Mon 05 Jan 2026, 06:00" in html
    assert ITEM not in html


def test_the_workbook(result, tmp_path):
    write_workbook(tmp_path / "plan.xlsx", result)
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    rows = {name: book.get_sheet_by_name(name).to_python()[3:] for name in book.sheet_names}
    monday, wednesday = datetime(2026, 1, 5, 6), datetime(2026, 1, 7, 6)
    assert [(row[0], row[8]) for row in rows["Orders"]] == [
        *(("B", "blocked"), ("D", "blocked"), ("A", "late"), ("C", "late")),
        ("wheel@A", "proposed"),
    ]
    assert rows["Purchases"] == [[monday, ITEM, 500, wednesday, "wheel@A"]]
    assert rows["Stock"][1] == [ITEM, wednesday, 500, 448, 52, -448]
    assert rows["Needs by day"][:2] == [
        [date(2026, 1, 5), "bell", 5],
        [date(2026, 1, 7), ITEM, 448],
    ]
    assert ["A", 2, f"    {ITEM}", 448, "to be bought"] in [row[:5] for row in rows["Waits for"]]

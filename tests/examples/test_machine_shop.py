"""The made-up machine shop, from its exports. What is expected is worked out from the files."""

import csv
import re
from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from pathlib import Path
from shutil import copytree
from statistics import median

import pytest

from shopwright import read, solve
from shopwright.intake.onboarding.sources_file import written_sources
from shopwright.model.kept import ends_of
from shopwright.model.totals import totals
from tests.apps.cli.commands import shopwright

EXAMPLE = Path(__file__).parents[2] / "examples/machine_shop"
RAW = EXAMPLE / "data/raw"
ANSWERS = {"times": "order", "outside_days": "working", "priority": "A"}
OF_THE_PLAN = {"zone": "Europe/Berlin", "start": "2026-03-23T06:00"}


def rows(name):
    return list(csv.DictReader((RAW / name).read_text().splitlines()))


ORDERS = {row["Work Order"]: row for row in rows("work_orders.csv")}
OPEN = {
    (row["Work Order"], int(row["Op No"])): row
    for row in rows("operations.csv")
    if row["Op Status"] != "Complete"
}


def pieces_left(row):
    return int(ORDERS[row["Work Order"]]["Order Qty"]) - int(row["Qty Complete"])


def run_hours(row):
    """An oven's hours are those of a load, whatever is in it."""
    share = pieces_left(row) / int(ORDERS[row["Work Order"]]["Order Qty"])
    return float(row["Run Hrs"]) * (1 if row["Work Centre"] == "HT" else share)


def init(folder, **answers):
    flags = [part for pair in answers.items() for part in ("--answer", "=".join(pair))]
    return shopwright("init", folder, "--from", RAW, *flags)


@pytest.fixture(scope="module")
def plant():
    return read(EXAMPLE)


def test_five_answers_give_the_example(tmp_path, plant):
    asked = init(tmp_path).stdout.partition("Questions.")[2]
    assert asked.count("--answer") == 5
    assert all(f"--answer {name}=" in " ".join(asked.split()) for name in ANSWERS | OF_THE_PLAN)
    first = (tmp_path / "params/sources.yaml").read_text()
    assert "Questions." not in init(tmp_path, **ANSWERS, **OF_THE_PLAN).stdout
    assert (tmp_path / "data/former/sources.yaml").read_text() == first
    assert written_sources(tmp_path) == written_sources(EXAMPLE)
    assert read(tmp_path).orders[0].shown == (("Description", "final"), ("Sales Order", "SO-900"))
    assert read(tmp_path).orders == plant.orders and read(tmp_path).clock == plant.clock


def test_the_open_work_is_that_of_the_files(plant):
    assert {(r.for_order, r.step): r.machine for r in plant.routings} == {
        step: row["Work Centre"] for step, row in OPEN.items()
    }
    hours, setups = Counter(), {}
    for row in OPEN.values():
        hours[row["Work Centre"]] += run_hours(row) + 24 * int(row["Subcontract Days"] or 0)
        if row["Machine"] in setups:  # Of two on one machine, the later row goes on.
            hours[row["Work Centre"]] += setups[row["Machine"]]
        if row["Machine"]:
            setups[row["Machine"]] = float(row["Setup Hrs"])
        else:
            hours[row["Work Centre"]] += float(row["Setup Hrs"])
    found = totals(plant)
    assert (found.orders, found.operations) == (150, 563)
    assert found.hours == pytest.approx(hours)
    assert {o.order: (o.product, o.feeds, o.weight) for o in plant.orders} == {
        name: (row["Part No"], row["Parent WO"], "CBA".index(row["Priority"]) + 1)
        for name, row in ORDERS.items()
    }


def test_its_orders_wait_for_their_purchase_orders(plant):
    result = solve(plant, method="edd")
    starts = {(lot.order, lot.step): plant.clock.moment(lot.start).date() for lot in result.plan}
    due = {row["For Work Order"]: row["Delivery Date"] for row in rows("purchase_orders.csv")}
    needs = rows("material_requirements.csv")
    for order, step in ((row["Work Order"], int(row["Op No"])) for row in needs):
        assert starts[order, step] >= date.fromisoformat(due[order])
    assert {(peg.order, peg.item): peg.quantity for peg in result.material.pegs} == pytest.approx(
        {(row["Work Order"], row["Item"]): int(row["Qty Required"]) for row in needs}
    )


def test_a_complete_operation_does_not_need_its_material_again(tmp_path):
    """The ERP has closed the purchase order, and still lists the requirement."""
    raw = copytree(EXAMPLE, tmp_path / "shop") / "data/raw"
    for name, old, new in [
        ("operations.csv", r"(WO-41007,10,.*),Open,", r"\1,Complete,"),
        ("purchase_orders.csv", r"PO-7000,.*\n", ""),
    ]:
        text, count = re.subn(old, new, (raw / name).read_text())
        assert count == 1
        (raw / name).write_text(text)
    later = read(tmp_path / "shop")
    assert not later.blocked and len(later.bom) == 41


HOLIDAYS = {date(2026, 4, 3), date(2026, 4, 6), date(2026, 5, 1)}
EARLY, LATE, DAY = ((6, 10), (10.5, 14)), ((14, 18), (18.5, 22)), ((7, 12), (12.5, 15.5))
HOURS = dict.fromkeys(("SAW", "TURN", "MILL", "GRIND"), EARLY + LATE)
HOURS |= dict.fromkeys(("DRILL", "ASSY", "QC"), DAY) | dict.fromkeys(("HT", "PLATE"), ((0, 24),))
SKILLS = ["TURN", "TURN MILL", "MILL GRIND", "MILL", "TURN GRIND", "MILL", "TURN MILL"]
"""Of OP-1 to OP-7. The first four work the early shift."""


def open_hours(start, end, hours, weekdays=5):
    """Between two moments, which are on the plant's clock. No clock changes on a weekday."""
    days = (start.date() + timedelta(n) for n in range((end.date() - start.date()).days + 1))
    total = 0
    for day in (day for day in days if day.weekday() < weekdays and day not in HOLIDAYS):
        for span in hours:
            opens, closes = (
                datetime.combine(day, time(), start.tzinfo) + timedelta(hours=h) for h in span
            )
            first, last = max(opens, start), min(closes, end)
            total += max(last.timestamp() - first.timestamp(), 0) / 3600
    return total


def test_the_median_order_ends_its_buffer_before_it_is_due(plant):
    """A due date is a day's end, so two days before it the inspection has been shut for hours."""
    ends = ends_of(solve(plant, method="edd").plan)
    assert 2 <= median((o.due - ends[o.order]) / 1440 for o in plant.orders) < 3.5


def test_its_plan_keeps_what_the_files_say(plant):
    plan, at = solve(plant, method="edd").plan, plant.clock.moment
    lots = {(lot.order, lot.step): lot for lot in plan}
    assert len(plan) == 563 and lots.keys() == OPEN.keys()
    loads = defaultdict(list)
    for (order, step), lot in lots.items():
        row, centre = OPEN[order, step], lot.machine.partition("#")[0]
        assert (centre, lot.quantity) == (row["Work Centre"], pieces_left(row))
        goes_on = (
            row["Machine"]
            and row is [r for r in OPEN.values() if r["Machine"] == row["Machine"]][-1]
        )
        work = run_hours(row) + 24 * int(row["Subcontract Days"] or 0)
        work += 0 if goes_on else float(row["Setup Hrs"])
        if row["Machine"]:
            assert lot.machine == row["Machine"].replace("-", "#")
            ahead = [o for o in plan if o.machine == lot.machine and o.start < lot.start]
            assert [OPEN[o.order, o.step]["Op Status"] for o in ahead] == ["Started"] * (
                not goes_on
            )
        spans = [(lot.start, lot.end)]
        if row["Skill"]:
            spans = [(stint.start, stint.end) for stint in lot.operators]
            for stint in lot.operators:
                number = int(stint.operator.removeprefix("OP-"))
                assert row["Skill"] in SKILLS[number - 1]
                ends = at(stint.start), at(stint.end)
                assert open_hours(*ends, LATE if number <= 4 else EARLY) == pytest.approx(0)
        weekdays = 7 if centre == "HT" else 5
        worked = sum(open_hours(at(a), at(b), HOURS[centre], weekdays) for a, b in spans)
        assert worked == pytest.approx(work, abs=1e-4)
        later = (
            each
            for (o, s), each in lots.items()
            if o == ORDERS[order]["Parent WO"] or (o == order and s > step)
        )
        assert all(each.start >= lot.end - 1e-6 for each in later)
        if centre == "HT":
            loads[lot.start].append(ORDERS[order])
    for orders in loads.values():
        assert len({order["Material Group"] for order in orders}) == 1
        assert sum(int(order["Weight kg"]) for order in orders) <= 400

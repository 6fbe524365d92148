"""The made-up machine shop, from its exports. What is expected is worked out from the files."""

import csv
from collections import Counter
from pathlib import Path

import pytest

from shopwright import read
from shopwright.intake.onboarding.sources_file import written_sources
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

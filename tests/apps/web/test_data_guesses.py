"""Guessed sources on the Data page: statuses in the matcher, and orders' own operations."""

import re

import pytest

from shopwright import read
from shopwright.intake.onboarding.sources_file import written_sources
from shopwright.model.totals import totals
from tests.apps.web.data_api import DATA, change, upload
from tests.examples.test_machine_shop import ANSWERS, RAW
from tests.intake.onboarding.test_other_planners_files import HERE

pytestmark = pytest.mark.usefixtures("reader_in_process")


def test_the_matcher_keeps_the_statuses_that_a_source_has_seen(empty):
    upload(empty, "book.csv", "Order,Item,Qty,Status\nA,a,1,Open\nB,b,2,Hold\nC,c,3,Closed")
    change(empty, "POST", "/suggestions")
    seen = empty.get(f"{DATA}/mapping", params={"table": "orders", "index": 0}).json()["mapping"]
    assert seen["leave_out"] == {"Status": ["Closed"]}
    change(empty, "PUT", "/mapping", **seen | {"leave_out": {"Status": ["Hold"]}})
    where = written_sources(empty.plant)["orders"][0]["where"]
    assert where == {"Status": {"not": ["Hold"], "seen": ["Open", "Closed"]}}


def test_a_book_and_its_operations_are_used_together(empty):
    for path in sorted((HERE / "exports/erpnext").iterdir()):
        upload(empty, path.name, path.read_bytes())
    change(empty, "POST", "/suggestions")
    change(empty, "PUT", "/settings", start="2026-04-01")
    assert totals(read(empty.plant)).hours == pytest.approx({"Press Brake": 5, "Punch Press": 2})


def test_operations_that_are_matched_by_hand_bring_their_progress(empty):
    upload(empty, "orders.csv", "WO,Part,Qty\nW1,gear,10\nW2,pin,20")
    steps = "W1,10,saw,6,10\nW1,20,mill,12,5\nW2,10,saw,3,0"
    upload(empty, "ops.csv", f"WO,Op,Work Center,Min per piece,Qty Complete\n{steps}")
    for table, file in (("orders", "orders.csv"), ("routings", "ops.csv")):
        origin = {"table": table, "file": f"data/raw/{file}"}
        seen = empty.get(f"{DATA}/mapping", params=origin).json()["mapping"]
        change(empty, "PUT", "/mapping", **seen)
    assert totals(read(empty.plant)).hours == pytest.approx({"saw": 1, "mill": 1})


def test_a_machine_shops_next_export_follows_the_first(empty):
    for path in sorted(RAW.iterdir()):
        upload(empty, path.name, path.read_bytes())
    change(empty, "POST", "/suggestions", answers=ANSWERS)
    change(empty, "PUT", "/settings", start="2026-03-30T06:00")
    book, steps = ((RAW / name).read_text() for name in ("work_orders.csv", "operations.csv"))
    steps = re.sub(r"(?m)^(WO-41003,.*),Open,", r"\1,Complete,", steps)
    steps = re.sub(r"(?m)^(WO-41004,10,.*),Open,", r"\1,Started,", steps)
    upload(empty, "work_orders_w14.csv", book + "WO-9,P-9,part,5,2026-05-04,A,,,C45,50,Released\n")
    upload(empty, "operations_w14.csv", steps + "WO-9,10,HT,Hardening oven,0,6,0,Open,,,\n")
    upload(empty, "master_w14.xlsx", (RAW / "master.xlsx").read_bytes())
    change(empty, "POST", "/suggestions")
    plant = read(empty.plant)
    assert (totals(plant).orders, totals(plant).operations) == (150, 563 - 3 + 1)
    assert (plant.routings[-1].minutes_fixed, plant.routings[-1].load_each) == (360, 10)
    assert not re.search(r"(work_orders|operations|master)\.", str(written_sources(empty.plant)))

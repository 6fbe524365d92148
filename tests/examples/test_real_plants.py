"""The mappings on the published data. Expected figures are counts made directly from the files."""

from collections import defaultdict

import pandas as pd
import pytest
from pytest import approx

import shopwright
from benchmarks.plants import plant_folder
from shopwright.intake.learn import complete, learn
from shopwright.model.work import open_jobs
from shopwright.report.supplies import Supplies
from shopwright.tables import build_plant, ingest, read_settings
from tests.shared import SHARED, needs

DAY = 1440


def study(name):
    with plant_folder(name) as folder:
        settings = read_settings(folder)
        ingested = ingest(folder, settings)
        return ingested, learn(ingested, settings), settings


def plant_of(ingested, learned, settings):
    return build_plant(complete(ingested, learned, settings), settings)


@needs("data/moulding")
@needs("data/moulding_materials")
class TestMoulding:
    @pytest.fixture(scope="class")
    @staticmethod
    def studied():
        return study("moulding")

    @pytest.fixture(scope="class")
    @staticmethod
    def plant(studied):
        return plant_of(*studied)

    def test_the_open_order_book(self, plant):
        jobs = open_jobs(plant)
        assert len(jobs) == 68
        assert sum(job.operations[0].quantity for job in jobs) == 5_432_786
        assert sum(job.order.due <= 0 for job in jobs) == 4

    def test_every_report_is_accounted_for(self, studied):
        reports = pd.DataFrame(studied[1].ledger).query("table == 'runs'")
        assert reports["read"].sum() == 2134
        assert reports[["used", "rejected"]].sum().sum() == 1385 - 35  # 35 name no item.

    def test_every_routing_holds_a_mould_that_fits_its_machine(self, plant):
        master = SHARED / "data/moulding/master"
        moulds = pd.read_excel(master / "moldInfo.xlsx", index_col="moldNo", engine="calamine")
        presses = pd.read_excel(master / "machineInfo.xlsx", index_col=0, engine="calamine")
        for routing in plant.routings:
            fits = str(moulds["machineTonnage"][routing.family]).split("/")
            assert routing.tools == (routing.family,)
            assert str(presses["machineTonnage"][routing.machine]) in fits
        assert {tool.count for tool in plant.tools} == {1}
        modes = {routing.mode for routing in plant.routings if routing.product == "10315M"}
        assert modes == {"20101IBE-M-001", "20101IBE-M-002"}

    def test_what_is_mounted(self, plant):
        mounted = {machine.machine: machine.family for machine in plant.machines}
        assert mounted["NO.01"] == "14000CBQ-M-001"
        assert mounted["NO.06"] == "12005CBQ-M-002"  # Changed within the last shift.
        assert mounted["NO.10"] == "no mould"

    def test_days_off_and_new_machines(self, plant):
        days_off = [row for row in plant.downtime if not row.machine and row.end > 0]
        assert [(row.start - 360) / DAY + 2 for row in days_off] == [1, 5, 6, 13, 20, 27]
        assert {row.end - row.start for row in days_off} == {DAY}
        late = {row.machine: row.end for row in plant.downtime if row.machine and row.end > 0}
        assert late == dict.fromkeys(["NO.10", "NO.11"], 13 * DAY + 360)

    def test_a_rule_plans_it(self, plant):
        result = shopwright.solve(plant, method="edd")
        assert sum(lot.quantity for lot in result.plan) == 5_432_786
        assert result.measures["late_orders"] >= 4

    def test_its_resin_is_that_of_the_recipes(self, plant):
        path = SHARED / "data/moulding_materials/itemCompositionSummary.xlsx"
        recipes = pd.read_excel(path, engine="calamine").drop_duplicates("itemCode")
        kg = recipes.set_index("itemCode").filter(like="Quantity").sum(axis=1) / 10_000
        result, days = shopwright.solve(plant, method="edd"), defaultdict(float)
        for lot in result.plan:
            days[plant.clock.moment(lot.start).date()] += lot.quantity * kg.get(lot.product, 0)
        found = pd.DataFrame(Supplies(result).needs_by_day).groupby(0)[2].sum()
        assert found.to_dict() == approx({day: need for day, need in days.items() if need})
        assert found.sum() == approx(13_000, rel=0.05)


@needs("data/bicycles")
def test_the_bicycles_are_planned_through_every_level():
    with plant_folder("bicycles") as folder:
        plant = shopwright.read(folder)
    lines = (SHARED / "data/bicycles/BillOfMaterials.csv").read_text().splitlines()
    current = [row for line in lines if (row := line.split("\t"))[1] and not row[4]]
    assert (len(plant.bom), len(plant.stock)) == (len(current), 1069)
    supplies = Supplies(shopwright.solve(plant, method="edd"))
    assert not supplies.lacks and "assumed" not in {each.state for each in supplies.balances}
    deepest = max(wait.depth for order in plant.orders for wait in supplies.tree(order.order))
    assert deepest + 1 == max(int(row[6]) for row in current) == 4  # The bicycles are level 0.


@needs("data/machining")
def test_machining_learns_steps_alternatives_and_setups():
    plant = plant_of(*study("machining"))
    steps = defaultdict(list)
    for routing in plant.routings:
        if routing.product == "Cable Head":
            steps[routing.step].append(routing)
    turning, inspection, marking, *_, packing = (steps[step] for step in sorted(steps))
    assert len(turning) > 2
    assert max(routing.minutes_fixed for routing in turning) > 60
    assert [each[0].machine for each in (inspection, marking, packing)] == [
        "Quality Check 1",
        "Machine 7- Laser Marking",
        "Packing",
    ]
    assert plant.progress
    assert len(open_jobs(plant)) > 20


@needs("data/telemetry")
def test_telemetry_gives_the_totals_of_its_samples():
    found = study("telemetry")[1].routings
    assert (len(found), found["machine"].nunique()) == (14, 3)
    assert found["hours"].sum() == approx(1115.29, abs=0.01)
    assert found["pieces"].sum() == approx(40_067, rel=0.001)
    assert (found["kw"] * found["hours"]).sum() == approx(1178.98, rel=0.01)

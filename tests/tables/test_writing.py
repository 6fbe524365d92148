import subprocess
import sys
from dataclasses import astuple, replace
from datetime import datetime

import pytest

from shopwright.model import Clock, Order, Plant, Routing, Shift, Uncertain
from shopwright.tables import write_model
from tests.plants import random_plant
from tests.tables.folders import read_back


@pytest.mark.parametrize("seed", range(25))
def test_a_plant_reads_back_exactly(tmp_path, seed):
    plant = random_plant(seed)
    write_model(plant, tmp_path)
    assert read_back(tmp_path) == plant


def test_awkward_values_read_back_exactly(tmp_path):
    due = Uncertain([(45_000.0, 1 / 3), (1 / 7, 2 / 3)])
    order = Order('=a,"b"', "007", 1000, release=1 / 3, due=due, deadline=1e11, weight=1.234)
    plant = Plant(
        (order, replace(order, order="None", after=(order.order,), split=False)),
        (Routing("007", "7.0", 1e-7, mode="-", kw=0.0, minutes_fixed=123.456),),
        shifts=(Shift("c", (6, 0), 0.5, 1440),),
        clock=Clock(datetime(2026, 3, 28, 22), "Europe/Berlin"),
        objectives=("energy", "makespan"),
        within=1e5 / 3,
    )
    write_model(plant, tmp_path)
    read = read_back(tmp_path)
    assert astuple(replace(read, notes=())) == astuple(plant)
    assert read.orders[0].due.outcomes == due.outcomes


def test_writing_again_leaves_no_old_table(tmp_path):
    plant = random_plant(1)
    (tmp_path / "curves.csv").write_text("order,time,share\nold,0,1")
    write_model(replace(plant, curves=()), tmp_path)
    assert read_back(tmp_path).curves == ()


def test_plain_tables_load_no_database_library(tmp_path):
    write_model(random_plant(1), tmp_path)
    script = (
        "import sys; from shopwright.tables import ingest, read_settings;"
        "ingest(sys.argv[1], read_settings(sys.argv[1]));"
        "print({'duckdb', 'sqlalchemy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]).strip() == b"set()"

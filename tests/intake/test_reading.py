import pytest

import shopwright
from shopwright.model import BadInput

RUNS = """machine,product,order,start,end,good
M1,A,O1,2026-01-05 06:00,2026-01-05 07:00,30
M1,A,O1,2026-01-06 06:00,2026-01-06 07:00,10
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "runs.csv").write_text(RUNS)
    (tmp_path / "orders.csv").write_text("order,product,quantity\nO1,A,100\n")
    return tmp_path


@pytest.mark.parametrize(("start", "done", "minutes"), [("2026-01-06", 30, 2), (None, 40, 3)])
def test_the_log_up_to_the_start_gives_rates_and_what_is_done(folder, start, done, minutes):
    plant = shopwright.read(folder, start=start, objective=["energy", "makespan"], within="2h")
    assert (plant.orders[0].done, plant.routings[0].minutes_each) == (done, minutes)
    assert (plant.objectives, plant.within) == (("energy", "makespan"), 120)


def test_an_order_that_no_machine_has_made_is_named(folder):
    (folder / "orders.csv").write_text("order,product,quantity\nO2,Unheard,5\n")
    with pytest.raises(BadInput, match=r"orders.csv, row 2.*Unheard"):
        shopwright.read(folder)


def test_a_start_before_the_whole_log_leaves_no_routing(folder):
    with pytest.raises(BadInput, match="routing"):
        shopwright.read(folder, start="2025-01-01")


def test_a_benchmark_file_takes_the_options_too(tmp_path):
    (tmp_path / "tiny.txt").write_text("1 2\n0 3 1 4\n")
    plant = shopwright.read(tmp_path / "tiny.txt", format="jsp", within=9)
    assert (len(plant.routings), plant.objectives, plant.within) == (2, ("makespan",), 9)

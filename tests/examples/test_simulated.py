from pathlib import Path

import pandas as pd
import pytest

import shopwright
from shopwright.intake.learn.example import write_example
from shopwright.intake.learn.simulator import simulate
from shopwright.tables import read_settings

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder


def test_the_checkout_holds_the_example_as_it_is_written(example):
    files = [path.relative_to(example) for path in example.rglob("*.*")]
    assert len(files) == 5
    for name in files:
        if name.suffix == ".parquet":
            pd.testing.assert_frame_equal(*(pd.read_parquet(f / name) for f in (example, CHECKOUT)))
        else:
            assert (example / name).read_text() == (CHECKOUT / name).read_text()


def test_the_example_is_labelled_and_the_line_methods_plan_it(example):
    plant = shopwright.read(example)
    truth = simulate().truth
    assert read_settings(example).simulated
    assert (len(plant.units), len(plant.orders)) == (31, 57)
    assert {(r.product, r.machine) for r in plant.routings} == set(
        zip(truth["product"], truth["machine"], strict=True)
    )
    assert sum(order.done > 0 for order in plant.orders) == 11
    assert shopwright.check(plant, shopwright.solve(plant, method="lp").plan).ok

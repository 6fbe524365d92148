from dataclasses import replace

import pytest

from shopwright.solvers import baselines
from shopwright.solvers.baselines import best_rule
from tests.tables.folders import plant

# By due date nothing is late. Shortest first, `long` ends at 35, and so 5 minutes late.
ORDERS = "order,product,quantity,due,deadline\nlong,A,30,30,500\nshort,A,5,100,"


@pytest.fixture
def shop(tmp_path):
    return plant(tmp_path, orders=ORDERS)


def test_the_best_rule_is_the_best_on_the_plants_objectives(shop, monkeypatch):
    monkeypatch.setattr(baselines, "RULES", ("spt", "edd"))
    ((rule, measures),) = best_rule(shop).items()
    assert (rule, measures["tardiness"], measures["makespan"]) == ("edd", 0, 35)


def test_a_line_plant_has_none(tmp_path):
    assert best_rule(plant(tmp_path)) == {}


def test_a_rule_that_fails_is_left_out(shop, monkeypatch, caplog):
    monkeypatch.setattr(baselines, "RULES", ("no such rule", "spt"))
    assert best_rule(shop)["spt"]["tardiness"] == 5
    assert "leaves out the dispatching rule no such rule" in caplog.text
    assert best_rule(replace(shop, within=1)) == {}

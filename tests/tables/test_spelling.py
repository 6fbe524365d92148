"""A misspelt name is answered with the right one, wherever it stands."""

import pytest

from shopwright.model import BadInput
from shopwright.solvers.cells.reading import read_cell
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.reading import parse_model
from shopwright.tables import read_events, read_plan
from shopwright.tasks.campaigns.kinds import read_campaign
from tests.tables.folders import ORDERS, plant, read_back, write

RECIPE = """
name = "belt"
max_segments = 2
max_time = 10
parameters = { speed = 1 }
states = { x = 0 }
modes = { slow = {}, fast = { speed = 2, only_if = "speed >= 1" } }
dynamics = { x = "speed" }
goal = { when = "x >= 1" }
"""


def names(meant):
    return pytest.raises(BadInput, match=f"Did you mean '{meant}'")


@pytest.mark.parametrize(
    ("files", "meant"),
    [
        ({"orders": "order,product,quantitiy\no1,A,1"}, "quantity"),
        ({"orders": "order,product,quantity,deu\no1,A,1,5"}, "due"),
        ({"routings": "product,machine,minutes_each,kW (mean)\nA,M,1,2"}, "kw"),
        ({"dowtime": "start,end"}, "downtime"),
        ({"plan": "objectve: makespan"}, "objective"),
        ({"plan": "guards: {fresh_huors: }"}, "fresh_hours"),
        ({"sources": "tols: {files: a.csv}"}, "tools"),
        ({"sources": "tools: {files: a.csv, colums: {}}", "a": ORDERS}, "columns"),
        ({"sources": "tools: {files: a.csv, constants: {cuont: 1}}", "a": ORDERS}, "count"),
        ({"sources": "tools: {files: a.csv, where: {prodcut: A}}", "a": ORDERS}, "product"),
        ({"sources": "tools: {files: mould.csv}", "moulds": ORDERS}, "moulds.csv"),
    ],
)
def test_in_a_plant(tmp_path, files, meant):
    with names(meant):
        plant(tmp_path, **files)


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("plans.yaml", "seed: 1", "plan.yaml"),
        ("plan.yaml.txt", "seed: 1", "plan.yaml"),
        ("source.yml", "runs: {files: a.csv}", "sources.yaml"),
    ],
)
def test_the_name_of_a_settings_file(tmp_path, name, text, meant):
    plant(tmp_path)
    (tmp_path / name).write_text("seeds: 3\nsources: [.]")  # A campaign may be called so.
    read_back(tmp_path)
    (tmp_path / name).write_text(text)
    with names(meant):
        read_back(tmp_path)


def test_in_a_plan_and_in_events(tmp_path):
    known = plant(tmp_path)
    write(tmp_path, a="order,machine,quantity,start,end,not_befor", b="time,kind,untill")
    with names("not_before"):
        read_plan(tmp_path / "a.csv", known)
    with names("until"):
        read_events(tmp_path / "b.csv", known)


@pytest.mark.parametrize(
    ("old", "new", "meant"),
    [
        ("max_time", "maxtime", "max_time"),
        ("speed = 2", "sped = 2", "speed"),
        ("only_if", "onlyif", "only_if"),
    ],
)
def test_in_a_recipe(old, new, meant):
    with names(meant):
        parse_model(RECIPE.replace(old, new))


def test_in_a_parameter_that_is_set():
    with names("speed"):
        configure(parse_model(RECIPE), {"sped": 3})


def test_in_a_cell_and_in_a_campaign(tmp_path):
    (tmp_path / "file").write_text('{"specificatons": []}')
    with names("specifications"):
        read_cell(tmp_path / "file")
    (tmp_path / "file").write_text("sources: [{path: ., fromat: jsp}]")
    with names("format"):
        read_campaign(tmp_path / "file")


def test_signs_pasted_from_a_paper():
    model = parse_model(RECIPE.replace("x >= 1", "2 \u00d7 x \u2265 3 \u2212 1"))
    assert str(model.goal[0]) == "2 * x >= 3 - 1"


@pytest.mark.parametrize(("header", "meant"), [("wait", "wait_minutes"), ("tool", "tools")])
def test_a_column_that_may_be_the_users_own_is_named_and_the_plant_still_opens(
    tmp_path, header, meant
):
    read = plant(tmp_path, routings=f"product,machine,minutes_each,{header}\nA,M,1,30")
    assert [(row.wait_minutes, row.tools) for row in read.routings] == [(0, ())]
    [warning] = [note.text for note in read.notes if note.warning]
    assert f"{header!r} is not a column of routings. Did you mean {meant!r}?" in warning

import pytest

from shopwright.apps.web import stateless, stateless_work
from shopwright.model import BadInput
from tests.apps.web.servers import client_of

TABLES = {
    "orders": [{"order": "007", "product": "A", "quantity": 100, "split": True, "after": []}],
    "routings": [
        {"product": "A", "machine": "lean", "minutes_each": 1, "kw": 60},
        {"product": "A", "machine": "thirsty", "minutes_each": 1.0, "kw": 120, "mode": None},
    ],
}
"""The quickest plan takes 50 minutes and 150 kWh; the thriftiest, 100 minutes and 100 kWh."""


@pytest.fixture(scope="module")
def solver():
    with client_of(None) as client:
        yield client


def in_process(tables, scratch, **settings):
    given = stateless.PlanSettings(**settings).settings()
    answer = stateless_work.solve(tables, given, scratch, lambda update: None)
    return stateless_work.Solution.model_validate_json(answer)


def test_tables_give_a_checked_plan_and_nothing_is_kept(client, plant):
    before = sorted(plant.rglob("*"))
    settings = {"objective": "makespan", "start": "2026-01-05T06:00"}
    answer = client.post("/api/v1/solve", json={"tables": TABLES, "settings": settings}).json()
    assert answer["start"] == "2026-01-05T06:00:00Z"
    assert answer["plan"]["measures"]["energy"] == pytest.approx(150)
    lots = [(lot["order"], lot["quantity"], lot["end"]) for lot in answer["plan"]["lots"]]
    assert lots == [("007", 50, 50)] * 2
    [job] = client.get("/api/v1/jobs").json()
    assert client.get(f"/api/v1/jobs/{job['id']}").json()["result"] is None
    assert sorted(plant.rglob("*")) == before


def test_a_front_runs_from_the_quickest_plan_to_the_thriftiest(tmp_path):
    given = {"objective": "makespan,energy", "iterations": 50, "workers": 1}
    found = in_process(TABLES, tmp_path, front={"points": 3, "pick": "energy"}, **given)
    ends = [plan.measures[name] for plan in found.front[::2] for name in ("makespan", "energy")]
    assert ends == pytest.approx([50, 150, 100, 100])
    assert found.plan == found.front[-1]


def test_a_bad_cell_is_named_by_its_place_in_the_request(tmp_path):
    routings = [TABLES["routings"][0], TABLES["routings"][1] | {"minutes_each": "slow"}]
    with pytest.raises(BadInput, match=r"tables\.routings\[1\], column minutes_each"):
        in_process(TABLES | {"routings": routings}, tmp_path)


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({"../orders": []}, {}, "is not a table. Did you mean 'orders'?"),
        ({"routings": [{"Recipe Model": "drill.toml"}]}, {}, "names a file"),
        ({"routings": [{"cell_model": "cell.toml"}]}, {}, "names a file"),
        ({"runs": {"url": "sqlite:///mes.db", "query": "select 1"}}, {}, "valid list"),
        ({"tools": [{}] * 100_001}, {}, "at most 100,000 rows"),
        ({}, {"webhook": "http://127.0.0.1/"}, "settings.webhook: Extra inputs"),
        ({}, {"seconds": 121}, "less than or equal to 120"),
        ({}, {"objective": "energi"}, "Did you mean 'energy'?"),
    ],
)
def test_files_addresses_and_excess_are_refused_before_any_job(solver, tables, settings, message):
    answer = solver.post("/api/v1/solve", json={"tables": TABLES | tables, "settings": settings})
    assert answer.status_code == 422 and message in answer.json()["message"]
    assert solver.get("/api/v1/jobs").json() == []


def test_a_server_without_a_plant_has_no_board(solver):
    assert solver.get("/api/v1/terminals").status_code == 404

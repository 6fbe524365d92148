import json
import shutil
import subprocess
import sys

import pytest

import shopwright
from shopwright.intake.reading import plant_of
from shopwright.model import BadInput, Infeasible
from shopwright.solvers.levels import library
from shopwright.tables import Settings, ingest, input_files, write_model
from tests.solvers.cells.models import automaton, cell, content
from tests.solvers.levels.works import MODELS, write_works


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = write_works(tmp_path_factory.mktemp("works"))
    shopwright.read(folder)
    return folder


@pytest.fixture
def works(original, tmp_path):
    return shutil.copytree(original, tmp_path / "works")


@pytest.fixture
def builds(monkeypatch):
    made, build = [], library.build
    monkeypatch.setattr(library, "build", lambda ask, _: made.append(str(ask)) or build(ask))
    return made


def with_routing(folder, models=None, **cells):
    row = {"product": "crate", "machine": "M", "minutes_each": ""} | cells
    routings = f"{','.join(row)}\n{','.join(row.values())}"
    orders = "order,product,quantity\nA,crate,1"
    return shopwright.read(write_works(folder, models, orders=orders, routings=routings))


def test_a_front_becomes_modes_and_batch_times_become_minutes(works):
    fast, slow, box = shopwright.read(works).routings
    assert (fast.mode, slow.mode, box.mode) == ("recipe1", "recipe2", "")
    assert (fast.minutes_each, fast.kw) == pytest.approx((3 * 4 / 60, 9), rel=1e-5)
    assert (slow.minutes_each, slow.kw) == pytest.approx((3 * 12 / 60, 1), rel=1e-5)
    assert (box.minutes_fixed, box.minutes_each) == (5, 10)


def test_parameters_and_the_other_columns_hold_and_a_lot_pauses_only_if_it_is_said_to(works):
    given = {"recipe_parameters": "pause=0 + length=2.4e+1", "recipe_points": "2", "mode": "wet"}
    fast, _ = with_routing(works, recipe_model="belt.toml", spread="0.1", **given).routings
    assert fast.minutes_each == pytest.approx(8 / 60, rel=1e-5)
    assert (fast.mode, fast.spread, fast.pausable) == ("wet recipe1", 0.1, False)
    [box] = with_routing(works, cell_model="cell.json", minutes_fixed="1@0.5 3@0.5").routings
    assert box.minutes_fixed.outcomes == ((6, 0.5), (8, 0.5))


def test_a_model_wins_over_what_the_logs_show(works):
    log = "machine,product,start,end,good,kwh\nbelt,crate,2026-01-05 06:00,2026-01-05 08:00,60,100"
    routings = shopwright.read(write_works(works, runs=log)).routings
    assert [r.kw for r in routings if r.machine == "belt"] == pytest.approx([9, 1], rel=1e-5)


def test_a_model_is_built_again_only_when_it_changes(works, builds):
    before = shopwright.read(write_works(works, orders="order,product,quantity\nC,box,7"))
    assert builds == []
    shopwright.read(write_works(works, {"belt.toml": MODELS["belt.toml"].replace("12", "15")}))
    assert builds == ["recipe belt.toml"]
    for kept in (works / library.FOLDER).iterdir():
        kept.write_bytes(kept.read_bytes().replace(b'"length":15', b'"length":14'))
    assert shopwright.read(write_works(works)).procedures == before.procedures
    assert builds[1:] == ["cell cell.json P"]


def test_a_model_as_solved_reads_back_whole_without_its_files(works, tmp_path, builds):
    plant = shopwright.read(works)
    write_model(plant, tmp_path / "model")
    assert shopwright.read(tmp_path / "model") == plant
    assert builds == []


def test_a_caller_can_refuse_models(works):
    with pytest.raises(BadInput, match="cannot be used here"):
        plant_of(ingest(works, Settings()), None, Settings(), builder=None)


def test_no_file_outside_the_folder_of_models_is_read(works, tmp_path):
    outside = tmp_path / "outside.toml"
    outside.write_text(MODELS["belt.toml"])
    (works / "models" / "link.toml").symlink_to(outside)
    for name in (str(outside), "../../outside.toml", "link.toml", "../orders.csv"):
        with pytest.raises(BadInput, match=r"routings\.csv, row 2: .* is not a \.toml file in"):
            with_routing(works, recipe_model=name)
    reaching = {"far.json": json.dumps(content("small_factory") | {"plants": ["../../m.gen"]})}
    with pytest.raises(BadInput, match=r"m\.gen' is not a \.gen file in"):
        with_routing(works, reaching, cell_model="far.json")
    names = {path.name for path in input_files(works)}
    assert names == {"orders.csv", "routings.csv", "belt.toml", "cell.json", "far.json"}


BELT, CELL = {"recipe_model": "belt.toml"}, {"cell_model": "cell.json"}


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        ({}, "minutes_each: the cell is empty"),
        (BELT | CELL, "names two models"),
        (BELT | {"minutes_each": "1"}, "the row's model gives it"),
        (CELL | {"recipe_jobs": "2"}, "goes with recipe_model"),
        (BELT | {"recipe_jobs": "0"}, "at least one job"),
        (BELT | {"recipe_points": "99"}, "from 1 to 20"),
        (BELT | {"recipe_points": "2", "kw": "3"}, "kw comes from the energy of belt.toml"),
        (BELT | {"recipe_parameters": "length"}, "as in depth=40"),
        (BELT | {"recipe_parameters": "length=1+length=2"}, "each name once"),
        (BELT | {"recipe_parameters": "lenght=3"}, "Did you mean 'length'"),
        ({"recipe_model": "blet.toml"}, "Did you mean 'belt.toml'"),
        ({"recipe_model": "bare.toml"}, "needs an energy_unit"),
        (CELL | {"cell_product": "Q"}, "Set cell_product to one of P"),
        ({"cell_model": "bare.json"}, 'needs a "time_unit"'),
    ],
)
def test_a_mistake_is_named_with_its_row(works, cells, complaint):
    bare = {
        "bare.toml": MODELS["belt.toml"].replace('energy_unit = "J"', ""),
        "bare.json": json.dumps(content("small_factory")),
    }
    with pytest.raises(BadInput, match=r"routings\.csv, row 2") as refusal:
        with_routing(works, bare, **cells)
    assert complaint in str(refusal.value)


def test_a_job_that_cannot_finish_names_its_routing(works):
    with pytest.raises(Infeasible, match=r"routings\.csv, row 2: The job cannot finish"):
        with_routing(works, recipe_parameters="length=1000", **BELT)


def test_too_many_commands_are_refused_before_any_search(works):
    with pytest.raises(BadInput, match="1,000,002 commands"):
        shopwright.read(write_works(works, orders="order,product,quantity\nB,box,500001"))


def test_a_plain_plant_loads_nothing_of_the_levels_and_a_kept_model_no_solver(works, tmp_path):
    (plain := tmp_path / "plain").mkdir()
    (plain / "orders.csv").write_text("order,product,quantity\nA,a,1\n")
    (plain / "routings.csv").write_text("product,machine,minutes_each,cell,recipe\na,M,1,east,R7\n")
    script = (
        f"import sys, shopwright; shopwright.read({str(plain)!r})\n"
        "assert 'shopwright.solvers.levels' not in sys.modules\n"
        f"shopwright.read({str(works)!r}); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_cell_whose_commands_count_on_their_times_may_not_pause(works):
    """Both b must start while a runs, so a piece takes 4 + 4."""
    during = automaton("During", "off a on, on b on, on a! off")
    model = cell({"M": {"a": 5}, "N": {"b": 4}}, [during], {"P": ["a b b"]})
    racy = {"racy.json": model.model_copy(update={"time_unit": "min"}).model_dump_json()}
    assert with_routing(works, racy, cell_model="racy.json").routings[0].minutes_each == 8
    with pytest.raises(BadInput, match="cannot pause"):
        with_routing(works, racy, cell_model="racy.json", pausable="yes")


def test_routings_that_all_name_a_model_need_no_column_of_minutes(works):
    (works / "orders.csv").write_text("order,product,quantity\nB,box,3")
    (works / "routings.csv").write_text(rows := "product,machine,cell_model\nbox,cell,cell.json\n")
    [box] = shopwright.read(works).routings
    assert (box.minutes_fixed, box.minutes_each) == (5, 10)
    (works / "routings.csv").write_text(rows + "box,bench,\n")
    with pytest.raises(BadInput, match="row 3, column minutes_each"):
        shopwright.read(works)

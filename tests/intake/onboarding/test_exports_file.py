from datetime import datetime
from pathlib import Path

from shopwright import read, solve
from tests.apps.cli.commands import shopwright
from tests.apps.web.plants import issue
from tests.tables.exporting.exports import lines

SHOP = Path(__file__).parents[3] / "examples/machine_shop"
GERMAN = Path(__file__).parent / "exports/german-make-to-order"
DRAFT = "params/exports.yaml"


def test_the_machine_shops_draft_is_its_example(tmp_path):
    shopwright("init", tmp_path, "--from", SHOP / "data/raw")
    assert (tmp_path / DRAFT).read_text() == (SHOP / DRAFT).read_text()


def test_a_german_erp_gets_its_own_headers_separator_and_dates_back(tmp_path):
    shopwright("init", tmp_path, "--from", GERMAN)
    plant = read(tmp_path)
    plan = solve(plant, method="edd").plan
    issue(tmp_path, plan)
    assert shopwright("export", tmp_path).exit_code == 0
    header, *rows = (line.split(";") for line in lines(tmp_path, "operations.csv"))
    assert header[:3] == ["FA-Nr", "AG", "Arbeitsplatz"]
    ends = {(row[0], int(row[1])): datetime.strptime(row[-1], "%d.%m.%Y %H:%M") for row in rows}
    assert len(ends) == len(plan)
    assert all(abs(plant.clock.minutes(ends[o.order, o.step]) - o.end) <= 0.5 for o in plan)
    assert "#" not in "".join(lines(tmp_path, "operations.csv"))
    (tmp_path / DRAFT).write_text("# mine")
    shopwright("init", tmp_path, "--from", GERMAN, "--answer", "zone=UTC")
    assert (tmp_path / DRAFT).read_text() == "# mine"

from pathlib import Path

import pytest

from shopwright import read
from shopwright.tables import read_settings
from tests.apps.cli.commands import shopwright, write_tables

WORKBOOK = Path(__file__).parents[3] / "examples" / "workbook" / "pumps.xlsx"
BOOK = "Job,Part,Qty,Colour\nJ1,gear,10,red\nJ2,pin,5,blue"


def test_a_workbook_becomes_a_plant_that_can_be_planned(tmp_path):
    ran = shopwright("init", tmp_path / "plant", "--from", WORKBOOK)
    assert ran.exit_code == 0
    for said in ("15 open orders on 4 machines", "left over: Customer", "'see note'", "Cancelled"):
        assert said in ran.stdout
    assert (tmp_path / "plant/data/raw/pumps.xlsx").read_bytes() == WORKBOOK.read_bytes()
    assert "order: WO No.  # guess (sure)" in (tmp_path / "plant/params/sources.yaml").read_text()
    assert f"{read(tmp_path / 'plant').clock.moment(0):%F %R}" == "2026-02-27 22:00"
    assert read_settings(tmp_path / "plant").freeze == 24 * 60


def test_files_globs_and_folders_are_copied_and_none_replaces_another(tmp_path):
    one = write_tables(tmp_path / "one", {"jobs": BOOK, "~$jobs": "", "empty": ""})
    two = write_tables(tmp_path / "two", {"jobs": BOOK.replace("J1", "J3").replace("J2", "J4")})
    (one / "rates.pdf").touch()
    ran = shopwright("init", tmp_path / "plant", "--from", one / "*.*", two / "jobs.csv")
    assert "rates.pdf: only files that end in" in ran.stdout
    names = sorted(path.name for path in (tmp_path / "plant/data/raw").iterdir())
    assert names == ["empty.csv", "jobs-2.csv", "jobs.csv"]
    assert "empty.csv is empty" in ran.stdout and "Missing for a plan:\n  - Rates" in ran.stdout
    shopwright("init", tmp_path / "other", "--from", one, two)
    assert (tmp_path / "other/data/raw/two/jobs.csv").is_file()


def test_a_users_sources_and_settings_are_never_overwritten(tmp_path):
    plant = tmp_path / "plant"
    (plant / "params").mkdir(parents=True)
    (plant / "params/plan.yaml").write_text("start: 2026-03-02\n")
    assert shopwright("init", plant, "--from", WORKBOOK).exit_code == 0
    assert (plant / "params/plan.yaml").read_text() == "start: 2026-03-02\n"
    (plant / "params/sources.yaml").write_text("# mine\n")
    ran = shopwright("init", plant, "--from", write_tables(tmp_path / "new", {"jobs": BOOK}))
    assert ran.exit_code == 2 and (plant / "params/sources.yaml").read_text() == "# mine\n"
    assert not (plant / "data/raw/jobs.csv").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--from", "absent.xlsx"], "absent.xlsx does not exist"),
        (["--from", __file__], "holds no table"),
        ([WORKBOOK], "write --from"),
        (["--example", "--from", WORKBOOK], "Leave out one"),
    ],
)
def test_a_wrong_call_makes_nothing(tmp_path, words, said):
    ran = shopwright("init", tmp_path / "plant", *words)
    assert ran.exit_code == 2 and said in ran.stderr and not (tmp_path / "plant").exists()

import json

from tests.apps.cli.commands import shopwright, summary_of

HEADER = "lot,order,product,step,machine,mode,quantity,setup_start,start,end,kwh,not_before"


def plan_of(folder, *rows):
    path = folder / "plan.csv"
    path.write_text("\n".join([HEADER, *rows]) + "\n")
    return path


def test_a_typed_plan_is_measured(tables, tmp_path):
    plan = plan_of(tmp_path, "a,o1,A,1,lean,,70,0,0,70,,", "b,o1,A,1,thirsty,,30,0,0,30,,")
    verdict = summary_of("check", tables, plan)
    assert (verdict["ok"], verdict["measures"]["energy"]) == (True, 130)
    assert "Valid plan of 2 lots" in shopwright("check", tables, plan).stdout


def test_within_is_a_rule(tables, tmp_path):
    plan = plan_of(tmp_path, "a,o1,A,1,lean,,100,0,0,100,,")
    ran = shopwright("check", tables, plan, "--within", "1h", "--json")
    assert ran.exit_code == 1
    assert [fault["lots"] for fault in json.loads(ran.stdout)["faults"]] == [["a"]]


def test_a_long_list_of_faults_is_cut_short_but_not_in_json(tables, tmp_path):
    too_quick = [f"L{n},o1,A,1,lean,,2,{n},{n},{n + 1},," for n in range(50)]
    plan = plan_of(tmp_path, *too_quick)
    ran = shopwright("check", tables, plan)
    assert ran.exit_code == 1
    assert "50 faults" in ran.stdout
    assert "and 30 more" in ran.stdout
    assert len(json.loads(shopwright("check", tables, plan, "--json").stdout)["faults"]) == 50


def test_an_unreadable_plan_is_bad_input_and_not_a_fault(tables, tmp_path):
    ran = shopwright("check", tables, plan_of(tmp_path, "a,o1,A,1,lean,,many,0,0,100,,"))
    assert ran.exit_code == 2
    assert "many" in ran.stderr

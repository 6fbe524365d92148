from tests.apps.cli.commands import shopwright, summary_of, write_tables

TABLES = {
    "orders": "order,product,quantity,due\nA,a,30,2026-01-05\n=B,a,6,2026-01-07",
    "routings": "product,machine,minutes_each\na,M,60",
}
START = ("--start", "2026-01-05T00:00")


def test_the_load_without_a_plan_and_with_one(tmp_path):
    write_tables(source := tmp_path / "in", TABLES)
    said = shopwright("load", source, *START, "--by", "day", "--out", tmp_path, "--report").stdout
    assert "M is 6 h short by the end of Mon 05 Jan." in said
    assert (tmp_path / "load.csv").read_text().splitlines()[:2] == [
        "resource,period,needed_hours,open_hours,kind",
        "M,2026-01-05,30.0,24.0,machine",
    ]
    assert "There are too few hours at M" in (tmp_path / "load.html").read_text("utf-8")
    plan = tmp_path / "plan.csv"
    plan.write_text("order,machine,quantity,start,end\nA,M,30,0,1800\n=B,M,6,1800,2160\n")
    found = summary_of("load", source, plan, *START, "--by", "day", "--resource", "M")
    assert [(o["order"], o["planned_hours"]) for o in found["load"][1]["orders"]] == [
        ("A", 6),
        ("=B", 6),
    ]
    refused = shopwright("load", source, *START, "--resource", "m")
    assert refused.exit_code == 2 and "Did you mean 'M'?" in refused.stderr


def test_the_release_list_and_a_file_of_that_name_that_is_the_users(tmp_path):
    write_tables(source := tmp_path / "in", TABLES)
    said = shopwright("release", source, *START, "--out", tmp_path).stdout.splitlines()
    assert said[0] == "1 order to release by Mon 05 Jan 2026, 24:00, 1 of them overdue."
    assert said[3] == "The next is =B, by Wed 07 Jan 2026, 18:00."
    assert "'=B,later,2026-01-07T18:00:00" in (tmp_path / "release.csv").read_text("utf-8")
    (tmp_path / "release.csv").write_text("order,when\nA,soon\n")
    assert shopwright("release", source, *START, "--out", tmp_path).exit_code == 2

from tests.apps.cli.commands import shopwright, summary_of, write_tables

TABLES = {
    "orders": "order,product,quantity,due\nA,a,100,\nB-17,b,50,80",
    "routings": "product,machine,minutes_each\na,M,1\nb,M,1",
}
PLAN = "order,machine,quantity,start,end\nA,M,100,0,100\nB-17,M,50,{},{}\n"


def issued(plant, start=100):
    run = plant / "plans" / "latest"
    run.mkdir(parents=True)
    write_tables(run / "model", TABLES)
    (run / "plan.csv").write_text(PLAN.format(start, start + 50))
    return run


def test_every_form_of_the_command_says_the_same(tmp_path, monkeypatch):
    run = issued(tmp_path)
    monkeypatch.chdir(tmp_path)
    whole = (run / "model", run / "plan.csv")
    for words in [(*whole, "B-17"), whole, (tmp_path, "B-17"), (tmp_path,), ("B-17",), ()]:
        assert shopwright("explain", *words).stdout.splitlines() == [
            "Order B-17 is 70 min late. It ends 150 min, and is due 80 min.",
            "  100 min  machine  It waits for machine M, which has order A first.",
            "  -30 min  slack    The time allowed beyond its own work makes up for this much of "
            "the waiting.",
            "  With no waiting it would end 50 min.",
        ]
    refused = shopwright("explain", "B17")
    assert refused.exit_code == 2 and "Did you mean 'B-17'?" in refused.stderr


def test_a_tracked_repair_names_its_breakdown(tmp_path):
    run = issued(tmp_path, start=140)
    (run / "record.json").write_text("{}")
    (run / "summary.json").write_text('{"now": 110}')
    (run / "events.csv").write_text("time,kind,machine,until\n100,down,M,140\n")
    [late] = summary_of("explain", tmp_path)["orders"]
    assert late["minutes_late"] == 110
    assert [(c["kind"], c["name"], c["minutes"]) for c in late["causes"]] == [
        ("machine", "M", 100),
        ("downtime", "M", 40),
        ("slack", "", -30),
    ]

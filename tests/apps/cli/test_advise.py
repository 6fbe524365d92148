from tests.apps.cli.commands import summary_of, write_tables


def test_a_stop_that_is_announced_for_later_does_not_make_the_plan_past(tmp_path):
    """B is late only because it follows A, which a replan at minute 0 can still change."""
    tables = {
        "orders": "order,product,quantity,due\nA,a,60,500\nB,a,60,60",
        "routings": "product,machine,minutes_each\na,M,1",
    }
    write_tables(source := tmp_path / "in", tables)
    plan, events = tmp_path / "plan.csv", tmp_path / "events.csv"
    plan.write_text("order,machine,quantity,start,end\nA,M,60,0,60\nB,M,60,60,120\n")
    events.write_text("time,kind,machine,until\n1000,down,M,1100\n")
    given = "advise", source, plan, "--events", events, "--iterations", 500, "--workers", 1
    assert summary_of(*given)["unchanged"]["orders"] == 0
    assert summary_of(*given, "--now", 1000)["unchanged"]["orders"] == 1

"""Tracked repairs, and nights with work under way, on the plant of tests/flows/plants.py."""

from shopwright.intake.reading import read
from shopwright.tables import read_plan
from tests.flows.plants import EXPORT, audit, command, latest, record, run, set_up, tracked, write


def lots(folder):
    return read_plan(folder / "plan.csv", read(folder / "model"))


def test_a_tracked_repair_is_linked_to_its_plan_and_can_be_audited(plant, tmp_path):
    first, events = latest(plant), tmp_path / "events.csv"
    events.write_text("time,kind,machine,until\n2026-01-05 06:10,down,M1,2026-01-05 06:40\n")
    set_up(plant, start="2026-02-01T06:00")
    flags = ("--now", "2026-01-05 06:10", "--events", events, "--iterations", 200)
    command("replan", plant, plant / "plans/latest/plan.csv", *flags, "--plant", plant)
    repair = latest(plant)
    assert record(repair)["measures"]["makespan"] == 150
    assert record(repair)["details"]["repairs"] == first.name
    assert tracked(plant, flow="replan")[0].data.tags["repairs"] == first.name
    command("check", repair / "model", repair / "plan.csv", "--events", repair / "events.csv")
    assert audit(plant)["solved_again"]


def test_a_night_lets_work_under_way_go_on_and_its_audit_repeats_it(plant):
    running = next(lot for lot in lots(latest(plant)) if lot.machine == "M1" and lot.start == 0)
    write(plant, EXPORT, "order,product,quantity,due\nA,bolt,100,\nC,bolt,20,\nRush,bolt,5,5\n")
    flags = ("--start", "2026-01-05T06:10", "--objective", "tardiness", "--iterations", 200)
    night = lots(run(plant, *flags))
    assert [lot.order for lot in night if lot.machine == "M1"][:2] == [running.order, "Rush"]
    assert audit(plant)["solved_again"]

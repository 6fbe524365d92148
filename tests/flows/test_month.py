"""A few days of the simulated month, through the real flows."""

from benchmarks.month import Month, Terms


def test_each_piece_is_made_once_nothing_is_displaced_or_lost_and_every_run_audits(tmp_path):
    outcome = Month(tmp_path, Terms(days=3, orders=20, iterations=2000)).run()
    assert outcome.faults == []
    happened = ("breakdowns", "lots with scrap", "cancelled orders", "pins", "promises")
    assert all(outcome.happened[each] for each in (*happened, "finished orders"))
    for _, change in outcome.changes:
        assert change.frozen and (change.needless, change.renamed) == (0, 0)

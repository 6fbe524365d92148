"""A few nights of the machine shop's simulated week, through the real flows."""

from datetime import datetime

from benchmarks.erp_week import Week

SALES_ORDERS = ("SO-911", "SO-1113", "SO-1115")
"""They have two started jobs on TURN-2, two on MILL-3, and WO-41114 at the plater."""


def test_plating_comes_back_when_it_was_due_and_started_jobs_keep_their_machines(tmp_path):
    """WO-41114 has no date of return. Its five working days count from the first Monday."""
    for night in Week(tmp_path / "shop", 500, SALES_ORDERS).run(days=(23, 24, 27)):
        assert night.faults == []
        [plating] = (o for o in night.result.plan if (o.order, o.step) == ("WO-41114", 30))
        assert plating.end == night.result.plant.clock.minutes(datetime(2026, 3, 30, 6))

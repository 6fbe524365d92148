"""Operators' reports: checked, stored for good, and handed on as events and as rows of `runs`.

`Desk` takes reports. `floor_events(plant_folder, Followed.of(run_folder, plant, plan))` gives all
events of an issued plan: those that it was issued with, and those of the terminals.
"""

from shopwright.live.floor.desk import Desk
from shopwright.live.floor.events import floor_events, refresh_events
from shopwright.live.floor.journal import verify_journal
from shopwright.live.floor.reports import Refused, Report
from shopwright.live.floor.runs import export_runs
from shopwright.live.floor.standing import Followed

__all__ = [
    "Desk",
    "Followed",
    "Refused",
    "Report",
    "export_runs",
    "floor_events",
    "refresh_events",
    "verify_journal",
]

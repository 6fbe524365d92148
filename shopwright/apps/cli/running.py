"""What the commands on a running plan share: their options, and the reading of their files."""

from __future__ import annotations

from dataclasses import dataclass
from json import loads
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import warn
from shopwright.model import Plan, Plant
from shopwright.model.events import Event
from shopwright.report.units import counted

if TYPE_CHECKING:
    from shopwright.model.event_history import History
    from shopwright.tables import Settings

Events = Annotated[
    Path | None,
    Option("--events", metavar="FILE", help="All that the floor has reported since the start."),
]
Now = Annotated[
    str | None,
    Option("--now", metavar="T", help="The present: a date and time, or minutes after the start."),
]
MovePrice = Annotated[
    float | None,
    Option("--move-price", metavar="P", help="What each moved lot adds to the first objective."),
]
Freeze = Annotated[
    str | None,
    Option(
        "--freeze", metavar="SPAN", help="Lots planned within this, such as 2h, keep their turn."
    ),
]
Method = Annotated[
    str | None,
    Option(
        "--method", metavar="NAME", help="auto, push, induction, edd, spt or atc.  [default: auto]"
    ),
]


@dataclass(frozen=True)
class Running:
    settings: Settings
    plant: Plant
    plan: Plan

    def events(self, path: Path | None) -> tuple[Event, ...]:
        from shopwright.tables import read_events

        return read_events(path, self.plant, self.settings) if path else ()

    def time(self, now: str) -> float:
        from shopwright.tables.events import read_time

        return read_time(now, self.plant, "--now", self.settings)


def read_running(source: Path, plan: Path, format: str | None, given: dict[str, Any]) -> Running:
    from shopwright.model.material.netting import widened
    from shopwright.tables import read_plan, read_settings

    given = as_issued(plan, given)
    plant, _ = read_source(source, format, given)
    lots = read_plan(plan, plant)
    return Running(read_settings(source, **given), widened(plant, lots), lots)


def as_issued(plan: Path, given: dict[str, Any]) -> dict[str, Any]:
    """A plan from a tracked run keeps that run's start, though the plant's has moved on since."""
    from shopwright.tables.settings import stated

    model = plan.parent / "model"
    issued = stated(model) if (plan.parent / "record.json").exists() and model.is_dir() else {}
    return given | {"start": given.get("start") or issued.get("start")}


def read_history(
    run: Running, plan: Path, events: Path | None, now: str | None
) -> tuple[History, float | None]:
    """What has happened, and the present if it is stated. A tracked repair has both beside it."""
    from shopwright.model.event_history import History

    moment = None if now is None else run.time(now)
    if events is None and (plan.parent / "record.json").exists():
        events = next(plan.parent.glob("events.csv"), None)
    if events and moment is None:
        repaired = _repaired_at(plan.parent / "summary.json")
        moment = None if repaired is None else run.time(repaired)
    return History(run.plant, run.plan, run.events(events)), moment


def as_run(run: Running, plan: Path, events: Path | None, now: str | None) -> tuple[Plant, float]:
    """The plant with its breakdowns, and the present."""
    from shopwright.evaluate.checking import check_repair

    history, moment = read_history(run, plan, events, now)
    if faults := check_repair(run.plant, run.plan, history.events, now=moment).faults:
        warn(f"Warning: the plan has {counted(len(faults), 'fault')}. {faults[0]}")
    moment = history.last_report if moment is None else moment
    return history.stopped(moment), moment


def _repaired_at(summary: Path) -> str | None:
    try:
        return str(loads(summary.read_bytes())["now"])
    except (OSError, ValueError, LookupError, TypeError):
        return None

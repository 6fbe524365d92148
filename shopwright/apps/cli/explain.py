"""`shopwright explain`: why orders are late."""

from __future__ import annotations

from dataclasses import asdict
from itertools import accumulate, pairwise
from json import loads
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from shopwright.apps.cli import options, running
from shopwright.apps.cli.results import MOST_LISTED
from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.model import BadInput, Clock, Plant
from shopwright.model.wording import listed
from shopwright.report import units

if TYPE_CHECKING:
    from shopwright.evaluate.explain import Explanation

EXPLANATION_FORMAT = 1
_NOT_LATE = {
    "declined": "is declined: it is optional, and the plan leaves it out",
    "finished": "is finished: it has no pieces left to make",
    "unplanned": "has no lots in this plan",
}

Words = Annotated[
    list[str] | None,
    Argument(
        metavar="[SOURCE] [PLAN] [ORDER]",
        help="Without PLAN, SOURCE is a plant (default: this folder) and its latest plan is meant. "
        "Without ORDER, every blocked or late order.",
        show_default=False,
    ),
]


def explain(
    words: Words = None,
    events: running.Events = None,
    now: running.Now = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """Say why orders are late. Their waits for machines, material, shifts and so on add up."""
    from shopwright.evaluate.explain import Explainer

    source, plan, order = _meant(words or [])
    run = running.read_running(source, plan, format, {"start": start, "zone": zone})
    plant = _as_run(run, plan, events, now)
    explainer = Explainer(plant, run.plan)
    found = explainer.blocked() + explainer.late() if order is None else [explainer.explain(order)]
    if json:
        say_json({"format": EXPLANATION_FORMAT, "orders": [_entry(each) for each in found]})
        return
    for each in found[:MOST_LISTED]:
        _show(each, plant.clock)
    if len(found) > MOST_LISTED:
        say(f"And {len(found) - MOST_LISTED:,} more orders, which --json lists.")
    if not found:
        say("No order is late.")


def _meant(words: list[str]) -> tuple[Path, Path, str | None]:
    """The source, the plan and the order."""
    if len(words) > 3:
        raise BadInput("Give at most SOURCE, PLAN and one ORDER. Quote a name that has spaces.")
    if len(words) == 3 or (len(words) == 2 and _is_plan(words[1])):
        return Path(words[0]), Path(words[1]), next(iter(words[2:]), None)
    if len(words) < 2 and not (words and Path(words[0]).exists()):
        words = [".", *words]
    latest = Path(words[0], "plans", "latest")
    if not latest.is_dir():
        raise BadInput(
            f"{Path(words[0]).resolve()} has no plans/latest. Name a plant that has been run, "
            "or give SOURCE and PLAN."
        )
    return latest / "model", latest / "plan.csv", next(iter(words[1:]), None)


def _is_plan(word: str) -> bool:
    return Path(word).is_file() or Path(word).suffix.lower() in (".csv", ".xlsx", ".parquet")


def _as_run(run: running.Running, plan: Path, events: Path | None, now: str | None) -> Plant:
    """The plant with its breakdowns. A tracked repair has its events and its time beside it."""
    from shopwright.evaluate.checking import check_repair
    from shopwright.model.event_history import History

    moment = None if now is None else run.time(now)
    if events is None and (plan.parent / "record.json").exists():
        events = next(plan.parent.glob("events.csv"), None)
    if events and moment is None:
        repaired = _repaired_at(plan.parent / "summary.json")
        moment = None if repaired is None else run.time(repaired)
    history = History(run.plant, run.plan, run.events(events))
    if faults := check_repair(run.plant, run.plan, history.events, now=moment).faults:
        warn(f"Warning: the plan has {units.counted(len(faults), 'fault')}. {faults[0]}")
    return history.stopped(history.last_report if moment is None else moment)


def _repaired_at(summary: Path) -> str | None:
    try:
        return str(loads(summary.read_bytes())["now"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _entry(found: Explanation) -> dict[str, Any]:
    causes = [asdict(cause) | {"sentence": cause.sentence} for cause in found.causes]
    return asdict(found) | {"causes": causes}


def _show(found: Explanation, clock: Clock | None) -> None:
    if found.blocked_by:
        say(f"Order {found.order} is blocked, since it waits for {listed(found.blocked_by)}.")
        return
    if found.lacks:
        lacks = listed([f"{row.short:,.10g} of {row.item}" for row in found.lacks])
        say(f"Order {found.order} is blocked: it is short of {lacks}, and no more is to come.")
        return
    if found.end is None:
        say(f"Order {found.order} {_NOT_LATE[found.status]}.")
        return
    due = "has no due date" if found.due is None else f"is due {units.due(clock, found.due)}"
    times = f"It ends {units.moment(clock, found.end)}, and {due}."
    if not found.causes:
        say(f"Order {found.order} is on time. {times}")
        return
    digits = 0 if found.minutes_late >= 10 else 2
    say(f"Order {found.order} is {found.minutes_late:,.{digits}f} minutes late. {times}")
    # Running totals are rounded, so that the figures as printed add up too.
    totals = (round(t, digits) for t in accumulate((c.minutes for c in found.causes), initial=0.0))
    figures = [f"{after - before:,.{digits}f}" for before, after in pairwise(totals)]
    width = max(map(len, figures))
    say_rows(
        (figure.rjust(width), cause.kind, cause.sentence)
        for figure, cause in zip(figures, found.causes, strict=True)
    )

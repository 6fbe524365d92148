"""`shopwright explain`: why orders are late."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from shopwright.apps.cli import options, running
from shopwright.apps.cli.results import MOST_LISTED
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput, Clock
from shopwright.model.wording import listed
from shopwright.report import units

if TYPE_CHECKING:
    from shopwright.evaluate.explain import Cause, Explanation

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
    """Say why orders are late. What a planner can act on comes first."""
    from shopwright.evaluate.explain import Explainer

    source, plan, order = _meant(words or [])
    run = running.read_running(source, plan, format, {"start": start, "zone": zone})
    plant, _ = running.as_run(run, plan, events, now)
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
    say(f"Order {found.order} is {units.span(found.minutes_late)} late. {times}")
    figures = ["-" * (c.minutes < 0) + units.span(abs(c.minutes)) for c in found.causes]
    width = max(map(len, figures))
    say_rows(
        (figure.rjust(width), cause.kind, cause.sentence + _working(cause))
        for figure, cause in zip(figures, found.causes, strict=True)
    )
    if found.causes[0].actionable and found.unhindered_end is not None:
        say(f"  With no waiting it would end {units.moment(clock, found.unhindered_end)}.")


def _working(cause: Cause) -> str:
    if cause.working_minutes is None or abs(cause.working_minutes - cause.minutes) < 1:
        return ""
    return f" ({round(cause.working_minutes / units.HOUR, 1):,g} working h)"

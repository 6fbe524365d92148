"""`shopwright adherence`: did we keep the plan?"""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import MOST_LISTED
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput
from shopwright.model.goal import parse_minutes

_WEEK = (
    "Any day of the week to compare, or a week such as 2026-W02.  "
    "[default: the last seven days of the log]"
)
_RUN = "Compare with this issued plan.  [default: the one that was live when work began]"
_TOLERANCE = "The open time by which a start or an end may be off.  [default: 8h]"


def adherence(
    plant: Annotated[Path, Argument(metavar="PLANT", help="The plant folder.")] = Path(),
    week: Annotated[str | None, Option("--week", metavar="DATE", help=_WEEK)] = None,
    run: Annotated[str | None, Option("--run", metavar="RUN", help=_RUN)] = None,
    tolerance: Annotated[str | None, Option("--tolerance", metavar="SPAN", help=_TOLERANCE)] = None,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Write the tables and a page here.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Say whether the plan was kept. It compares a past week's plan with the log."""
    day, minutes = _day(week) if week else None, _minutes(tolerance)
    with progress("reading", quiet=json):
        from shopwright.report.adherence import adherence_section
        from shopwright.report.page import write_page
        from shopwright.report.parts import Page
        from shopwright.report.plan_page import SIMULATED
        from shopwright.tables import read_settings
        from shopwright.tasks.adherence import look_back
        from shopwright.tasks.layout import locate_plant
        from shopwright.tasks.shelf import Shelf

        plant = locate_plant(plant)
        settings = read_settings(plant)
        found = look_back(plant, day, Shelf(plant).find(run) if run else None, minutes)
        if out:
            prepare(out)
            found.save(out)
            sections = [adherence_section(found.summary)]
            title = f"Plan against actual: {settings.name or plant.name}"
            page = Page(title, {}, sections, SIMULATED if settings.simulated else "")
            write_page(out / "adherence.html", page)
    if json:
        say_json({name: each for name, each in found.summary.items() if name != "bars"})
        return
    _show(found.summary, settings.simulated)
    if out:
        say(f"Wrote {out / 'adherence.html'}, with its tables beside it.")


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise BadInput(f"--week {text!r} is not a date. Write 2026-01-05 or 2026-W02.") from None


def _minutes(text: str | None) -> float | None:
    try:
        return None if text is None else parse_minutes(text)
    except BadInput as error:
        raise BadInput(f"--tolerance: {error}") from None


def _show(summary: dict[str, Any], simulated: bool) -> None:
    from shopwright.report.adherence import COUNTS, MISSES, USES, omissions, tally, terms
    from shopwright.report.backtest import when

    for line in [*terms(summary), *["The data is simulated."] * simulated]:
        say(line)
    say_rows((title, *tally(summary["counts"][name])) for name, title in COUNTS.items())
    broken = [o for o in summary["orders"] if o["planned_on_time"] and o["due_was"] in MISSES]
    if broken:
        say("Late, though the plan had them on time:")
        say_rows(
            (o["order"], f"due {when(o['due'])}", f"ended {when(e)}" if e else "not ended")
            for o in broken[:MOST_LISTED]
            for e in [o["end"]]
        )
    if len(broken) > MOST_LISTED:
        say(f"  and {len(broken) - MOST_LISTED:,} more, which --out and --json list.")
    hours = summary["hours"]
    say(
        f"Of {hours['open']:,.1f} open hours, the plan had {hours['planned_work']:,.1f} for work "
        f"and {hours['planned_setup']:,.1f} for setups. They went to:"
    )
    say_rows((title, f"{hours[use]:>9,.1f}") for use, (title, _) in USES.items() if hours[use])
    if gaps := list(omissions(summary)):
        say("Not in these figures:")
        say_rows([gap] for gap in gaps)

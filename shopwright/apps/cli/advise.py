"""`shopwright advise`: which change to the plant saves late orders."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options, running
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_list
from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput, Budget, Plant, Result
from shopwright.model.advice import Advice
from shopwright.model.budget import interruptible
from shopwright.report import Context, write_report
from shopwright.report.units import number, span

if TYPE_CHECKING:
    from shopwright.live.drafts.draft import Draft

ADVICE_FORMAT = 1
FOR_A_FIRST_PLAN = 0.15

PlanFile = Annotated[
    Path | None,
    Argument(
        metavar="[PLAN]",
        help="A plan.csv. Without one, a plant's live plan is meant, or else a new plan is made.",
        show_default=False,
    ),
]
Seconds = Annotated[
    float | None,
    Option("--seconds", metavar="S", help="The time for all trials together.  [default: 20]"),
]
Report = Annotated[
    bool, Option("--report", help="Also write the plan's report, with the advice, as advice.html.")
]


def advise(
    source: options.Source = Path(),
    plan: PlanFile = None,
    events: running.Events = None,
    now: running.Now = None,
    out: options.Out = None,
    seconds: Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    start: options.Start = None,
    zone: options.Zone = None,
    report: Report = False,
    json: options.Json = False,
) -> None:
    """Rank changes, such as overtime, by the late orders they save."""
    from shopwright.live.advice.advising import advice_budget, advise_by_settings
    from shopwright.report.advice import write_advice
    from shopwright.tables import read_settings

    options.one_destination(out, None, report)
    if plan is None and (events or now):
        raise BadInput("--events and --now tell of a running plan. Give that PLAN too.")
    given = {"start": start, "zone": zone}
    settings = read_settings(source, **given, workers=workers, seed=seed)
    on_board = plan is None and not (start or zone) and (source / "plans" / "latest").is_dir()
    if out:
        prepare(out)
    with progress("reading", quiet=json) as listener:
        if on_board:
            from shopwright.apps.web.access import Access
            from shopwright.apps.web.advice import keep
            from shopwright.apps.web.decided import begun
            from shopwright.apps.web.jobs import Jobs
            from shopwright.apps.web.site import Site, live_plan

            site = Site(source, Access(), Jobs())
            draft = begun(site, live := live_plan(site))
        elif plan:
            draft = _running(source, plan, given, events, now)
        else:
            plant = read_source(source, None, given)[0]
        budget = advice_budget(settings, listener, seconds, iterations)
        with interruptible(budget):
            if not (on_board or plan):
                draft = _planned(plant, budget)
            found = advise_by_settings(draft, settings, budget)
    if on_board:
        keep(site, live, found)
    written = [write_advice(out / "advice.csv", found.advice)] if out else []
    if out and report:
        written.append(
            _report(out / "advice.html", draft, Context(settings=settings), found.advice)
        )
    if json:
        say_json({"format": ADVICE_FORMAT} | asdict(found.advice))
        return
    _show(found.advice)
    if on_board and found.drafts:
        say("On the board, under Advice, each opens as a draft.")
    for path in written:
        say(f"Wrote {path}")


def _running(
    source: Path, plan: Path, given: dict[str, Any], events: Path | None, now: str | None
) -> Draft:
    from shopwright.live.drafts.draft import Draft

    run = running.read_running(source, plan, None, given)
    history, stated = running.read_history(run, plan, events, now)
    moment = history.last_report if stated is None else stated
    return Draft(run.plant, run.plan, run.plan, moment, tuple(history.events))


def _planned(plant: Plant, budget: Budget) -> Draft:
    from shopwright.live.drafts.draft import Draft
    from shopwright.solvers.solve import run_method

    budget.tell(note="planning")
    part = replace(budget.part(FOR_A_FIRST_PLAN), listener=budget.pass_note)
    result = run_method(plant, "auto", part)
    return Draft(result.plant, result.plan, result.plan)


def _report(path: Path, draft: Draft, context: Context, advice: Advice) -> Path:
    from shopwright.report.advice import advice_section

    told = (draft.verdict.measures, 0.0, 0.0, draft.verdict.declined)
    result = Result(draft.stopped, draft.plan, "feasible", "advise", *told, now=draft.now)
    write_report(path, result, replace(context, advice=advice_section(advice)))
    return path


def _show(advice: Advice) -> None:
    from shopwright.report.advice import baseline, headline

    say(f"{headline(advice)}. {baseline(advice)}".strip())
    rows = [["rank", "orders saved", "lateness saved", "hours", "money", "change"]]
    for place, each in enumerate(advice.gains, 1):
        money = "" if each.money is None else number(each.money)
        saved = [str(each.orders_saved), span(each.minutes_saved)]
        rows.append([str(place), *saved, number(each.hours), money, each.change])
    if advice.gains:
        priced = any(each.money is not None for each in advice.gains)
        say_rows(row if priced else [*row[:4], row[5]] for row in rows)
    show_list("No clear gain from:", [e.change for e in advice.findings if not e.is_gain])
    show_list("Not tried:", list(advice.not_tried))

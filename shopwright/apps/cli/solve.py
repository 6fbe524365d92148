"""`shopwright solve`: one checked plan."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

from typer import Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare, write_result
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_broken, show_notes, show_result
from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import warn
from shopwright.apps.cli.timing import budget_for, lots_expected
from shopwright.model import Plan, Plant, Result
from shopwright.model.budget import Listener
from shopwright.report import Context

From = Annotated[
    Path | None,
    Option("--from", metavar="PLAN", help="Start from this plan. A valid one is never made worse."),
]


def solve(
    source: options.Source,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    hedge: options.Hedge = None,
    method: options.Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    from_: From = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    report: options.Report = False,
    json: options.Json = False,
) -> None:
    """Make one plan. Ctrl-C gives the best so far."""
    options.one_destination(out, plant, report)
    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    effort = {"seconds": seconds, "iterations": iterations, "workers": workers, "seed": seed}
    given = goal | effort | {"method": method, "hedge": hedge}

    with progress("planning", quiet=json) as listener:
        if plant:
            from shopwright.flows.launch import Request, run_plan

            request = Request(plant, source, format, given | {"front": False}, from_)
            result, folder = run_plan(request, listener)
            written = [folder]
        else:
            result, context = _solve(source, format, given, from_, out, report, listener)
            written = write_result(out, result, context if report else None) if out else []
    show_broken(result)
    show_notes(result.plant.notes if plant else ())
    show_result(result, written, json=json)


def _solve(
    source: Path,
    format: str | None,
    given: dict[str, Any],
    from_: Path | None,
    out: Path | None,
    report: bool,
    listener: Listener,
) -> tuple[Result, Context]:
    began = monotonic()
    from shopwright.solvers.solve import run_method
    from shopwright.tables import read_settings

    settings = read_settings(source, **given)
    plant, context = read_source(source, format, given)
    plant = replace(plant, hedge=settings.hedge)
    warm_start = _warm_start(from_, plant) if from_ else None
    if out:
        prepare(out, "plan.csv", *(["plan.xlsx"] if report else []))
    budget = budget_for(settings, given, listener, monotonic() - began, lots_expected(plant))
    result = run_method(plant, settings.method, budget, warm_start)
    if report:
        from shopwright.solvers.baselines import best_rule

        context = replace(context, baselines=best_rule(plant, listener), listener=listener)
    return result, context


def _warm_start(path: Path, plant: Plant) -> Plan:
    from shopwright.evaluate import check
    from shopwright.tables import read_plan

    plan = read_plan(path, plant)
    if faults := check(plant, plan).faults:
        warn(f"Warning: {path} breaks a rule, so it is only a hint. {faults[0]}")
    return plan

"""`shopwright front`: the plans that trade two or three objectives against each other."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_broken, show_notes, show_omissions
from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import as_json, say, say_json, say_rows, warn
from shopwright.apps.cli.timing import budget_for
from shopwright.model import OBJECTIVES, BadInput
from shopwright.model.budget import Listener
from shopwright.model.front_options import MOST_POINTS
from shopwright.report import Context, write_instructions
from shopwright.report.units import counted, measure, words
from shopwright.tables.atomic import replacing

if TYPE_CHECKING:
    from shopwright.solvers.fronts.front import Front

MOST_SHOWN = 12

Objectives = Annotated[
    str | None,
    Option(
        "--objectives",
        "--objective",
        metavar="A,B[,C]",
        help=f"Two or three of: {', '.join(OBJECTIVES)}.  [default: those of plan.yaml]",
    ),
]
Points = Annotated[
    int | None,
    Option(
        "--points",
        metavar="N",
        min=1,
        max=MOST_POINTS,
        help="Keep so many well-spread plans.  [default: all that are found]",
    ),
]
Pick = Annotated[
    str | None,
    Option(
        "--pick",
        metavar="knee|OBJECTIVE",
        help="Recommend the knee, or the best on one objective.  [default: knee]",
    ),
]
Limits = Annotated[
    list[str] | None,
    Option(
        "--limit",
        metavar="OBJECTIVE=FIGURE",
        help="Recommend only a plan that is no worse, such as makespan=27h. May be repeated.",
    ),
]
Report = Annotated[bool, Option("--report", help="Also write report.html.")]


def front(
    source: options.Source,
    objectives: Objectives = None,
    points: Points = None,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    pick: Pick = None,
    limit: Limits = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    method: options.Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    report: Report = False,
    json: options.Json = False,
) -> None:
    """Show the trade-off between two or three objectives. Ctrl-C gives the front so far."""
    began = monotonic()
    options.one_destination(out, plant, report)
    goal = {"start": start, "zone": zone, "objective": objectives, "within": within}
    goal["buffer"] = buffer
    effort = {"seconds": seconds, "iterations": iterations, "workers": workers, "seed": seed}
    chosen = {"points": points, "pick": pick, "limits": limit and _limits(limit)}
    given = goal | effort | {"method": method, "front": _asked(source, objectives, chosen)}

    with progress("planning", quiet=json) as listener:
        if plant:
            from shopwright.flows.launch import Request, run_front

            found, folder = run_front(Request(plant, source, format, given), listener)
            show_notes(found.plant.notes)
            written = [folder]
        else:
            found, context = _find(source, format, given, out, report, began, listener)
            written = _write(out, found, context if report else None) if out else []
    show_broken(found.plans[found.picked])
    if json:
        say_json(found.summary())
    else:
        _show(found, written)


def _limits(texts: list[str]) -> dict[str, str]:
    if bad := [text for text in texts if "=" not in text]:
        raise BadInput(f"--limit {bad[0]!r} names no objective. Write it as makespan=27h.")
    return dict(text.split("=", 1) for text in texts)


def _asked(source: Path, objectives: str | None, flags: dict[str, Any]) -> dict[str, Any]:
    """The flags over `plan.yaml`, whose way of picking goes with its own objectives alone."""
    from shopwright.tables import read_settings

    own = None if objectives else read_settings(source).front
    return (own.model_dump() if own else {}) | {key: flag for key, flag in flags.items() if flag}


def _find(
    source: Path,
    format: str | None,
    given: dict[str, Any],
    out: Path | None,
    report: bool,
    began: float,
    listener: Listener,
) -> tuple[Front, Context]:
    from shopwright.solvers.fronts.solve import run_front
    from shopwright.tables import read_settings

    settings = read_settings(source, **given)
    assert settings.front is not None
    plant, context = read_source(source, format, given)
    if out:
        prepare(out)
    budget = budget_for(settings, given, listener, monotonic() - began + report, 0)
    found = run_front(plant, settings.method, budget, settings.front.options)
    return found, replace(context, listener=listener)


def _write(out: Path, found: Front, report: Context | None) -> list[Path]:
    from shopwright.solvers.fronts.files import PLANS, TABLE, write_front

    summary, page = out / "summary.json", out / "report.html"
    instructions = write_instructions(out, found.plans[found.picked])
    with replacing(summary) as draft:
        write_front(found, out)
        draft.write_text(as_json(found.summary()), "utf-8", newline="\n")
    written = [out / TABLE, out / PLANS, summary, *instructions]
    if report is None:
        if page.exists():
            warn(f"Warning: {page} is of an earlier front. Add --report to renew it.")
        return written
    from shopwright.report.front import write_front_report

    write_front_report(page, found, report)
    return [*written, page]


def _show(found: Front, written: Iterable[Path]) -> None:
    from shopwright.solvers.fronts.picking import shortlist

    names, objectives = list(found.plans), found.plant.objectives
    proof = ", proved unbeatable" if found.status == "optimal" else ""
    among = f", of {found.found:,} found" if found.found > len(names) else ""
    size = counted(len(names), "plan")
    say(f"Front of {size}{among}{proof}, by {found.method} in {found.seconds:.1f} s.")
    rows = [["plan", *(words(name, found.plant.orders) for name in objectives), ""]]
    for row in sorted(shortlist(found.points, MOST_SHOWN, names.index(found.picked))):
        name, result = names[row], found.plans[names[row]]
        remarks = ["picked"] * (name == found.picked)
        remarks += [f"declines {len(result.declined):,}"] * bool(result.declined)
        figures = [measure(each, result.measures[each]) for each in objectives]
        rows.append([name, *figures, ", ".join(remarks)])
    say_rows(rows)
    if len(names) > MOST_SHOWN:
        say(f"  and {len(names) - MOST_SHOWN:,} more between these, which --json lists.")
    show_omissions(found.plans[found.picked], f"Declined orders of {found.picked}:")
    for path in written:
        say(f"Wrote {path}")

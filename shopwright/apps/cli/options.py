"""The arguments and options that several commands share."""

from math import isfinite
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from shopwright.model import OBJECTIVES, BadInput


def _timed(seconds: float | None) -> float | None:
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise typer.BadParameter(f"{seconds:g} is no time limit. Give a number above 0.")
    return seconds


Source = Annotated[
    Path,
    Argument(
        metavar="SOURCE",
        help="A plant folder, a folder of tables, a workbook, or with --format a benchmark file.",
    ),
]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan.csv, edited or not.")]

Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Write the files here, with no tracking.")
]
TrackedPlant = Annotated[
    Path | None,
    Option("--plant", metavar="DIR", help="Run as a tracked flow in this plant folder."),
]
Plant = Annotated[Path, Option("--plant", metavar="DIR", help="The plant folder.")]
Report = Annotated[bool, Option("--report", help="Also write report.html and plan.xlsx.")]
Json = Annotated[bool, Option("--json", help="Print the summary alone, as JSON.")]

Format = Annotated[
    str | None, Option("--format", metavar="jsp|fjsp", help="Read SOURCE as a benchmark file.")
]
Start = Annotated[
    str | None,
    Option("--start", metavar="TIME", help="When the plan starts, such as 2026-01-05T06:00."),
]
Zone = Annotated[
    str | None,
    Option("--zone", metavar="ZONE", help="The plant's time zone, such as Europe/Berlin."),
]
Objective = Annotated[
    str | None,
    Option(
        "--objective",
        metavar="A[,B]",
        help=f"Most important first, of: {', '.join(OBJECTIVES)}. Each may be a weighted sum, "
        "such as tardiness+30*changeover.  [default: tardiness,makespan]",
    ),
]
Within = Annotated[
    str | None,
    Option(
        "--within",
        metavar="SPAN",
        help="A cap on the makespan, such as 27h. A bare number is minutes.",
    ),
]
Buffer = Annotated[
    str | None,
    Option(
        "--buffer",
        metavar="SPAN",
        help="Start work as late as still ends each order so long before it is due, such as 2d.",
    ),
]
Hedge = Annotated[
    bool | None,
    Option("--hedge/--no-hedge", help="Plan for the expected objective, heeding `spread` too."),
]

Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="How to plan.  [default: auto]")
]
Seconds = Annotated[
    float | None,
    Option("--seconds", metavar="S", callback=_timed, help="The time limit.  [default: 10]"),
]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", min=1, help="Cores to use.  [default: all]")
]
Seed = Annotated[
    int | None,
    Option("--seed", metavar="N", min=0, max=2**31 - 1, help="Seeds the search.  [default: 0]"),
]
Iterations = Annotated[
    int | None,
    Option(
        "--iterations",
        metavar="N",
        min=1,
        help="Limit the work and lift the default time limit, so that a run repeats exactly.",
    ),
]


def one_destination(out: Path | None, plant: Path | None, report: bool = False) -> None:
    """Refuses a command that is both tracked and untracked, or has nowhere to put its report."""
    if report and not (out or plant):
        raise BadInput("--report needs a folder for its files. Add --out DIR.")
    if out and plant:
        raise BadInput(
            "--out and --plant exclude each other. Give --out for plain files, "
            "or --plant for a tracked run."
        )

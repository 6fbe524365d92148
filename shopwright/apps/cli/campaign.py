"""`shopwright campaign`: a grid of trials, resumable, tracked and ranked."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.model import NoPlanFound
from shopwright.model.budget import Listener

MOST_SHOWN = 10


def campaign(
    file: Annotated[Path, Argument(metavar="FILE", help="A campaign's YAML file.")],
    plant: options.Plant = Path(),
    scheduler: Annotated[
        str | None,
        Option(
            "--scheduler", metavar="ADDRESS", help="Use this Dask cluster, not local processes."
        ),
    ] = None,
    workers: options.Workers = None,
    fresh: Annotated[bool, Option("--fresh", help="Run finished trials again too.")] = False,
    json: options.Json = False,
) -> None:
    """Run a grid of trials and rank them. Run it again to resume."""
    from shopwright.flows.launch import launch
    from shopwright.tasks.campaigns.kinds import read_campaign
    from shopwright.tasks.layout import locate_plant

    read_campaign(file)
    locate_plant(plant)
    with resumable(quiet=json) as listener:
        flow = "shopwright.flows.campaign:campaign_flow"
        summary, folder = launch(flow, plant, file, scheduler, workers, fresh, listener=listener)
    if json:
        say_json(summary | {"folder": str(folder)})
    else:
        _show(summary, plant / folder.parent.name / folder.name)
    refuse_if_all_failed(summary)


@contextmanager
def resumable(quiet: bool) -> Iterator[Listener]:
    """Shows a campaign's progress, and ends the command on Ctrl-C."""
    try:
        with progress("starting", quiet=quiet) as listener:
            yield listener
    except KeyboardInterrupt:
        warn("Stopped. Finished trials are kept: run it again to resume.")
        raise typer.Exit(130) from None


def refuse_if_all_failed(summary: dict[str, Any]) -> None:
    if summary["failed"] == summary["trials"]:
        raise NoPlanFound("Every trial failed. The report and trials.csv give the causes.")


def _show(summary: dict[str, Any], folder: Path) -> None:
    counts = "{trials:,} trials, {ran:,} run now, {failed:,} failed".format_map(summary)
    say(f"{summary['name']}: {counts}.")
    for ranking in summary["rankings"][:MOST_SHOWN]:
        say()
        title, measure = ranking["title"], ranking["measure"]
        say(f"Ranked by {measure}" + ("" if title in ("", measure) else f" ({title})"))
        header = ["", "", "results", "mean", f"against {ranking['against']}", "95% interval", ""]
        rows = [_row(each, ranking["relative"]) for each in ranking["standings"][:MOST_SHOWN]]
        say_rows([header, *rows])
    say()
    for caution in summary["cautions"]:
        say(f"Note: {caution}")
    say(f"Wrote {folder / 'report.html'}")


def _row(standing: dict[str, Any], relative: bool) -> list[str]:
    from shopwright.report.units import number
    from shopwright.tasks.campaigns.standings import amount, between

    mean, difference = standing["mean"], standing["difference"]
    return [
        str(standing["rank"] or ""),
        standing["name"],
        "{results}/{trials}".format_map(standing),
        "" if mean is None else number(mean),
        "" if difference is None else amount(difference, relative),
        between(standing["interval"], relative) or "",
        standing["verdict"],
    ]

"""`shopwright recipe --sweep`: a model's sweep as a campaign of the kind `recipe`."""

from pathlib import Path
from typing import Any

from shopwright.apps.cli.campaign import refuse_if_all_failed, resumable
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model.budget import Listener, cores
from shopwright.solvers.recipes.methods import stages_of
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tables.formats.documents import parse
from shopwright.tables.formats.notations import dump_yaml
from shopwright.tasks.campaigns.grid import Campaign, Origin
from shopwright.tasks.campaigns.kinds import trials_of
from shopwright.tasks.campaigns.recipes import CASE, Recipes
from shopwright.tasks.campaigns.trials import STALLS


def run_sweep(
    model: Path,
    overrides: dict[str, float],
    method: str | None,
    effort: dict[str, Any],
    out: Path | None,
    plant: Path | None,
    json: bool,
) -> None:
    """Compares a method with those before it: by default, the three of the paper."""
    content = {"kind": "recipe", "name": f"Sweep of {model.name}", "model": str(model.resolve())}
    given = content | {
        "set": overrides,
        "methods": list(stages_of(method or "search-pso")),
        "seeds": [effort["seed"]],
        **{name: effort[name] for name in ("seconds", "iterations") if effort[name]},
    }
    campaign = parse(Recipes, given, "options")
    with resumable(quiet=json) as listener:
        if plant:
            summary, folder = _tracked(campaign, given, plant, effort["workers"], listener)
        else:
            assert out
            summary, folder = _untracked(campaign, out, effort["workers"], listener), out
    summary |= _counts(folder)
    if json:
        say_json(summary | {"folder": str(folder)})
    else:
        _show(summary, folder)
    refuse_if_all_failed(summary)


def _untracked(
    campaign: Campaign, out: Path, workers: int | None, listener: Listener
) -> dict[str, Any]:
    from shopwright.tasks.campaigns.untracked import run_untracked

    prepare(out)
    processes = min(workers or cores(), cores())
    return run_untracked(campaign, out, processes, listener)


def _tracked(
    campaign: Campaign, given: dict[str, Any], plant: Path, workers: int | None, listener: Listener
) -> tuple[dict[str, Any], Path]:
    from datetime import UTC, datetime
    from tempfile import TemporaryDirectory

    from shopwright.flows.launch import launch
    from shopwright.tasks.layout import locate_plant

    plant = locate_plant(plant)
    trials_of(campaign, Origin(Path(), datetime.now(UTC)))  # Refuses a slip before servers start.
    with TemporaryDirectory(prefix="shopwright-sweep-") as scratch:
        file = Path(scratch) / "sweep.yaml"
        file.write_text(dump_yaml(given), "utf-8", newline="\n")
        flow = "shopwright.flows.campaign:campaign_flow"
        return launch(flow, plant, file, None, workers, False, listener=listener)


def _counts(folder: Path) -> dict[str, int]:
    rows = read_rows(folder / "trials.csv")
    stalled = {row[CASE] for row in rows if row["status"] == STALLS}
    return {"configurations": len({row[CASE] for row in rows}), "stalled": len(stalled)}


def _show(summary: dict[str, Any], folder: Path) -> None:
    say(
        "{name}: {configurations:,} configurations, of which {stalled:,} stall. "
        "{trials:,} trials, {ran:,} run now, {failed:,} failed.".format_map(summary)
    )
    for ranking in summary["rankings"]:
        standings = [each for each in ranking["standings"] if each["mean"] is not None]
        rows = ([each["name"], f"{each['results']:,}", f"{each['mean']:.4f}"] for each in standings)
        say_rows([["method", "fronts", f"mean {ranking['measure']}"], *rows])
    say(f"Wrote {folder / 'report.html'}")

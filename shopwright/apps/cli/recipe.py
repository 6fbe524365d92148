"""`shopwright recipe`: the front of a machine that has several modes."""

from __future__ import annotations

from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare, protect_table
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.apps.cli.timing import search_seconds
from shopwright.model import BadInput, Budget
from shopwright.model.budget import Listener, make_budget
from shopwright.model.stopwatch import now, since
from shopwright.report.units import counted
from shopwright.solvers.recipes.methods import METHODS, stages_of

if TYPE_CHECKING:
    from shopwright.solvers.recipes.front import Front
    from shopwright.solvers.recipes.model import Model
    from shopwright.solvers.recipes.routings import AsRoutings

MOST_SHOWN = 6
SECONDS_TO_REPORT = 0.5
OUR_ROUTINGS = rb"product,machine,mode,.*\n(?>.*,recipe\d+,.*\n)*"

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="The machine's equations, in TOML.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Replace a parameter. Repeat it for each."),
]
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help=f"{', '.join(METHODS)}.  [default: auto]")
]
Sweep = Annotated[
    bool, Option("--sweep", help="Compare the methods over the model's [sweep]. It resumes.")
]
Routing = Annotated[
    tuple[str, str] | None,
    Option("--as-routings", metavar="PRODUCT MACHINE", help="Also write routings.csv."),
]
Points = Annotated[
    int | None, Option("--points", metavar="N", min=1, help="Modes in routings.csv.  [default: 5]")
]
EnergyUnit = Annotated[
    str | None,
    Option("--energy-unit", metavar="UNIT", help="Of `energy`, such as kWh.  [default: J]"),
]


def recipe(
    model: ModelFile,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    set_: Set = None,
    method: Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    sweep: Sweep = False,
    as_routings: Routing = None,
    points: Points = None,
    energy_unit: EnergyUnit = None,
    json: options.Json = False,
) -> None:
    """Find every sensible way to run a machine. Ctrl-C gives the best so far."""
    began = now()
    from shopwright.solvers.recipes.reading import read_model

    options.one_destination(out, plant)
    if (sweep or as_routings) and not (out or plant):
        raise BadInput("The files need a folder. Add --out DIR, or --plant DIR for a tracked run.")
    if sweep and as_routings:
        raise BadInput("--as-routings takes one configuration. Use --set in place of --sweep.")
    stages_of(method or "auto")
    given, overrides = read_model(model), _overrides(set_ or [])
    routing = _routing(given, as_routings, points, energy_unit)
    if out and routing:
        protect_table(out / "routings.csv", OUR_ROUTINGS)
    effort = {"seconds": seconds, "iterations": iterations, "workers": workers, "seed": seed or 0}
    if sweep:
        from shopwright.apps.cli.recipe_sweep import run_sweep

        run_sweep(model, overrides, method, effort, out, plant, json)
        return
    with progress("searching", quiet=json) as listener:
        if plant:
            front, written = _tracked(
                plant, model, given, overrides, method, effort, routing, listener
            )
        else:
            front = _solve(given, overrides, method or "auto", effort, out, began, listener)
            written = _write(out, front, routing) if out else []
    if json:
        say_json(front.summary())
    else:
        _show(front, written, routing)


def _overrides(assignments: list[str]) -> dict[str, float]:
    overrides: dict[str, float] = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        try:
            value = float(text)
        except ValueError:
            value = float("nan")
        if not isfinite(value):
            raise BadInput(
                f"--set {assignment}: this is not a name and a number. Write such as --set v=1.5, "
                "once for each parameter."
            )
        if overrides.setdefault(name, value) != value:
            raise BadInput(f"--set gives {name!r} two values. Keep one, or use --sweep.")
    return overrides


def _routing(
    model: Model, names: tuple[str, str] | None, points: int | None, unit: str | None
) -> AsRoutings | None:
    from shopwright.solvers.recipes.routings import DEFAULT_MODES, AsRoutings, unit_of

    if names is None:
        if points or unit:
            raise BadInput("--points and --energy-unit shape routings. Add --as-routings.")
        return None
    if not all(map(str.strip, names)):
        raise BadInput("--as-routings has a blank name. Give a product and a machine.")
    return AsRoutings(*names, points or DEFAULT_MODES, unit_of(model, unit))


def _solve(
    model: Model,
    overrides: dict[str, float],
    method: str,
    effort: dict[str, Any],
    out: Path | None,
    began: float,
    listener: Listener,
) -> Front:
    from shopwright.solvers.recipes.machine import configure
    from shopwright.solvers.recipes.solve import Solver

    solver = Solver(configure(model, overrides))
    if out:
        prepare(out)
    solver.warm_up(method, Budget(listener=listener))
    budget = make_budget(**effort, listener=listener)
    budget.seconds = search_seconds(budget.seconds, since(began) + SECONDS_TO_REPORT, 0)
    return solver.solve(method, budget)


def _write(out: Path, front: Front, routing: AsRoutings | None) -> list[Path]:
    from shopwright.report.recipe_files import write_recipe

    if routing is None and (stale := out / "routings.csv").exists():
        warn(f"Warning: {stale} is not of this front. Add --as-routings to renew it.")
    return write_recipe(out, front, routing)


def _tracked(
    plant: Path,
    path: Path,
    model: Model,
    overrides: dict[str, float],
    method: str | None,
    effort: dict[str, Any],
    routing: AsRoutings | None,
    listener: Listener,
) -> tuple[Front, list[Path]]:
    from shopwright.flows.launch import launch
    from shopwright.solvers.recipes.machine import configure
    from shopwright.tasks.layout import locate_plant
    from shopwright.tasks.recipe_request import RecipeRequest

    configure(model, overrides)  # A slip is told before any server starts.
    request = RecipeRequest(locate_plant(plant), path, overrides, method or "auto", effort, routing)
    front, folder = launch("shopwright.flows.recipe:recipe_flow", request, listener=listener)
    return front, [folder]


def _show(front: Front, written: list[Path], routing: AsRoutings | None) -> None:
    from shopwright.report.recipe_page import figure, spelt_schedule
    from shopwright.solvers.recipes.routings import USUAL_UNIT

    found = counted(len(front.points), "point")
    say(f"Front of {found}, by {front.method} in {front.seconds:.1f} s, replayed in SciPy.")
    shown = front.well_spread(MOST_SHOWN)
    rows = ([*map(figure, point.costs.values()), spelt_schedule(point)] for point in shown)
    say_rows([[*front.machine.model.cost_names, "schedule"], *rows])
    if front.withheld:
        warn(f"Warning: the replay refused {counted(front.withheld, 'other point')}.")
    if routing and not routing.energy_unit and "energy" in front.machine.model.costs:
        say(f"Energy was taken to be in {USUAL_UNIT}. If it is not, give --energy-unit.")
    for path in written:
        say(f"Wrote {path}")

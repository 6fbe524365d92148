"""`shopwright simulate`: any plan under chance."""

from __future__ import annotations

from collections.abc import Mapping
from json import loads
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare, protect_table
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_list
from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import as_json, say, say_json, say_rows, warn
from shopwright.model import BadInput, Budget, Plant
from shopwright.model.objectives import shown
from shopwright.report.units import chance, counted, measure, moment, percent, words
from shopwright.tables.atomic import replacing

if TYPE_CHECKING:
    from shopwright.solvers.uncertainty import Estimate, Simulation

Samples = Annotated[int, Option("--samples", metavar="N", min=2, help="How often to run the plan.")]
Seed = Annotated[int, Option("--seed", metavar="N", min=0, help="Chooses the samples.")]
Against = Annotated[
    Path | None,
    Option("--against", metavar="PLAN", help="Compare with this plan, on the same samples."),
]
MOST_AT_RISK = 10
OUR_ORDERS = rb"(?s)order,due,on_time,.*"


def simulate(
    source: options.Source,
    plan: options.PlanFile,
    samples: Samples = 10_000,
    out: options.Out = None,
    against: Against = None,
    seed: Seed = 0,
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """Run a plan, an edited one too, under chance."""
    from shopwright.solvers.jit.compiled import compiling
    from shopwright.solvers.uncertainty.outcomes import tabulated

    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    plant, _ = read_source(source, format, goal, chances=True)
    if out:
        prepare(out)
        protect_table(out / "orders.csv", OUR_ORDERS)
    kept = _plans_summary(out / "summary.json") if out else {}
    if not plant.varies:
        warn("Warning: no table has a distribution or a spread, so all samples are alike.")
    with (
        progress("simulating", quiet=json) as listener,
        compiling(Budget(listener=listener), "simulation", then="simulating"),
    ):
        simulation = _simulated(plant, plan, samples, seed)
    differences = simulation.minus(_simulated(plant, against, samples, seed)) if against else {}
    summary = simulation.summary() | ({"difference": tabulated(differences)} if against else {})
    if out:
        with replacing(out / "summary.json") as figures, replacing(out / "orders.csv") as orders:
            _write_orders(orders, plant, simulation)
            figures.write_text(as_json(kept | summary), "utf-8", newline="\n")
    if json:
        say_json(summary)
        return
    _show(plant, simulation)
    if against:
        say(f"This plan minus {against}:")
        _show_estimates(plant, {n: differences[n] for n in shown(plant.objectives, differences)})
    for name in ("summary.json", "orders.csv") if out else ():
        say(f"Wrote {Path(out or '', name)}")


def _plans_summary(path: Path) -> dict[str, Any]:
    """What stays of the summary that is there: its figures, and under `plan` all that it said."""
    try:
        found = loads(path.read_bytes()) if path.exists() else {"mean": {}}
        own = found.get("plan", {}) if "mean" in found else found
        if own and "status" not in own:
            raise ValueError(path)
        return own | {"plan": own} if own else {}
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise BadInput(
            f"{path} is the summary of neither a plan nor a simulation, and it would be lost. "
            "Name another folder for --out."
        ) from None


def _simulated(plant: Plant, path: Path, samples: int, seed: int) -> Simulation:
    from shopwright import evaluate
    from shopwright.solvers import uncertainty
    from shopwright.tables import read_plan

    plan = read_plan(path, plant)
    simulation = uncertainty.simulate(plant, plan, samples, seed)
    if faults := evaluate.check(plant, plan).faults:
        warn(f"Warning: {path} breaks a rule, so only the order of its lots counts. {faults[0]}")
    if share := simulation.unpriced:
        warn(f"Warning: in {percent(share)} of samples, energy_cost leaves out unpriced time.")
    return simulation


def _write_orders(path: Path, plant: Plant, simulation: Simulation) -> None:
    from shopwright.tables.formats.csv_files import write_csv
    from shopwright.tables.writing import spell_number

    def time(minutes: float | None) -> str:
        if minutes is None:
            return ""
        if plant.clock:
            return plant.clock.moment(round(minutes * 60) / 60).isoformat(timespec="seconds")
        return spell_number(round(minutes, 6))

    rows = (
        (
            *(order.order, time(order.due), spell_number(promise.on_time)),
            *map(time, (promise.p50_end, promise.p90_end, promise.mean_end)),
            "" if order.deadline is None else spell_number(promise.by_deadline),
        )
        for order in plant.orders
        if (promise := simulation.orders.get(order.order))
    )
    header = ("order", "due", "on_time", "p50_end", "p90_end", "mean_end", "by_deadline")
    write_csv(path, header, rows)


def _show(plant: Plant, simulation: Simulation) -> None:
    from shopwright.solvers.uncertainty import Estimate

    say(f"Simulated {counted(simulation.samples, 'time')}.")
    names = shown(plant.objectives, simulation.measures)
    _show_estimates(plant, {name: Estimate.of(simulation.measures[name]) for name in names})
    if simulation.keeps_limits < 1:
        say(f"Every hard limit holds in {chance(simulation.keeps_limits)} of samples.")
    ranked = sorted(simulation.orders.items(), key=lambda pair: pair[1].on_time)
    at_risk = [
        f"{name}: {chance(promise.on_time)} on time, P90 {moment(plant.clock, promise.p90_end)}"
        for name, promise in ranked[:MOST_AT_RISK]
        if promise.on_time < 1
    ]
    show_list("Orders most at risk:", at_risk)


def _show_estimates(plant: Plant, estimates: Mapping[str, Estimate]) -> None:
    def cells(name: str, each: Estimate) -> list[str]:
        figures = (each.mean, each.high - each.mean, each.quantiles["p50"], each.quantiles["p90"])
        return [words(name, plant.orders), *(measure(name, figure) for figure in figures)]

    header = ["", "mean", "+/- (95%)", "P50", "P90"]
    say_rows([header, *(cells(name, each) for name, each in estimates.items())])

"""The recipe methods on the drill, on two public problems and a furnace, and the drill's sweep.

python -m benchmarks.recipes [drill] [others] [nonlinear] [sweep PLANT]
"""

import json
import random
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from time import monotonic

from benchmarks.lines import table
from shopwright.evaluate.pareto import epsilon
from shopwright.model import Budget, NoPlanFound
from shopwright.solvers.recipes.front import Front
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.methods import METHODS
from shopwright.solvers.recipes.reading import read_model
from shopwright.solvers.recipes.solve import Solver, recipe_front
from shopwright.solvers.solve import make_budget

EXAMPLES = Path(__file__).parents[1] / "examples" / "recipes"
REFERENCE = json.loads((EXAMPLES / "reference.json").read_text(encoding="utf-8"))
DRILL = read_model(EXAMPLES / "drill.toml")
OTHERS = 10
LONG_SECONDS = 4
NONLINEAR_SECONDS = {"f8.toml": 10, "fishing.toml": 5, "furnace.toml": 60}


def fronts_of(parameters: dict[str, float]) -> dict[str, Front]:
    """Each method alone, with 1 s and two workers."""
    Solver(configure(DRILL)).warm_up("auto", Budget())
    fronts = {}
    for method in METHODS:
        with suppress(NoPlanFound):
            fronts[method] = recipe_front(DRILL, parameters, make_budget(1, 2), method)
    return fronts


def compare(cases: Iterator[tuple[str, dict[str, Front], list[list[float]]]]) -> None:
    rows = {
        name: [epsilon(fronts[method].costs, best) for method in METHODS]
        + [epsilon(fronts["auto"].costs, fronts["search-pso"].costs), fronts["auto"].seconds]
        for name, fronts, best in cases
    }
    columns = list(zip(*rows.values(), strict=True))
    rows |= {"mean": list(map(fmean, columns)), "worst": list(map(max, columns))}
    table(
        ["configuration", *METHODS, "auto against search-pso", "seconds of auto"],
        ([name, *(f"{e:.4f}" for e in row[:-1]), f"{row[-1]:.2f}"] for name, row in rows.items()),
    )


def drill() -> None:
    """Epsilon against the reference fronts."""
    compare(
        (
            case["name"],
            fronts_of(case["parameters"]),
            [[point["time"], point["energy"]] for point in case["front"]],
        )
        for case in REFERENCE["cases"]
        if case["feasible"]
    )


def others() -> None:
    """Epsilon on random configurations, against all methods and a longer run of another seed."""

    def cases() -> Iterator[tuple[str, dict[str, Front], list[list[float]]]]:
        rng = random.Random(1)
        drawn = ({k: rng.choice(v) for k, v in DRILL.sweep.items()} for _ in range(10 * OTHERS))
        able = [p for p in drawn if p["Gmin"] * (p["Fs"] + 40 * p["Fd"]) < p["v"]]
        for parameters in able[:OTHERS]:
            fronts = fronts_of(parameters)
            longer = recipe_front(DRILL, parameters, make_budget(LONG_SECONDS, 2, seed=1))
            best = [row for front in (longer, *fronts.values()) for row in front.costs.tolist()]
            yield " ".join(f"{value:g}" for value in parameters.values()), fronts, best

    compare(cases())


def nonlinear() -> None:
    """`auto` beside each example schedule: the best known ones, and two for the furnace."""
    rows, fronts = [], {}
    for example in REFERENCE["examples"]:
        name, costs = example["model"], list(example["costs"].values())
        if name not in fronts:
            model = read_model(EXAMPLES / name)
            fronts[name] = recipe_front(model, {}, make_budget(NONLINEAR_SECONDS[name], 2))
        front = fronts[name]
        nearest = min(front.costs.tolist(), key=lambda point: epsilon([point], [costs]))
        spelt = [", ".join(f"{cost:.7g}" for cost in each) for each in (costs, nearest)]
        ratio = f"{epsilon([nearest], [costs]):.6f}"
        rows.append([name, *spelt, ratio, str(len(front.points)), f"{front.seconds:.1f}"])
    table(["model", "example", "auto", "epsilon", "points", "seconds"], rows)


def sweep(plant: str) -> None:
    """The whole tracked sweep, in a plant that `shopwright init` made. It resumes."""
    command = [sys.executable, "-m", "shopwright", "recipe", str(EXAMPLES / "drill.toml")]
    began = monotonic()
    ran = subprocess.run(
        [*command, "--sweep", "--plant", plant, "--json"], stdout=subprocess.PIPE, check=True
    )
    summary, seconds = json.loads(ran.stdout), monotonic() - began
    counts = ("configurations", "stalled", "trials", "ran", "failed")
    table([*counts, "seconds"], [[*(f"{summary[name]:,}" for name in counts), f"{seconds:.0f}"]])
    standings = summary["rankings"][0]["standings"]
    table(["method", "mean epsilon"], ([s["name"], f"{s['mean']:.4f}"] for s in standings))


if __name__ == "__main__":
    words = iter(sys.argv[1:] or ["drill", "others", "nonlinear"])
    for word in words:
        if word == "sweep":
            sweep(next(words))
        else:
            {"drill": drill, "others": others, "nonlinear": nonlinear}[word]()

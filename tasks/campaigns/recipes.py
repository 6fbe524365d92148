"""The kind of trial that finds the front of one configuration of a model's sweep, by one method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from shopwright.model import BadInput, Budget
from shopwright.model.budget import make_budget
from shopwright.report.parts import Section
from shopwright.solvers.recipes.front import indicators
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.reading import read_model, require_known
from shopwright.solvers.recipes.search import Searched
from shopwright.solvers.recipes.solve import Solver
from shopwright.tasks.campaigns.grid import Campaign, Many, Origin, points, spelt
from shopwright.tasks.campaigns.plans import Iterations, Seconds
from shopwright.tasks.campaigns.statistics import grouped
from shopwright.tasks.campaigns.trials import STALLS, Data, Entry, Outcome, Trial

GOAL = ("epsilon", "hypervolume")
CASE = "configuration"
AUTO_SECONDS = 1.0


class Recipes(Campaign):
    model: str
    """A path, from the campaign file's folder."""
    fixed: dict[str, Annotated[float, Field(allow_inf_nan=False)]] = Field(default={}, alias="set")
    """Parameters that keep one value, whether or not the model sweeps them."""
    methods: Many[Literal["single", "search", "search-pso", "auto"]] = (
        "single",
        "search",
        "search-pso",
    )
    seconds: Seconds | None = None
    iterations: Iterations | None = None
    measure: Literal["", "epsilon", "hypervolume", "points", "seconds"] = ""

    batch: ClassVar[int] = 150
    maximised: ClassVar[frozenset[str]] = frozenset({"hypervolume", "points"})

    def cases(self) -> tuple[str, ...]:
        return (CASE,)

    def trials(self, origin: Origin) -> Iterator[Trial]:
        model = read_model(origin.folder / self.model)
        require_known(self.fixed, model.parameters, f"{model.file}, set", "a parameter")
        if not model.sweep:
            raise BadInput(f"{model.file} has no [sweep]. Add one, with lists such as v = [1, 2].")
        data = Data(model, {"model.toml": model.text})
        swept = {name: values for name, values in model.sweep.items() if name not in self.fixed}
        axes = {f"={name}": values for name, values in swept.items()}
        for point in points(axes | {"seed": self.seeds, "method": self.methods}):
            values = {name: point.pop(f"={name}") for name in swept}
            case = " ".join(f"{name}={spelt(value)}" for name, value in values.items()) or "all set"
            labels = {CASE: case, "seed": str(point["seed"]), "method": point["method"]}
            effort = {"seconds": self.seconds, "iterations": self.iterations}
            if point["method"] == "auto" and not any(effort.values()):
                effort["seconds"] = AUTO_SECONDS
            yield Trial(self.kind, labels, data, point | effort | {"set": self.fixed | values})

    @classmethod
    def run(cls, trial: Trial) -> Outcome:
        given = trial.settings
        budget = make_budget(given["seconds"], 1, given["seed"], given["iterations"])
        solver = Solver(configure(trial.data.value, given["set"]))
        stages = solver.stages(given["method"], budget)
        front = solver.replayed(given["method"], stages[given["method"]], budget)
        if not front.points:
            message = "The method found no schedule."
            return Outcome(
                "unfinished", goal=GOAL, payload={"reach": solver.reach()}, message=message
            )
        measures = {f"least_{cost}": least for cost, least in front.summary()["measures"].items()}
        measures |= {"points": len(front.points), "withheld": front.withheld}
        payload: dict[str, Any] = {"front": front.costs.tolist()}
        if given["method"] == "search-pso":
            payload |= {"step": stages["search"].step, "gains": _gains(*list(stages.values())[1:])}
        return Outcome("feasible", measures, GOAL, payload=payload)

    @classmethod
    def rehearse(cls, trial: Trial) -> None:
        solver = Solver(configure(trial.data.value, trial.settings["set"]))
        solver.warm_up(trial.settings["method"], Budget())

    def settle(self, entries: Sequence[Entry]) -> Sequence[Entry]:
        """Sets each front beside all of its configuration. One that has none at all stalls."""
        settled = {}
        for same in grouped(entries, lambda entry: entry.levels((CASE,))).values():
            fronts = {e.trial.key: (e.outcome.payload or {}).get("front", []) for e in same}
            scores = indicators(fronts)
            for entry in same:
                outcome = entry.outcome
                outcome = replace(
                    outcome, measures={**scores.get(entry.trial.key, {}), **outcome.measures}
                )
                if not scores and not outcome.failed:
                    outcome = replace(outcome, status=STALLS, message="No method finishes the job.")
                settled[entry.trial.key] = replace(entry, outcome=outcome)
        return [settled[entry.trial.key] for entry in entries]

    def sections(self, entries: Sequence[Entry]) -> Sequence[Section]:
        from shopwright.tasks.campaigns.recipes_report import sweep_sections

        return list(sweep_sections(entries))


def _gains(before: Searched, after: Searched) -> list[list[float]]:
    """For each point, the share of each cost that the swarm saved."""
    return [
        [
            round((a - b) / abs(a), 6) if a else 0.0
            for a, b in zip(old.costs, new.costs, strict=True)
        ]
        for old, new in zip(before.candidates, after.candidates, strict=True)
    ]

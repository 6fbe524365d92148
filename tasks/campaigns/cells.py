"""The kind of trial that sequences one batch of a cell by one method, with or without noise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean, pstdev
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from shopwright.model import Infeasible, Update
from shopwright.model.budget import make_budget
from shopwright.report.parts import Column, Section, Table
from shopwright.solvers.cells.controller import under_noise
from shopwright.solvers.cells.methods import Method
from shopwright.solvers.cells.model import CellModel, spell
from shopwright.solvers.cells.reading import read_batch, read_cell
from shopwright.solvers.cells.solve import solve_cell
from shopwright.solvers.cells.supervision import supervise
from shopwright.solvers.cells.validation import validate_batch
from shopwright.tables.formats.documents import Document
from shopwright.tasks.campaigns.grid import Campaign, Many, Origin, points, spelt
from shopwright.tasks.campaigns.plans import Iterations, Seconds
from shopwright.tasks.campaigns.trials import Data, Entry, Outcome, Trial

GOAL = ("makespan",)

_supervised = lru_cache(maxsize=1)(supervise)


class Parameters(Document):
    """Each is an axis of the grid, and means what the flag of `cell` does."""

    noise: Many[Annotated[float, Field(ge=0, le=1)]] = ()
    part_set: Many[Annotated[int, Field(ge=1)]] = ()
    seconds: Many[Seconds] = ()
    iterations: Many[Iterations] = ()


class Cells(Campaign):
    model: str
    """A path, from the campaign file's folder."""
    batches: Many[str]
    methods: Many[Literal["auto", "greedy", "vns", "mps"]] = ("auto",)
    parameters: Parameters = Parameters()
    samples: int = Field(default=30, ge=1, le=100_000)
    """Runs of each trial's controller under its noise."""
    measure: Literal["", "makespan", "bound", "evaluations", "seconds", "mean", "max"] = ""

    batch: ClassVar[int] = 5
    apart: ClassVar[tuple[str, ...]] = ("noise",)

    def cases(self) -> tuple[str, ...]:
        return ("batch",)

    def trials(self, origin: Origin) -> Iterator[Trial]:
        model = read_cell(origin.folder / self.model)
        data = Data(model, {"model.json": model.model_dump_json(exclude_defaults=True)})
        batches = [read_batch(text.split()) for text in self.batches]
        for batch in batches:
            validate_batch(model, batch)
        varied = {name: levels for name, levels in self.parameters if levels}
        for point in points(
            {"batch": batches, **varied, "seed": self.seeds, "method": self.methods}
        ):
            if point["method"] != "mps":
                point.pop("part_set", None)
            labels = {name: spelt(level) for name, level in point.items()}
            settings = point | ({"samples": self.samples} if "noise" in point else {})
            yield Trial(self.kind, labels | {"batch": spell(point["batch"])}, data, settings)

    @classmethod
    def run(cls, trial: Trial) -> Outcome:
        model: CellModel = trial.data.value
        given, trace = trial.settings, []

        def listen(update: Update) -> None:
            if update.objective is not None:
                trace.append((budget.elapsed, update.objective))

        try:
            supervision = _supervised(model)
            budget = make_budget(
                given.get("seconds"), 1, given["seed"], given.get("iterations"), listen
            )
            method = Method(given["method"], given.get("part_set"))
            result = solve_cell(supervision, given["batch"], budget, method)
        except Infeasible as proof:
            return Outcome("infeasible", goal=GOAL, message=str(proof))
        listen(Update(result.makespan))
        measures = {name: getattr(result, name) for name in ("makespan", "bound", "evaluations")}
        if "noise" in given:
            runs = given["noise"], given["samples"], given["seed"]
            measures |= under_noise(model, result.controller(), *runs)
        return Outcome(result.status, measures, GOAL, tuple(trace), list(result.part_sets))

    @classmethod
    def rehearse(cls, trial: Trial) -> None:
        cls.run(replace(trial, settings={**trial.settings, "seconds": 0.5, "samples": 1}))

    def sections(self, entries: Sequence[Entry]) -> Sequence[Section]:
        """The layouts of the paper's Tables 2, 3 and 4, as far as the trials fill them."""
        solved = [entry for entry in entries if "makespan" in entry.outcome.measures]
        factors = tuple({f: None for e in solved for f in e.trial.labels if f != "seed"})
        groups = defaultdict(list)
        for entry in solved:
            groups[entry.levels(factors)].append(entry.outcome)
        rows = [dict(zip(factors, key, strict=True)) | _figures(own) for key, own in groups.items()]
        names = list({name: None for row in rows for name in row})
        columns = [
            Column(name.replace("_", " ").capitalize(), None if name in factors else _figure)
            for name in names
        ]
        table = Table(
            "Over the seeds", columns, [[row.get(name) for name in names] for row in rows]
        )
        lead = "In the model's own unit of time. Runs under noise are simulated."
        return [Section("Makespans", "Makespans", [table], lead)] if rows else []


def _figure(figure: float) -> str:
    return f"{round(figure, 2):,.12g}"


def _figures(outcomes: list[Outcome]) -> dict[str, float]:
    def every(name: str) -> list[float]:
        return [each.measures[name] for each in outcomes if name in each.measures]

    makespans = every("makespan")
    figures = {"least": min(makespans), "mean": fmean(makespans), "deviation": pstdev(makespans)}
    if any(every("evaluations")):
        figures["evaluations"] = round(fmean(every("evaluations")))
    if sets := outcomes[0].payload:
        figures["sets"] = sum(each["times"] for each in sets)
        figures["first set alone"] = min(
            each.payload[0]["makespan"] for each in outcomes if each.payload
        )
    if every("mean"):
        noisy = min(every("min")), fmean(every("mean")), max(every("max"))
        figures |= dict(zip(("noisy least", "noisy mean", "noisy most"), noisy, strict=True))
    if every("broken"):
        figures |= {"rules broken": sum(every("broken")), "stalled": sum(every("stalled"))}
    return figures

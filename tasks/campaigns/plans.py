"""The kind of trial that plans one plant by one method."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from shopwright.model import OBJECTIVES, BadInput, Infeasible
from shopwright.model.budget import DEFAULT_SECONDS, MOST_WORKERS
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.objectives import describe
from shopwright.model.wording import offer
from shopwright.solvers.methods import METHODS
from shopwright.solvers.solve import solve
from shopwright.tables.formats.documents import Document
from shopwright.tasks.campaigns.changes import Edit, changed
from shopwright.tasks.campaigns.grid import Campaign, Many, Origin, points, spelt
from shopwright.tasks.campaigns.sources import Loader, Source, with_plant
from shopwright.tasks.campaigns.trials import Data, Outcome, Trial

AS_IS = "as is"
MOST_PLANTS = 1000
"""Sources times changes. All are held in memory."""
REHEARSAL_SECONDS = 0.5
LOADED_LATE = {
    "auto": (
        "shopwright.solvers.lines.optimiser",
        "shopwright.solvers.shop.portfolio",
        "shopwright.solvers.shop.search",
    )
}
"""By method, the modules that it may import only when it is well under way."""


def _objective(text: str) -> str:
    try:
        return ",".join(parse_objectives(text))
    except BadInput as error:
        raise ValueError(str(error)) from None


def _minutes(text: Any) -> float:
    try:
        return parse_minutes(text)
    except BadInput as error:
        raise ValueError(str(error)) from None


Minutes = Annotated[float, BeforeValidator(_minutes)]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Iterations = Annotated[int, Field(ge=1)]
Workers = Annotated[int, Field(ge=1, le=MOST_WORKERS)]


class Parameters(Document):
    """Each is an axis of the grid, and means what the flag of `solve` does."""

    objective: Many[Annotated[str, AfterValidator(_objective)]] = ()
    within: Many[Minutes] = ()
    buffer: Many[Minutes] = ()
    seconds: Many[Seconds] = ()
    iterations: Many[Iterations] = ()
    workers: Many[Workers] = ()


class Method(Document):
    """A method's name alone, or a method with an effort of its own."""

    method: str
    name: str = ""
    seconds: Seconds | None = None
    iterations: Iterations | None = None
    workers: Workers | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"method": given} if isinstance(given, str) else given

    @property
    def settings(self) -> dict[str, Any]:
        return self.model_dump(exclude={"name"}, exclude_none=True)

    @property
    def label(self) -> str:
        own = [f"{name}={spelt(v)}" for name, v in self.settings.items() if name != "method"]
        return self.name or " ".join([self.method, *own])


class Plans(Campaign):
    """Another kind that works on plants may subclass this, and replace `run` and the tables."""

    sources: Many[Source]
    methods: Many[Method] = (Method(method="auto"),)
    parameters: Parameters = Parameters()
    changes: dict[str, Many[Edit] | None] = Field(default_factory=dict)
    """By name. One with no edits is the plant as it is."""

    known_methods: ClassVar[Mapping[str, str]] = METHODS
    known_measures: ClassVar[tuple[str, ...]] = (*OBJECTIVES, "bound", "declined", "seconds")

    @field_validator("changes", mode="before")
    @classmethod
    def _with_a_baseline(cls, given: Any) -> Any:
        """Changes are always set beside the plant as it is."""
        if not isinstance(given, dict):
            return given
        changes = {name: edits or None for name, edits in given.items()}
        if changes.get(AS_IS):
            raise ValueError("'as is' stands for the unchanged plant. Choose another name.")
        return changes if not changes or None in changes.values() else {AS_IS: None} | changes

    @model_validator(mode="after")
    def _sound(self) -> Self:
        for name, known, what in [
            *((each.method, self.known_methods, "method") for each in self.methods),
            *([(self.measure, self.known_measures, "measure")] if self.measure else []),
        ]:
            if name not in known and not (what == "measure" and describe(name).terms):
                raise ValueError(f"{name!r} is not a {what}.{offer(name, known)}")
        if len({each.label for each in self.methods}) < len(set(self.methods)):
            raise ValueError("two methods have the same name. Give each a name of its own.")
        for each in self.methods:
            for name in each.settings:
                if len(getattr(self.parameters, name, ())) > 1:
                    raise ValueError(
                        f"{each.label!r} sets {name}, which parameters varies. Remove one of them."
                    )
        return self

    def trials(self, origin: Origin) -> Iterator[Trial]:
        loaders = self._loaders(origin)
        changes = self.changes or {AS_IS: None}
        varied = {name: levels for name, levels in self.parameters if levels}
        # Methods turn fastest, so that a campaign cut short has whole pairs.
        axes = {"source": list(loaders), "change": list(changes), **varied}
        grid = points(axes | {"seed": self.seeds, "method": self.methods})
        plants = _plants(loaders, changes)
        for point in grid:
            data, method = plants[point["source"], point["change"]], point["method"]
            labels = {name: spelt(level) for name, level in point.items()}
            given = {name: point[name] for name in (*varied, "seed")} | method.settings
            yield Trial(self.kind, labels | {"method": method.label}, data, _settings(data, given))

    def unchanged(self) -> str:
        return next((name for name, edits in self.changes.items() if not edits), AS_IS)

    def _loaders(self, origin: Origin) -> dict[str, Loader]:
        loaders: dict[str, Loader] = {}
        for source in dict.fromkeys(self.sources):
            for name, load in source.loaders(origin):
                if name in loaders:
                    raise BadInput(f"sources: two are called {name!r}. Give one a `name`.")
                loaders[name] = load
            if len(loaders) * max(1, len(self.changes)) > MOST_PLANTS:
                raise BadInput(
                    f"Sources times changes make over {MOST_PLANTS:,} plants, which is the limit. "
                    "Split the campaign into several files."
                )
        return loaders

    @classmethod
    def run(cls, trial: Trial) -> Outcome:
        goal = parse_objectives(trial.settings["objective"])
        try:
            result = solve(trial.data.value, **trial.settings)
        except Infeasible as proof:
            return Outcome("infeasible", goal=goal, message=str(proof))
        measures = result.measures | {"bound": result.bound, "declined": len(result.declined)}
        return Outcome(result.status, measures, goal, result.trace)

    @classmethod
    def rehearse(cls, trial: Trial) -> None:
        for module in LOADED_LATE.get(trial.settings["method"], ()):
            import_module(module)
        brief = {"seconds": REHEARSAL_SECONDS, "iterations": None}
        cls.run(replace(trial, settings={**trial.settings, **brief}))


def _plants(
    loaders: Mapping[str, Loader], changes: Mapping[str, tuple[Edit, ...] | None]
) -> dict[tuple[str, str], Data]:
    plants = {}
    for source, load in loaders.items():
        place = f"Source {source!r}"
        try:
            data = load()
            for change, edits in changes.items():
                place = f"Change {change!r} of source {source!r}"
                plants[source, change] = with_plant(data, changed(data.value, edits or ()))
        except BadInput as error:
            raise BadInput(f"{place}: {error}") from None
    return plants


def _settings(data: Data, given: dict[str, Any]) -> dict[str, Any]:
    """With the defaults spelt out, so that stating one does not make a trial new."""
    return {
        "objective": ",".join(data.value.objectives),
        "within": data.value.within,
        "seconds": None if "iterations" in given else DEFAULT_SECONDS,
        "iterations": None,
        "workers": 1,
    } | given

"""The kind of trial that finds a front. All fronts of one problem share their reference."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from shopwright.evaluate.pareto import well_spread
from shopwright.model import OBJECTIVES, Infeasible
from shopwright.model.front_options import KNEE, FrontOptions
from shopwright.model.goal import parse_objectives
from shopwright.model.ranking import signed
from shopwright.report.parts import Column, Plot, Section, Table, label
from shopwright.report.units import number
from shopwright.solvers.fronts.indicators import Reference, growth, indicators, reference_of
from shopwright.solvers.fronts.solve import front
from shopwright.solvers.methods import FRONT_METHODS
from shopwright.solvers.value.books import FULL_UNTIL, ZERO_AT, book
from shopwright.tables.formats.documents import Document
from shopwright.tasks.campaigns.comparisons import name_of, varying
from shopwright.tasks.campaigns.grid import Many, Origin, Seeds, points
from shopwright.tasks.campaigns.plans import Minutes, Plans
from shopwright.tasks.campaigns.sources import Loader, Source
from shopwright.tasks.campaigns.statistics import grouped
from shopwright.tasks.campaigns.trials import Data, Entry, Outcome, Trial

INDICATORS = ("hypervolume", "epsilon", "igd_plus", "spread", "size")
MOST_REMEMBERED = 50
"""Points of each earlier moment of a front."""
MOST_PLOTS = 12


class Books(Document):
    """Simulated order books of the value paper's kind: one for each combination of these."""

    elements: Many[Annotated[int, Field(ge=1, le=5000)]] = (14,)
    curves: Many[tuple[Minutes, Minutes]] = ((FULL_UNTIL, ZERO_AT),)
    """Pairs of `full_until` and `zero_at`."""
    seeds: Seeds = (0,)

    @model_validator(mode="after")
    def _falling(self) -> Self:
        if any(zero_at < full_until for full_until, zero_at in self.curves):
            raise ValueError("a curve's zero_at is before its full_until. Swap the two.")
        return self

    def loaders(self) -> Iterator[tuple[str, Loader]]:
        for point in points({"elements": self.elements, "curve": self.curves, "seed": self.seeds}):
            elements, (full_until, zero_at), seed = point.values()
            name = f"{elements} elements, {60 * full_until:.10g} to {60 * zero_at:.10g} s #{seed}"
            yield name, partial(_simulated, elements, seed, full_until, zero_at)


def _simulated(elements: int, seed: int, full_until: float, zero_at: float) -> Data:
    return Data(book(elements, seed, full_until, zero_at, optional=False), {}, simulated=True)


class BookSource(Source):
    books: Books | None = None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(map(bool, (self.path, self.lines, self.books))) != 1:
            raise ValueError("give one of `path`, `lines` and `books`.")
        if not self.path and (self.format or self.start or self.zone):
            raise ValueError("format, start and zone go with `path` alone.")
        return self

    def loaders(self, origin: Origin) -> list[tuple[str, Loader]]:
        if self.books is None:
            return super().loaders(origin)
        return [(f"{self.name or 'book'}: {name}", load) for name, load in self.books.loaders()]


class Fronts(Plans):
    sources: Many[BookSource]
    pick: str = KNEE
    """Which plan of each front has its measures recorded."""

    known_methods: ClassVar[Mapping[str, str]] = FRONT_METHODS
    known_measures: ClassVar[tuple[str, ...]] = (*INDICATORS, *OBJECTIVES, "orders", "seconds")
    maximised: ClassVar[frozenset[str]] = Plans.maximised | {"hypervolume", "size", "orders"}

    def trials(self, origin: Origin) -> Iterator[Trial]:
        for trial in super().trials(origin):
            FrontOptions(pick=self.pick).validate(parse_objectives(trial.settings["objective"]))
            yield replace(trial, settings={**trial.settings, "pick": self.pick})

    @classmethod
    def run(cls, trial: Trial) -> Outcome:
        settings = dict(trial.settings)
        try:
            found = front(trial.data.value, settings.pop("objective"), **settings)
        except Infeasible as proof:
            return Outcome("infeasible", goal=("hypervolume",), message=str(proof))
        picked = found.plans[found.picked]
        earlier = [
            (at, rows[well_spread(rows, MOST_REMEMBERED)]) for at, rows in found.history[:-1]
        ]
        history = [(at, rows.tolist()) for at, rows in [*earlier, found.history[-1]]]
        measures = picked.measures | {"orders": len({lot.order for lot in picked.plan})}
        return Outcome(found.status, measures, ("hypervolume",), payload=history)

    def settle(self, entries: Sequence[Entry]) -> Sequence[Entry]:
        references = {
            problem: reference_of(_points(entry) for entry in own)
            for problem, own in _by_problem(entries).items()
        }
        return [
            _judged(entry, references[_problem(entry)]) if entry.outcome.payload else entry
            for entry in entries
        ]

    def sections(self, entries: Sequence[Entry]) -> Sequence[Section]:
        problems = list(_by_problem(entries).values())
        if not problems:
            return ()
        factors = [f for f in varying(entries) if f not in ("source", "seed")] or ["method"]
        plots = [_plot(own, factors) for own in problems[:: -(-len(problems) // MOST_PLOTS)]]
        lead = (
            "All fronts of a source share a reference: the corner just past the worst of their "
            "points, and the best points of them all. Each plot shows a contender's first seed."
        )
        table = _picked([entry for own in problems for entry in own], factors, self.pick)
        return [Section("Fronts", "Fronts", [table, *plots], lead)]


def _problem(entry: Entry) -> tuple[str, str]:
    return entry.trial.labels["source"], entry.trial.settings["objective"]


def _by_problem(entries: Sequence[Entry]) -> dict[tuple[str, str], list[Entry]]:
    return grouped([entry for entry in entries if entry.outcome.payload], _problem)


def _points(entry: Entry) -> np.ndarray:
    return np.array(entry.outcome.payload[-1][1])


def _judged(entry: Entry, reference: Reference) -> Entry:
    outcome, corner = entry.outcome, reference.spelt(parse_objectives(_problem(entry)[1]))
    measures = {**outcome.measures, **indicators(_points(entry), reference)}
    measures |= {f"reference_{name}": figure for name, figure in corner.items()}
    trace = growth(((at, np.array(rows)) for at, rows in outcome.payload), reference)
    return replace(entry, outcome=replace(outcome, measures=measures, trace=trace))


def _picked(entries: Sequence[Entry], factors: list[str], pick: str) -> Table:
    """Sources whose names differ only in the seed after `#` are one row."""
    objectives = {name: None for each in entries for name in parse_objectives(_problem(each)[1])}
    names = [*objectives, "orders", "size"]

    def row_of(entry: Entry) -> tuple[str, str]:
        return _problem(entry)[0].partition(" #")[0], name_of(factors, entry.levels(tuple(factors)))

    def mean(own: list[Entry], name: str) -> float | None:
        figures = [each.outcome.measures[name] for each in own if name in each.outcome.measures]
        return fmean(figures) if figures else None

    rows = [
        (*key, len(own), *(mean(own, name) for name in names))
        for key, own in grouped(entries, row_of).items()
    ]
    titles = ["Trials", *objectives, "Orders made", "Plans on the front"]
    columns = [Column("Source"), Column("Contender"), *(Column(t, number) for t in titles)]
    return Table(f"Means of the plan that is picked by {pick}", columns, rows)


def _plot(entries: list[Entry], factors: list[str]) -> Plot:
    source, objective = _problem(entries[0])
    names = parse_objectives(objective)[:2]
    traces = []
    for name, own in grouped(entries, lambda e: name_of(factors, e.levels(tuple(factors)))).items():
        x, y = ([signed(n, f) for f in _points(own[0])[:, k].tolist()] for k, n in enumerate(names))
        traces.append({"name": label(name), "x": x, "y": y, "mode": "markers"})
    layout = {
        axis: {"title": {"text": n}} for axis, n in zip(("xaxis", "yaxis"), names, strict=True)
    }
    return Plot(source, traces, layout | {"showlegend": True})

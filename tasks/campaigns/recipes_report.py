"""The comparisons of Balszun et al. (Figures 4 to 6) for a sweep, and epsilon by parameter."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median
from typing import Any

import numpy as np

from shopwright.report.parts import Card, Cards, Column, Part, Plot, Section, Table, label
from shopwright.report.units import counted
from shopwright.tasks.campaigns.grid import spelt
from shopwright.tasks.campaigns.statistics import grouped
from shopwright.tasks.campaigns.trials import STALLS, Entry

BINS = 40
_epsilon = "{:.4f}".format


def sweep_sections(entries: Sequence[Entry]) -> Iterator[Section]:
    scored = grouped((e for e in entries if "epsilon" in e.outcome.measures), _method)
    stalled = {_case(e): e for e in entries if e.outcome.status == STALLS}
    cases = len({_case(entry) for entry in entries})
    cards = Cards(
        [
            Card("Configurations", f"{cases:,}"),
            Card(
                "Stall",
                f"{len(stalled):,}",
                "no method finishes the job",
                "warn" if stalled else "",
            ),
        ]
    )
    lead = (
        "Epsilon is the factor by which a method's front falls short of the fronts of all methods "
        "together, in the same configuration. 1 is a match."
    )
    parts = [cards, *(_by_method(scored) if scored else [])]
    yield Section("By method", "Epsilon by method", parts, lead)
    if scored:
        yield Section("By parameter", "Epsilon by parameter", list(_by_parameter(entries, scored)))
    if refined := [e for e in entries if "gains" in (e.outcome.payload or {})]:
        yield Section("Swarm", "What the swarm adds to the search", _swarm(refined))
    if stalled:
        rows = [[case, entry.outcome.payload["reach"]] for case, entry in stalled.items()]
        table = Table("How far each gets", [Column("Configuration"), Column("Reach")], rows)
        yield Section("Stalls", f"Stalled: {counted(len(stalled), 'configuration')}", [table])


def _method(entry: Entry) -> str:
    return entry.trial.labels["method"]


def _case(entry: Entry) -> str:
    return entry.trial.labels["configuration"]


def _epsilons(entries: Sequence[Entry]) -> list[float]:
    return [entry.outcome.measures["epsilon"] for entry in entries]


def _by_method(scored: Mapping[str, Sequence[Entry]]) -> list[Part]:
    figures = {method: _epsilons(own) for method, own in scored.items()}
    rows = [
        [method, len(own), fmean(own), median(own), float(np.quantile(own, 0.9)), max(own)]
        for method, own in figures.items()
    ]
    spread = [Column(name, _epsilon) for name in ("Mean", "Median", "9 in 10 below", "Worst")]
    table = Table("Epsilon", [Column("Method"), Column("Fronts", "{:,}".format), *spread], rows)
    return [table, _histogram("How often each epsilon occurs", "epsilon", "fronts", figures)]


def _histogram(title: str, across: str, up: str, figures: Mapping[str, Sequence[float]]) -> Plot:
    edges = np.histogram_bin_edges(np.concatenate(list(figures.values())), BINS)
    middles = ((edges[1:] + edges[:-1]) / 2).tolist()
    traces = [
        {
            "type": "bar",
            "name": label(name),
            "x": middles,
            "y": np.histogram(own, edges)[0].tolist(),
        }
        for name, own in figures.items()
    ]
    counts = {"title": {"text": up}, "type": "log", "dtick": 1}
    return Plot(title, traces, {"xaxis": {"title": {"text": across}}, "yaxis": counts})


def _by_parameter(
    entries: Sequence[Entry], scored: Mapping[str, Sequence[Entry]]
) -> Iterator[Part]:
    rows: list[list[Any]] = [
        [name, spelt(level), *_at_level(own, list(scored))]
        for name in entries[0].trial.settings["set"]
        for level, own in _levels(entries, name).items()
        if len(own) < len(entries)
    ]
    # On two levels, Plotly would order the values by where it first met them, in any parameter.
    where = [label(f"{name} = {level}") for name, level, *_ in rows]
    traces = [
        {"type": "bar", "name": method, "base": 1, "x": where}
        | {"y": [row[column] and row[column] - 1 for row in rows]}
        for column, method in enumerate(scored, 3)
    ]
    yield Plot("Mean epsilon at each value", traces, {"yaxis": {"title": {"text": "epsilon"}}})
    means_of = [Column(method, _epsilon) for method in scored]
    columns = [Column("Parameter"), Column("Value"), Column("Stall", str), *means_of]
    yield Table("Mean epsilon, over the configurations that a method finishes", columns, rows)


def _levels(entries: Sequence[Entry], parameter: str) -> dict[float, list[Entry]]:
    return grouped(entries, lambda entry: entry.trial.settings["set"][parameter])


def _at_level(entries: Sequence[Entry], methods: Sequence[str]) -> list[Any]:
    """How many configurations stall, and each method's mean epsilon."""
    stalled = {_case(entry) for entry in entries if entry.outcome.status == STALLS}
    scored = grouped((entry for entry in entries if "epsilon" in entry.outcome.measures), _method)
    return [len(stalled), *(fmean(_epsilons(scored[m])) if m in scored else None for m in methods)]


def _swarm(refined: Sequence[Entry]) -> list[Part]:
    costs = refined[0].trial.data.value.cost_names
    gains = [100 * np.array(entry.outcome.payload["gains"]) for entry in refined]
    by_cost = dict(zip(costs, np.concatenate(gains).T.tolist(), strict=True))
    steps = [entry.outcome.payload["step"] for entry in refined]
    best = [round(float(each[:, -1].max()), 4) for each in gains]
    scatter = {"type": "scatter", "mode": "markers", "x": best, "y": steps, "marker": {"size": 4}}
    axes = {
        "xaxis": {"title": {"text": f"most {label(costs[-1])} saved at any point (%)"}},
        "yaxis": {"title": {"text": "last step (s)"}, "type": "log"},
    }
    return [
        _histogram("Saving at each point of the search", "saved (%)", "points", by_cost),
        Plot("Saving against the search's last step", [scatter], axes),
    ]

"""A plan's measures, beside their bounds and beside other plans' measures."""

from collections.abc import Mapping
from functools import partial

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Result
from shopwright.model.objectives import describe, shown
from shopwright.report.parts import Column, Section, Table
from shopwright.report.units import gap, gap_caveat, measure, percent

MOST_LOTS_TO_BOUND = 10_000
"""Past this, bounds on the other measures would take longer than all the rest of the report."""


def measures_section(result: Result, baselines: Mapping[str, Mapping[str, float]]) -> Section:
    objectives = result.plant.objectives
    known = bounds(result.plant) if len(result.plan) <= MOST_LOTS_TO_BOUND else {}
    if not result.expected:
        known[objectives[0]] = result.bound
    columns = [Column(name) for name in ("Measure", "Meaning", "Aim")]
    figures = ["This plan", "Bound", "Gap", *(f"With {method}" for method in baselines)]
    rows = []
    for name in shown(objectives, result.measures):
        aim = f"objective {objectives.index(name) + 1}" if name in objectives else None
        figure, bound = result.measures[name], known.get(name)
        share = None if bound is None or not aim else gap(figure, bound)
        spell = partial(_spell, name)
        others = [spell(measures.get(name)) for measures in baselines.values()]
        own = [spell(figure), spell(bound), None if share is None else percent(share)]
        label = describe(name).label_for(result.plant.orders)
        rows.append([label, describe(name).meaning, aim, *own, *others])
    if result.expected:
        rows.insert(0, [*_expected_row(result), *[None] * len(baselines)])
    table = Table("Measures", [*columns, *(Column(name, str) for name in figures)], rows)
    lead = f"{gap_caveat(result.figure, result.bound)} {_LEAD}".strip()
    return Section("Measures", _verdict(result), [table], lead)


def _expected_row(result: Result) -> list[str | None]:
    first, share = result.plant.objectives[0], gap(result.figure, result.bound)
    what = [f"Expected {describe(first).label.lower()}", "The mean under chance", "objective 1"]
    figures = [measure(first, result.figure), measure(first, result.bound)]
    return [*what, *figures, None if share is None else percent(share)]


_LEAD = (
    "No valid plan can beat a bound, and perhaps none can reach it. The gap is the most that could "
    "still be gained. A later objective only decides between plans that tie on those before it."
)


def _verdict(result: Result) -> str:
    first = result.plant.objectives[0]
    share = gap(result.figure, result.bound)
    if result.status == "optimal":
        return "This plan is proved optimal"
    if share == 0 and not result.expected:
        return f"No plan is better on {describe(first).label.lower()}"
    return "This plan is valid, but not proved optimal"


def _spell(name: str, figure: float | None) -> str | None:
    return None if figure is None else measure(name, figure)

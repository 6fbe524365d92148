"""A front in a report: a click on a point shows its plan."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shopwright.model import Result
from shopwright.model.objectives import Unit, describe
from shopwright.report import units
from shopwright.report.background import background
from shopwright.report.context import Context
from shopwright.report.gantt import chart_of
from shopwright.report.money import declined_table, power_plot, unpriced_notes
from shopwright.report.outlook import Outlook
from shopwright.report.page import write_page
from shopwright.report.parts import Card, Cards, Choice, Gantt, Page, Part, Plot, Section
from shopwright.report.plan_page import SIMULATED, broken_section, instructions_sections
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.fronts.picking import shortlist

MOST_PLANS, MOST_LOTS = 200, 10_000
"""The page holds the charts of no more plans, or lots in all. The others are faint points."""


def write_front_report(path: Path, front: Front, context: Context) -> None:
    """A page of the front alone. That of a plan that was picked from one holds it as a section."""
    clock = front.plant.clock
    facts = {
        "Starts": f"{units.moment(clock, 0)} ({clock.zone})" if clock else "",
        "Method": f"{front.method}, {front.seconds:.1f} s",
    }
    sections = [
        broken_section(front.plans[front.picked]),
        front_section(front),
        *instructions_sections(front.plans[front.picked]),
        Section("Prices", "Prices", list(unpriced_notes(front.plans[front.picked]))),
        *background(front.plant, context),
    ]
    title = f"Trade-off: {context.name}" if context.name else "Trade-off"
    banner = SIMULATED if context.simulated else ""
    write_page(path, Page(title, facts, [each for each in sections if each.parts], banner))


def front_section(front: Front) -> Section:
    names, results = list(front.plans), list(front.plans.values())
    lots = max(1, *(len(result.plan) for result in results))
    room = min(MOST_PLANS, max(3, MOST_LOTS // lots))
    shown = sorted(shortlist(front.points, room, names.index(front.picked)))
    views = {_caption(front, names[row]): list(_view(results[row])) for row in shown}
    choice = Choice(_scatter(front, shown), views, shown.index(names.index(front.picked)))
    objectives = [describe(name).label.lower() for name in front.plant.objectives]
    heading = f"{units.counted(len(names), 'plan')} for {' against '.join(objectives)}"
    proof = "no valid plan beats" if front.status == "optimal" else "none of the others beats"
    lead = (
        f"Each has passed the checker, and {proof} it on every objective. The star is "
        f"{front.picked}, which was picked. Click a point to see its plan."
    )
    if len(shown) < len(names):
        lead += " The plans of the faint points are only in the folder plans."
    return Section("Front", heading, [choice], lead)


def _caption(front: Front, name: str) -> str:
    measures = front.plans[name].measures
    figures = [f"{n} {units.measure(n, measures[n])}" for n in front.plant.objectives]
    return f"{name}: {', '.join(figures)}"


def _view(result: Result) -> Iterator[Part]:
    objectives = result.plant.objectives
    cards = [
        Card(describe(n).label_for(result.plant.orders), units.measure(n, result.measures[n]))
        for n in objectives
    ]
    if result.declined:
        cards.append(Card("Declined orders", f"{len(result.declined):,}", tone="warn"))
    yield Cards(cards)
    outlook = Outlook(result)
    if result.plan:
        yield Gantt(chart_of(outlook))
    yield from power_plot(result)
    yield from declined_table(result, outlook)


def _scatter(front: Front, shown: list[int]) -> Plot:
    """A third objective is the colour of the points."""
    names, objectives = list(front.plans), front.plant.objectives

    def trace(rows: list[int], **marker: Any) -> dict[str, Any]:
        measures = [front.plans[names[row]].measures for row in rows]
        x, y, *third = (
            [each[name] / describe(name).scale for each in measures] for name in objectives
        )
        if third and "color" not in marker:
            bar = {"title": {"text": _axis(objectives[2])}}
            marker |= {"color": third[0], "colorscale": "Viridis", "colorbar": bar}
        marker.setdefault("color", "#3b73a8")
        text = [_caption(front, names[row]) for row in rows]
        drawn = {"x": x, "y": y, "text": text, "marker": marker}
        return drawn | {"mode": "markers", "hoverinfo": "text"}

    picked = [names[row] == front.picked for row in shown]
    symbols, sizes = (["star" if p else "circle" for p in picked], [17 if p else 8 for p in picked])
    plans = trace(shown, symbol=symbols, size=sizes, opacity=1)
    plans["selected"] = {"marker": {"color": "#c8402f", "size": 17}}
    plans["unselected"] = {"marker": {"opacity": 1}}
    faint = trace(sorted(set(range(len(names))) - set(shown)), color="#b9c2cc", size=5)
    x, y = ({"title": {"text": _axis(name)}, "tickformat": ",~g"} for name in objectives[:2])
    layout = {"xaxis": x, "yaxis": y, "showlegend": False, "hovermode": "closest"}
    return Plot("The front", [faint | {"hoverinfo": "skip"}, plans], layout)


def _axis(name: str) -> str:
    row = describe(name)
    plain = row.unit in (Unit.MONEY, Unit.NONE) or row.scale != 1
    return row.meaning if row.terms else row.label if plain else f"{row.label}, {row.unit}"

"""Why are they late? What the waits cost the worst orders, as a picture and a table."""

from collections import Counter
from collections.abc import Sequence

from shopwright.evaluate.explain import Cause, Explainer, Explanation
from shopwright.model import Result
from shopwright.report.outlook import Outlook
from shopwright.report.parts import COLOURS, Column, Part, Plot, Section, Table, label
from shopwright.report.units import DAY, HOUR, counted, span

MOST_EXPLAINED, MOST_DRAWN = 50, 25
OTHER = "other waits"


def lateness_section(result: Result, outlook: Outlook) -> Section:
    names = [each.order.order for each in outlook.late[:MOST_EXPLAINED]]
    found = list(map(Explainer(result.plant, result.plan).explain, names)) if names else []
    found = [each for each in found if each.causes]
    columns = [Column("Order", finds=True), Column("Late by", span), Column("Main cause")]
    rows = [
        (each.order, each.minutes_late, cause.sentence, cause.minutes)
        for each in found
        for cause in each.causes[:1]
    ]
    table = Table(
        "The main cause for each order",
        [*columns, Column("It costs", span)],
        rows,
        len(outlook.late),
        "shopwright explain",
    )
    parts: list[Part] = [*_picture(found[:MOST_DRAWN]), table] if found else []
    lead = "Waits can cost more than an order is late, since it had time to spare at first."
    if len(outlook.late) > len(names):
        lead = f"Of the {len(names)} that are latest. {lead}"
    return Section("Why late", main_wait(found) or "Why they are late", parts, lead)


def main_wait(found: Sequence[Explanation]) -> str:
    """Names the wait that stands first for the most orders."""
    firsts = Counter(named(each.causes[0]) for each in found if each.causes[0].actionable)
    return "".join(
        f"The main cause for {count:,} of {counted(len(found), 'late order')} is {name}"
        for name, count in firsts.most_common(1)
    )


def named(cause: Cause) -> str:
    """A cause in a few words. Waits for other orders count as one."""
    words = {
        "machine": "the queue at {}",
        "tool": "tool {}",
        "operator": "skill {}",
        "absence": "skill {}",
        "outside": "the time at {}",
        "downtime": "a stop of {}",
        "changeover": "changeovers of {}",
        "delivery": "the delivery of {}",
        "purchase": "the lead time of {}",
    }
    if cause.kind in ("part", "order", "component"):
        return "a wait for another order"
    return words.get(cause.kind, "the plan's timing on {}").format(cause.name)


def _picture(found: Sequence[Explanation]) -> list[Plot]:
    costs: dict[str, Counter[int]] = {}
    for at, each in enumerate(found):
        for cause in (cause for cause in each.causes if cause.actionable):
            costs.setdefault(named(cause), Counter())[at] += round(cause.minutes)
    ranked = sorted(costs, key=lambda name: -costs[name].total())
    layers = {name: costs[name] for name in ranked[: len(COLOURS) - 1]}
    layers[OTHER] = sum((costs[name] for name in ranked[len(COLOURS) - 1 :]), Counter[int]())
    unit, size = ("days", DAY) if found[0].minutes_late >= 2 * DAY else ("hours", HOUR)
    heights = {name: [own[at] / size for at in range(len(found))] for name, own in layers.items()}
    plot = Plot.stacked("What the waits cost", unit, [each.order for each in found], heights)
    late = {
        "name": "late by",
        "x": [label(each.order) for each in found],
        "y": [each.minutes_late / size for each in found],
        "mode": "markers",
        "marker": {"symbol": "diamond", "size": 9, "color": "#1c2733"},
    }
    layout = {**plot.layout, "colorway": COLOURS, "height": 360}
    return [Plot(plot.title, [*plot.traces, late], layout)] if costs else []

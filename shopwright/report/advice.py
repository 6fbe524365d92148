"""Advice in words, as a chart, as a section of a report, and as the rows of `advice.csv`."""

from pathlib import Path
from typing import Any

from shopwright.model.advice import Advice, Finding
from shopwright.model.wording import listed
from shopwright.report.parts import COLOURS, Column, Notes, Part, Plot, Section, Table, label
from shopwright.report.units import counted, number, span
from shopwright.tables.formats.csv_files import write_csv

_GAIN, _PLAIN, _NOISE = COLOURS[2], COLOURS[0], "#b8c1cb"
_LONGEST_LABEL = 72


def headline(advice: Advice) -> str:
    if not advice.planned.orders:
        return "No order is late, so nothing needs to change"
    if not advice.unchanged.orders:
        return "A replan alone brings every order in on time"
    if not advice.gains:
        return "No change that was tried beats a replan alone"
    best = advice.gains[0]
    return f"The best change for its {advice.ranked_by} saves {saving(best)}"


def saving(finding: Finding) -> str:
    if finding.orders_saved > 0:
        return counted(finding.orders_saved, "order")
    return f"no order, but {span(finding.minutes_saved)} of lateness"


def baseline(advice: Advice) -> str:
    """What the gains are counted from."""
    planned, least = advice.planned, advice.unchanged
    if not planned.orders:
        return ""
    now = f"The plan has {counted(planned.orders, 'late order')}, {span(planned.minutes)} in all."
    if least.orders == planned.orders and least.minutes > planned.minutes - 1:
        return f"{now} More search alone does no better."
    reached = f"{least.orders:,}, and {span(least.minutes)}"
    return f"{now} More search alone reaches {reached}. Savings are counted from there."


def advice_plot(advice: Advice) -> Plot:
    """The late orders under each change, in the order of the ranking."""
    names = ["The plan as it stands", "More search, no change"]
    late = [advice.planned.orders, advice.unchanged.orders]
    texts, colours = [f"{count:,}" for count in late], [_PLAIN, _PLAIN]
    for place, each in enumerate(advice.findings, 1):
        cut = each.change[: _LONGEST_LABEL - 1] + "…" * (len(each.change) >= _LONGEST_LABEL)
        names.append(label(f"{place}. {cut}" if each.is_gain else cut))
        late.append(each.late.orders)
        spent = f"{number(each.hours)} h spent" if each.is_gain else "no clear gain"
        texts.append(f"{each.late.orders:,} ({spent})")
        colours.append(_GAIN if each.is_gain else _NOISE)
    places = list(range(len(names)))
    bars: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "x": late,
        "y": places,
        "text": texts,
    }
    bars |= {"marker": {"color": colours}, "textposition": "outside", "cliponaxis": False}
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    line |= dict.fromkeys(("x0", "x1"), advice.unchanged.orders)
    fixed = {"fixedrange": True, "automargin": True}
    layout = {
        "height": 90 + 28 * len(names),
        "margin": {"t": 10, "r": 120},
        "hovermode": False,
        "xaxis": fixed
        | {"title": {"text": "late orders"}, "tickformat": ",d", "nticks": 1 + min(8, max(late))},
        "yaxis": fixed
        | {
            "autorange": "reversed",
            "tickvals": places,
            "ticktext": names,
            "showgrid": False,
            "zeroline": False,
            "ticksuffix": " ",
        },
        "shapes": [line | {"line": {"color": _PLAIN, "width": 1, "dash": "dot"}}],
    }
    return Plot("Late orders with each change", [bars], layout)


def advice_section(advice: Advice) -> Section:
    parts: list[Part] = []
    if advice.gains:
        columns = [Column("Rank", number), Column("Change"), Column("Orders saved", number)]
        columns += [Column("On time with it"), Column("Lateness saved", span)]
        columns += [Column("Hours", number)]
        columns += [Column("Money", number)] * any(g.money is not None for g in advice.gains)
        rows = [
            (place, g.change, g.orders_saved, listed(g.on_time), g.minutes_saved, g.hours, g.money)
            for place, g in enumerate(advice.gains, 1)
        ]
        title = f"By orders saved for the {advice.ranked_by} spent"
        parts.append(Table(title, columns, [row[: len(columns)] for row in rows]))
    if advice.planned.orders:
        parts.append(advice_plot(advice))
    if advice.not_tried:
        parts.append(Notes("Not tried", advice.not_tried))
    return Section("Advice", headline(advice), parts, baseline(advice))


def write_advice(path: Path, advice: Advice) -> Path:
    """A change that is no clear gain has no rank."""
    header = ["rank", "kind", "resource", "change", "late_orders", "orders_saved"]
    header += ["lateness_hours_saved", "hours", "money"]
    rows = (
        (
            *(place if each.is_gain else "", each.kind, each.resource, each.change),
            *(each.late.orders, each.orders_saved, round(each.minutes_saved / 60, 2)),
            *(round(each.hours, 2), "" if each.money is None else round(each.money, 2)),
        )
        for place, each in enumerate(advice.findings, 1)
    )
    write_csv(path, header, rows)
    return path

"""Did we keep the plan? Starts, ends, due dates and hours of a past week."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from shopwright.intake.adherence.comparison import MOST_BARS
from shopwright.model.wording import listed
from shopwright.report.backtest import when
from shopwright.report.parts import Card, Cards, Column, Notes, Part, Plot, Section, Table, label
from shopwright.report.units import counted, naturally, number

NAME, QUESTION = "Plan kept", "Did we keep the plan?"
COUNTS = {
    "starts": "Starts kept",
    "ends": "Ends kept",
    "due_dates": "Orders on time",
    "promises": "On time, as promised",
}
USES = {
    "as_planned": ("Work as planned", "#3b73a8"),
    "slower": ("Slower than planned", "#7d5ba6"),
    "other_weeks": ("Work planned for other days", "#2a9db0"),
    "not_in_plan": ("Work not in the plan", "#8a6240"),
    "setup": ("Setups", "#f0b23e"),
    "down": ("Breakdowns", "#c8402f"),
    "idle": ("Idle, or not logged", "#d5dae0"),
}
MISSES = ("early", "late", "not yet")
GOOD, POOR = 0.9, 0.7
MILLISECONDS_A_DAY = 86_400_000
_HOURS = "{:,.1f}".format
_LANES = {
    "plan": ("Planned", "#a9bdd1", -0.4),
    "kept": ("Worked", "#3b73a8", 0.0),
    "missed": ("Worked, start or end not kept", "#e08a1e", 0.0),
    "down": ("Breakdown", "#c8402f", 0.0),
    "closed": ("Closed", "rgba(240,242,245,0.8)", -0.42),
}

Summary = dict[str, Any]


def adherence_section(summary: Summary) -> Section:
    parts: list[Part] = [Cards(list(_cards(summary)))]
    if summary["bars"]:
        parts.append(_timeline(summary))
    parts += [*_orders(summary), *_steps(summary), *_hours(summary)]
    if len(summary["nights"]) > 1:
        parts.append(_trend(summary["nights"]))
    if gaps := list(omissions(summary)):
        parts.append(Notes("Not in these figures", gaps))
    return Section(NAME, QUESTION, parts, " ".join(terms(summary)))


def no_adherence_section(reason: str) -> Section:
    return Section(NAME, QUESTION, [Notes("Not known", [reason])])


def terms(summary: Summary) -> Iterator[str]:
    yield f"From {when(summary['start'])} to {when(summary['end'])}, against plan {summary['run']}."
    if later := summary["later_plans"]:
        yield f"{counted(later, 'later plan')} went live in that time."
    hours = f"{number(summary['tolerance_hours'])} open hours"
    yield f"A start is kept within {hours} of its time, and an end if it is no more than that late."


def tally(count: dict[str, Any]) -> tuple[str, str]:
    """The share, and what it is made of."""
    misses = [f"{count['were'][how]:,} {how}" for how in MISSES if how in count["were"]]
    if not count["of"]:
        return "none", "to judge"
    made_of = ", ".join([f"{count['kept']:,} of {count['of']:,}", *misses])
    return f"{count['kept'] / count['of']:.0%}", made_of


def omissions(summary: Summary) -> Iterator[str]:
    why = {
        "still in time": "that can still be kept",
        "left the book": "of orders that left the book without them",
        "not logged": "on machines without a log",
    }
    for name in ("starts", "ends", "due_dates"):
        were = summary["counts"][name]["were"]
        what = name.replace("_", " ").capitalize()
        yield from (f"{what} {text}: {were[how]:,}" for how, text in why.items() if how in were)
    gaps = summary["left_out"]
    if names := gaps["machines_without_a_log"]:
        yield f"Machines that have planned work and no log: {listed(names)}"
    if names := gaps["machines_not_in_the_plan"]:
        yield f"The hours of machines that the plan does not know: {listed(names)}"
    if rows := gaps["rows_with_typos"]:
        yield f"The hours of rows that look like typos: {rows:,}"
    if hours := summary["hours"]["outside_shifts"]:
        yield f"Work outside the shifts, or booked across a break: {_HOURS(hours)} h"


def _cards(summary: Summary) -> Iterator[Card]:
    for name, title in COUNTS.items():
        count = summary["counts"][name]
        share = count["kept"] / count["of"] if count["of"] else GOOD
        yield Card(title, *tally(count), "bad" if share < POOR else "warn" if share < GOOD else "")
    hours = summary["hours"]
    worked = sum(hours[use] for use in ("as_planned", "slower", "other_weeks", "not_in_plan"))
    beside = f"{number(hours['planned_work'])} planned, {number(hours['open'])} open"
    yield Card("Hours worked", number(worked), beside)


def _orders(summary: Summary) -> Iterator[Table]:
    words = {"kept": "on time", "not yet": "late, not ended"}
    columns = [Column("Order"), Column("Product"), Column("Outcome"), Column("The plan said")]
    columns += [Column(name, when) for name in ("Due", "Planned end", "Ended")]
    rows = [
        (
            *(row["order"], row["product"], words.get(row["due_was"], row["due_was"])),
            "on time" if row["planned_on_time"] else "late",
            *(row["due"], row["planned_end"], row["end"]),
        )
        for row in sorted(
            summary["orders"], key=lambda r: (r["due_was"] not in MISSES, not r["planned_on_time"])
        )
    ]
    if rows:
        yield Table("Orders that were due, broken promises first", columns, rows)


def missed_steps(summary: Summary) -> list[dict[str, Any]]:
    """The furthest off first."""
    missed = (row for row in summary["steps"] if {row["start_was"], row["end_was"]} & {*MISSES})
    return sorted(
        missed, key=lambda r: -max(abs(r["start_slip_hours"] or 0), r["end_slip_hours"] or 0)
    )


def _steps(summary: Summary) -> Iterator[Table]:
    columns = {"order": Column("Order"), "step": Column("Step", number), "unit": Column("Machine")}
    for edge in ("start", "end"):
        columns[f"planned_{edge}"] = Column(f"Planned {edge}", when)
        columns[f"{edge}_was"] = Column(edge.capitalize())
        columns[f"{edge}_slip_hours"] = Column("Open hours off", "{:+,.1f}".format)
    columns |= {"made": Column("Made", number), "pieces": Column("Of", number)}
    if rows := [[row[name] for name in columns] for row in missed_steps(summary)]:
        title = "Steps that were not kept, the furthest off first"
        yield Table(title, list(columns.values()), rows, rest="adherence_steps.csv")


def _hours(summary: Summary) -> Iterator[Part]:
    if not (rows := sorted(summary["machines"], key=lambda row: naturally(row["machine"]))):
        return
    names = [row["machine"] for row in rows]
    layers = {title: [row[use] for row in rows] for use, (title, _) in USES.items()}
    plot = Plot.stacked("Where the open hours went", "hours", names, layers)
    colours = ({"marker": {"color": colour}} for _, colour in USES.values())
    planned = {
        "name": "The plan's work and setups",
        "mode": "markers",
        "x": list(map(label, names)),
        "y": [row["planned_work"] + row["planned_setup"] for row in rows],
        "marker": {"symbol": "diamond", "size": 10, "color": "#1c2733"},
    }
    traces = [{**bar, **colour} for bar, colour in zip(plot.traces, colours, strict=True)]
    yield Plot(plot.title, [*traces, planned], {**plot.layout, "height": 340})
    titles = {"open": "Open", "planned_work": "Work in plan", "planned_setup": "Setups in plan"}
    titles |= {use: title for use, (title, _) in USES.items() if summary["hours"][use]}
    columns = [Column("Machine"), *(Column(title, _HOURS) for title in titles.values())]
    yield Table("Hours by machine", columns, [[r["machine"], *map(r.get, titles)] for r in rows])


def _timeline(summary: Summary) -> Plot:
    """Each machine has a lane for the plan, above one for the log."""
    missed = {(row["order"], row["step"]) for row in missed_steps(summary)}
    lanes: dict[str, list[dict[str, Any]]] = {kind: [] for kind in _LANES}
    for bar in summary["bars"]:
        worked = "missed" if (bar["order"], bar["step"]) in missed else "kept"
        lanes[worked if bar["kind"] == "run" else bar["kind"]].append(bar)
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "marker": {"color": colour, "line": {"color": "#fff", "width": 0.5}},
            "offset": offset,
            "width": 0.84 if kind == "closed" else 0.38,
            "y": [label(bar["unit"]) for bar in bars],
            "base": [_local(bar["start"]).isoformat() for bar in bars],
            "x": [1000 * (_local(b["end"]) - _local(b["start"])).total_seconds() for b in bars],
            "hovertext": list(map(_tip, bars)),
            "hovertemplate": "%{hovertext}",
        }
        for kind, (name, colour, offset) in _LANES.items()
        if (bars := lanes[kind])
    ]
    units = sorted({bar["unit"] for bar in summary["bars"]}, key=naturally)
    rows = {"type": "category", "categoryarray": list(map(label, units)), "autorange": "reversed"}
    layout = {
        "barmode": "overlay",
        "hovermode": "closest",
        "height": 90 + 30 * max(3, len(units)),
        "xaxis": {"type": "date", "tickformat": "%a %d %b\n%H:%M", "showgrid": True},
        "yaxis": rows | {"fixedrange": True},
    }
    cut = f", the {MOST_BARS:,} longest bars only" * (len(summary["bars"]) >= MOST_BARS)
    return Plot(f"The plan above, and the log below it{cut}", traces, layout)


def _tip(bar: dict[str, Any]) -> str:
    work = f"{bar['order'] or 'No order'}, {bar['product']}, step {bar['step']}"
    what = label(work) if bar["kind"] in ("plan", "run") else _LANES[bar["kind"]][0]
    return f"{what}<br>{when(bar['start'])} to {when(bar['end'])}"


def _local(moment: str) -> datetime:
    return datetime.fromisoformat(moment).replace(tzinfo=None)


def _trend(nights: dict[str, dict[str, float]]) -> Plot:
    traces = [
        {
            "name": title,
            "mode": "lines+markers",
            "line": {"color": colour},
            "x": [_local(night).isoformat() for night in nights],
            "y": [figures.get(f"{name}_kept") for figures in nights.values()],
        }
        for (name, title), colour in zip(
            COUNTS.items(), ("#3b73a8", "#e08a1e", "#24784f"), strict=False
        )
    ]
    days = {"tickformat": "%a %d %b", "dtick": MILLISECONDS_A_DAY * (1 if len(nights) < 15 else 7)}
    shares = {"tickformat": ".0%", "range": [0, 1.05], "fixedrange": True}
    layout = {"hovermode": "x unified", "xaxis": days, "yaxis": shares}
    return Plot("From night to night, each for the seven days before it", traces, layout)

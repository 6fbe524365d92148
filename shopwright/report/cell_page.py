"""The report of a cell: its commands as a Gantt chart, its supervisors, and its automata."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shopwright.report.automata import MOST_STATES, draw, is_small
from shopwright.report.parts import (
    COLOURS,
    MOST_ROWS,
    Card,
    Cards,
    Column,
    Drawings,
    Notes,
    Page,
    Part,
    Plot,
    Section,
    Table,
    label,
)
from shopwright.report.units import counted, gap, percent
from shopwright.solvers.cells.model import Automaton, CellModel, spell
from shopwright.solvers.cells.solve import CellResult
from shopwright.solvers.cells.supervision import Supervision

MOST_BARS = 5000


def cell_page(
    supervision: Supervision,
    result: CellResult | None,
    noisy: Mapping[str, float] | None = None,
    run: str = "",
) -> Page:
    supervision = result.supervision if result else supervision
    facts = {
        "Batch": spell(result.batch) if result else "",
        "Method": f"{result.method}, {result.seconds:.1f} s" if result else "",
        "Run": run,
    }
    sections = [_sequence(result, noisy)] if result else []
    sections += [_supervisors(supervision), _automata(supervision)]
    return Page(f"Cell: {supervision.model.name}", facts, sections)


def _time(figure: float) -> str:
    return f"{figure:,.12g}"


def _sequence(result: CellResult, noisy: Mapping[str, float] | None) -> Section:
    model = result.supervision.model
    said = {event.name: event.description for event in model.events}
    rows = [(each.time, each.event, said[each.event]) for each in result.commands[:MOST_ROWS]]
    columns = [Column("Time", _time), Column("Command"), Column("Meaning")]
    parts: list[Part] = [Cards(list(_cards(result, noisy))), _gantt(result)]
    if result.part_sets:
        sets = [(spell(s["products"]), s["times"], s["makespan"]) for s in result.part_sets]
        heads = [Column("Products"), Column("Times", _time), Column("Makespan alone", _time)]
        parts.append(Table("Part sets", heads, sets))
    parts.append(Table("Commands", columns, rows, len(result.commands), "commands.csv"))
    lead = "The sequence has passed an independent replay. Times are in the model's own unit."
    return Section("Sequence", f"The batch takes {_time(result.makespan)}", parts, lead)


def _cards(result: CellResult, noisy: Mapping[str, float] | None) -> Iterator[Card]:
    if result.status == "optimal":
        yield Card("Makespan", _time(result.makespan), "proved optimal", "good")
    else:
        share = percent(gap(result.makespan, result.bound) or 0)
        yield Card("Makespan", _time(result.makespan), f"bound {_time(result.bound)}, gap {share}")
    yield Card(
        "Commands", f"{len(result.commands):,}", counted(sum(result.batch.values()), "product")
    )
    if result.any_durations:
        yield Card("With other durations", "Safe", "no rule broken, and no deadlock", "good")
    else:
        yield Card("With other durations", "May stall", "but no rule is broken", "warn")
    if noisy:
        mean = f"{noisy['mean']:,.1f}" if "mean" in noisy else "unknown"
        runs = "{samples:,} simulated runs: {broken} broke a rule, {stalled} stalled"
        yield Card(f"Mean with {percent(noisy['noise'])} noise", mean, runs.format_map(noisy))


def _gantt(result: CellResult) -> Plot:
    """A row for each plant, a colour for each kind of part, and a tick for an instant command."""
    model = result.supervision.model
    lengths = {operation.start: operation.duration for operation in model.operations}
    said = {event.name: label(f"{event.name} {event.description}") for event in model.events}
    machine = {e: label(plant.name) for plant in model.plants[::-1] for e in plant.alphabet}
    words, kinds = defaultdict(list), _kinds_of_part(model)
    for command in result.commands:
        words[command.part].append(command.event)
    by_kind = defaultdict(list)
    for command in result.commands[:MOST_BARS]:
        by_kind[kinds[tuple(words[command.part])]].append(command)
    traces: list[dict[str, Any]] = []
    for place, (kind, commands) in enumerate(sorted(by_kind.items())):
        colour = COLOURS[place % len(COLOURS)]
        for long in (True, False):
            own = [each for each in commands if bool(lengths.get(each.event)) == long]
            common = {
                "name": label(kind),
                "legendgroup": kind,
                "y": [machine.get(each.event, "(no plant)") for each in own],
                "hovertext": [f"{said[each.event]}<br>at {_time(each.time)}" for each in own],
                "hoverinfo": "text",
            }
            times, names = [each.time for each in own], [label(each.event) for each in own]
            spans = [lengths.get(each.event) for each in own]
            traces.append(
                common | (_bars(times, spans, names, colour) if long else _ticks(times, colour))
            )
    rows = [label(plant.name) for plant in model.plants]
    layout = {
        "barmode": "overlay",
        "height": 110 + 32 * len(rows),
        "uniformtext": {"mode": "hide", "minsize": 9},
        "xaxis": {"title": {"text": "Time"}, "rangemode": "tozero"},
        "yaxis": {"type": "category", "categoryarray": rows[::-1], "fixedrange": True},
    }
    cut = f": the first {MOST_BARS:,} commands" if len(result.commands) > MOST_BARS else ""
    return Plot(f"Gantt chart by machine{cut}", traces, layout)


def _bars(times: list[float], spans: list[Any], names: list[str], colour: str) -> dict[str, Any]:
    marker = {"color": colour, "line": {"color": "#fff", "width": 0.5}}
    text = {"text": names, "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    return {"type": "bar", "orientation": "h", "base": times, "x": spans, "marker": marker} | text


def _ticks(times: list[float], colour: str) -> dict[str, Any]:
    marker = {"symbol": "line-ns-open", "size": 16, "color": colour, "line": {"width": 2}}
    return {"type": "scatter", "mode": "markers", "x": times, "marker": marker, "showlegend": False}


def _kinds_of_part(model: CellModel) -> dict[tuple[str, ...], str]:
    uses = defaultdict(list)
    for product in model.products:
        for place, word in enumerate(product.recipe, 1):
            uses[word].append(
                f"{product.name} part {place}" if product.recipe[1:] else product.name
            )
    return {word: ", ".join(names) for word, names in uses.items()}


def _supervisors(supervision: Supervision) -> Section:
    whole = supervision.supervisor
    rows = [
        (each.reduced.name, each.kind, each.states, each.transitions, len(each.reduced.states))
        for each in supervision.modules
    ]
    figures = [Column(name, _time) for name in ("States", "Transitions", "Reduced states")]
    parts: list[Part] = [
        Table("Modular supervisors", [Column("Name"), Column("Kind"), *figures], rows)
    ]
    if conflict := supervision.conflict:
        notes = [
            f"A shortest trace to where they block: {' → '.join(conflict.trace)}",
            f"A shortest trace to a point of no return: {' → '.join(conflict.no_return)}",
        ]
        parts.append(Notes("The local supervisors conflict; a coordinator is added", notes, "warn"))
    size = f"{counted(len(whole), 'state')} and {counted(whole.transitions, 'transition')}"
    lead = "The modular supervisors together allow exactly the same, and are what is exported."
    return Section("Supervisors", f"The monolithic supervisor has {size}", parts, lead)


def _automata(supervision: Supervision) -> Section:
    model = supervision.model
    commands = {event.name for event in model.events if event.controllable}
    groups: dict[str, Sequence[Automaton]] = {
        "Reduced supervisors": supervision.reduced,
        "Plants": model.plants,
        "Specifications": model.specifications,
    }
    parts: list[Part] = [
        Drawings(title, [(each.name, draw(each, commands)) for each in small])
        for title, automata in groups.items()
        if (small := list(filter(is_small, automata)))
    ]
    if large := [each.name for group in groups.values() for each in group if not is_small(each)]:
        parts.append(Notes(f"Not drawn, with over {MOST_STATES} states", [", ".join(large)]))
    lead = "A double ring is a marked state. Commands are bold, and finishes are plain."
    return Section("Automata", "Automata", parts, f"{lead} {model.description}")

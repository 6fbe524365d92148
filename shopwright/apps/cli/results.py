"""A plan's summary on the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.model import Note, Plan, Plant, Result
from shopwright.model.objectives import describe, shown
from shopwright.model.totals import totals
from shopwright.model.wording import listed
from shopwright.report.units import (
    counted,
    gap,
    gap_caveat,
    measure,
    number,
    percent,
    span,
    stretch,
    words,
)

MOST_LISTED = 20
MOST_PRICES = 5


def show_result(result: Result, written: Iterable[Path] = (), *, json: bool = False) -> None:
    if json:
        say_json(result.summary())
        return
    status, lots = result.status.capitalize(), counted(len(result.plan), "lot")
    say(f"{status} plan of {lots}, by {result.method} in {result.seconds:.1f} s.")
    first = result.plant.objectives[0]
    remark = f"bound {measure(first, result.bound)}"
    if expected := result.expected:
        margin = measure(first, expected.high - result.figure)
        remark = f"on the means; expected {measure(first, result.figure)} +/- {margin}, {remark}"
    if share := gap(result.figure, result.bound):
        remark += f", gap {percent(share)}"
    show_measures(result.plant, result.plan, result.measures, {first: remark})
    if caveat := gap_caveat(result.figure, result.bound):
        say(caveat)
    dearest = sorted(result.prices.items(), key=lambda pair: -pair[1])[:MOST_PRICES]
    priced = [f"{machine}: {measure(first, price)}" for machine, price in dearest if price]
    show_list(f"The dearest machines, in {first} an hour:", priced)
    show_omissions(result)
    if result.plan and not result.now:
        show_totals(result.plant)
    for path in written:
        say(f"Wrote {path}")


def show_broken(result: Result) -> None:
    """Prints the promises and pins that could not be kept. It comes before all other output."""
    for each in result.broken:
        warn(f"{each.kind.capitalize()} not kept: {each.text}")


def show_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        warn(str(note))


def show_totals(plant: Plant) -> None:
    """Prints the size of the open work, for the planner to hold against what she knows."""
    work = totals(plant)
    orders, operations = counted(work.orders, "order"), counted(work.operations, "operation")
    say(f"Open work: {orders}, {operations}, {work.pieces:,} piece{'s' * (work.pieces != 1)}.")
    hours = [f"{machine} {number(hours)}" for machine, hours in work.hours.items()]
    say(f"Hours by machine: {listed(hours)}.")


def show_omissions(result: Result, heading: str = "Declined orders:") -> None:
    """Prints the orders that the plan leaves out, and the times that the tariff does."""
    declined = [
        f"{name}, value forgone {measure('value', value)}" if "value" in result.measures else name
        for name, value in result.forgone.items()
    ]
    show_list(heading, declined)
    show_material(result)
    gaps = [stretch(result.plant.clock, *each) for each in result.unpriced]
    show_list("The tariff has no price:", gaps)


def show_material(result: Result) -> None:
    told = result.material
    lacking = [f"{row.order} is short of {row.short:g} of {row.item}" for row in told.blocked]
    show_list("Blocked orders, which are left out:", lacking)
    bought = sum(not each.assumed for each in told.purchases)
    if bought or told.proposals:
        proposed = counted(len(told.proposals), "proposed order")
        say(f"Material: {proposed}, {counted(bought, 'purchase')}.")


def show_measures(
    plant: Plant, plan: Plan, measures: Mapping[str, float], remarks: Mapping[str, str] = {}
) -> None:
    """Prints the measures in a planner's words. The objectives come first, with their names."""
    rows = []
    for name in shown(plant.objectives, measures):
        figure, remark, label = measure(name, measures[name]), remarks.get(name, ""), words(name)
        if measures[name] and describe(name).is_weighted(plant.orders):
            figure += ", weighted"
            remark = "; ".join(filter(None, [_unweighted(name, plant, plan), remark]))
        named = name in plant.aims and label != name.replace("_", " ")
        rows.append((f"{label} ({name})" if named else label, figure, remark))
    say_rows(rows)


def _unweighted(name: str, plant: Plant, plan: Plan) -> str:
    from shopwright.evaluate import check

    delays = [each.minutes_late for each in check(plant, plan).orders.values() if each.minutes_late]
    plain = {
        "late_orders": f"{counted(len(delays), 'order')} late",
        "tardiness": f"{span(sum(delays))} without weights",
    }
    return plain.get(name, "")


def show_list(heading: str, entries: Sequence[object]) -> None:
    """Prints the first few entries, if there are any."""
    if entries:
        say(heading)
    for entry in entries[:MOST_LISTED]:
        say(f"  {entry}")
    if len(entries) > MOST_LISTED:
        say(f"  and {len(entries) - MOST_LISTED:,} more, which --json lists.")

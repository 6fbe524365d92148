"""`shopwright release`: when each order must start, and which to release today."""

from typing import Annotated

from typer import Option

from shopwright.apps.cli import options, questions, running
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.report import units

RELEASE_FORMAT = 1
MOST_LISTED = 100

Days = Annotated[
    int,
    Option("--days", metavar="N", min=1, max=3650, help="List so many days, with today."),
]


def release(
    source: options.Source,
    plan: questions.OptionalPlan = None,
    days: Days = 1,
    now: running.Now = None,
    buffer: options.Buffer = None,
    events: running.Events = None,
    out: options.Out = None,
    report: questions.Page = False,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """List the orders to release today, and each one's latest start."""
    from shopwright.report.release import COLUMNS, TIMES, ReleaseList, release_section
    from shopwright.solvers.late.release import releases
    from shopwright.tables.writing import spell_time

    given = {"start": start, "zone": zone, "buffer": buffer}
    asked = questions.ask(source, plan, events, format, out, report, **given)
    moment, clock = asked.repaired_at if now is None else asked.run.time(now), asked.plant.clock
    every = releases(asked.plant, asked.plan, asked.repaired_at)
    found = ReleaseList(asked.plant, every, moment, days)
    dated = (
        row | {name: spell_time(round(row[name]), clock) for name in TIMES if row[name] is not None}
        for row in found.rows()
    )
    written = asked.write("release", COLUMNS, dated, lambda: release_section(found))
    if json:
        say_json({"format": RELEASE_FORMAT, "now": moment, "orders": list(found.rows())})
        return
    say(f"{found.heading}.")
    rows = [
        [
            each.order,
            found.states[each.order],
            "" if each.release_by is None else units.moment(clock, each.release_by),
            f"{each.step} on {each.machine}",
            found.remark(each),
        ]
        for each in found.today
    ]
    if rows:
        say_rows([["order", "state", "release by", "first step", ""], *rows[:MOST_LISTED]])
    if rows[MOST_LISTED:]:
        say(f"  and {len(rows) - MOST_LISTED:,} more, which --out and --json list.")
    for each in found.later[:1]:
        if each.release_by is None:
            say(f"Without a date to meet: {units.counted(len(found.later), 'order')}.")
        else:
            say(f"The next is {each.order}, by {units.moment(clock, each.release_by)}.")
    for path in written:
        say(f"Wrote {path}")

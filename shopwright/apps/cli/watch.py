"""`shopwright watch`: the virtual supervisor."""

from __future__ import annotations

from contextlib import suppress
from json import dumps
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shopwright.apps.cli import options, running
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.replan import write_repair
from shopwright.apps.cli.results import show_list
from shopwright.apps.cli.terminal import say, warn
from shopwright.model import BadInput, Clock, ShopwrightError
from shopwright.model.goal import parse_minutes
from shopwright.report.units import counted, due, measure, moment, percent, words

if TYPE_CHECKING:
    from shopwright.live.supervisor.loop import Review
    from shopwright.live.supervisor.trials import Risk
    from shopwright.live.supervisor.watch import Watch

POLL_SECONDS = 0.5

Events = Annotated[Path, Option("--events", metavar="FILE", help="The file to follow.")]
Out = Annotated[
    Path,
    Option("--out", metavar="DIR", help="For proposals, the journal, and what a restart needs."),
]
Once = Annotated[bool, Option("--once", help="Look at the file as it is, and end.")]
Now = Annotated[
    str | None,
    Option(
        "--now",
        metavar="T",
        help="The present, or `now` to follow the clock.  [default: the latest event]",
    ),
]
Adopt = Annotated[bool, Option("--adopt", help="Follow each proposal from then on.")]
Grace = Annotated[
    str, Option("--grace", metavar="SPAN", help="Delays up to this are no exception.")
]
Silence = Annotated[
    str, Option("--silence", metavar="SPAN", help="How long a machine's report may be overdue.")
]
JsonLines = Annotated[bool, Option("--json", help="Print each review as a line of JSON.")]


def watch(
    source: options.Source,
    plan: options.PlanFile,
    events: Events,
    out: Out = Path("watch"),
    once: Once = False,
    now: Now = None,
    adopt: Adopt = False,
    grace: Grace = "10min",
    silence: Silence = "1h",
    move_price: running.MovePrice = None,
    freeze: running.Freeze = None,
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    method: running.Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: JsonLines = False,
) -> None:
    """Follow a growing events file, and propose repairs. Ctrl-C ends it."""
    from shopwright.live.supervisor.alerts import Patience
    from shopwright.live.supervisor.watch import Brief, Watch

    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    effort = {"seconds": seconds, "iterations": iterations, "workers": workers, "seed": seed}
    given = goal | effort | {"move_price": move_price, "freeze": freeze}
    run = running.read_running(source, plan, format, given)
    settings = run.settings.model_copy(update={"seconds": seconds} if iterations else {})
    patience = Patience(parse_minutes(grace), parse_minutes(silence))
    brief = Brief(plan, events, out, settings, method or "auto", patience, adopt, follows=not once)
    if once and not events.is_file():
        raise BadInput(f"{events} is not a file. Check the path.")
    prepare(out)
    with Watch(run.plant, brief, write_repair, warn) as watcher, suppress(KeyboardInterrupt):
        if not once:
            warn(f"Watching {events}. Ctrl-C ends it.")
        while True:
            _look(watcher, None if now is None else run.time(now), once, json)
            if once:
                return
            sleep(POLL_SECONDS)


def _look(watcher: Watch, now: float | None, once: bool, json: bool) -> None:
    try:
        review = watcher.look(now)
    except ShopwrightError as error:
        if once:
            raise
        watcher.complain(str(error))
        return
    clock = watcher.plant.clock
    if review and json and (review.alerts or once):
        say(dumps(review.summary(clock)))
    elif review and review.alerts:
        _show(review, watcher)
    elif once:
        say("No new exception.")


def _show(review: Review, watcher: Watch) -> None:
    clock, first = watcher.plant.clock, watcher.plant.objectives[0]
    show_list(f"At {moment(clock, review.now)}:", [alert.message for alert in review.alerts])
    show_list("Due dates at risk:", [_risk(risk, clock) for risk in review.risks])
    if review.proposal is None:
        say(f"No repair is proposed. {review.remark}")
        return
    before, after = (measure(first, figure) for figure in (review.without, review.repaired))
    method, moved = review.proposal.method, counted(review.proposal.moved, "lot")
    label = words(first, watcher.plant.orders)
    say(f"Proposed, by {method}: {label} {after} instead of {before}, moving {moved}.")
    say(f"Wrote {watcher.brief.out / 'plan.csv'}")


def _risk(risk: Risk, clock: Clock | None) -> str:
    ends = f"ends {moment(clock, risk.end)}, due {due(clock, risk.due)}"
    return f"{risk.order} {ends}; chance of being on time {percent(risk.on_time)}"

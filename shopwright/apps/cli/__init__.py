"""The `shopwright` command. Each subcommand is one file, and one line of the list below.

A command imports the engine inside its function, so that `--help` is instant.
"""

from shopwright.apps.cli import (
    adherence,
    advise,
    audit,
    backtest,
    campaign,
    cell,
    check,
    diff,
    examples,
    explain,
    export,
    front,
    init,
    instruct,
    learn,
    load,
    recipe,
    release,
    replan,
    run,
    schedule,
    serve,
    simulate,
    solve,
    watch,
)
from shopwright.apps.cli.frame import app
from shopwright.model.garbage import collect_seldom
from shopwright.model.system import print_utf8

app.command()(init.init)
app.command()(examples.examples)
app.command()(run.run)
app.command()(learn.learn)
app.command()(backtest.backtest)
app.command()(adherence.adherence)
app.command()(solve.solve)
app.command()(check.check)
app.command()(explain.explain)
app.command()(load.load)
app.command()(release.release)
app.command()(advise.advise)
app.command()(front.front)
app.command()(instruct.instruct)
app.command()(recipe.recipe)
app.command()(cell.cell)
app.command()(simulate.simulate)
app.command()(replan.replan)
app.command()(watch.watch)
app.command()(serve.serve)
app.command()(schedule.schedule)
app.command()(export.export)
app.command()(campaign.campaign)
app.command()(audit.audit)
app.command()(diff.diff)
app.command(hidden=True)(run.stage)


def main() -> None:
    collect_seldom()
    print_utf8()
    app(prog_name="shopwright", windows_expand_args=False)  # It would take a cron line for a glob.

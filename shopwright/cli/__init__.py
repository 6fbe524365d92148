"""The `shopwright` command. Each subcommand is one file, and one line of the list below.

A command imports the engine inside its function, so that `--help` is instant.
"""

from shopwright.cli import check, learn, solve
from shopwright.cli.frame import app

app.command()(learn.learn)
app.command()(solve.solve)
app.command()(check.check)


def main() -> None:
    app(prog_name="shopwright")

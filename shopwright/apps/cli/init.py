"""`shopwright init`: a new plant folder."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopwright.apps.cli.terminal import say
from shopwright.model import BadInput
from shopwright.model.system import shell_word


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to make.")],
    more: Annotated[list[Path] | None, Argument(metavar="FILES", hidden=True)] = None,
    files: Annotated[
        list[Path] | None,
        Option(
            "--from", metavar="FILES...", help="Draft it from your own files, or folders of them."
        ),
    ] = None,
    answers: Annotated[
        list[str] | None,
        Option("--answer", metavar="NAME=VALUE", help="Answer a question that --from asks."),
    ] = None,
    example: Annotated[
        bool, Option("--example", help="Fill it with a simulated plant of 31 lines.")
    ] = False,
    levels: Annotated[
        bool, Option("--levels", help="Fill it with a simulated works with a drill and a cell.")
    ] = False,
) -> None:
    """Make a new plant folder."""
    from shopwright.tasks.layout import create_plant

    if more and not files:
        raise BadInput(f"init makes one folder. To draft it from files, write --from {more[0]}.")
    if files and (example or levels):
        raise BadInput("A plant holds an example or your own files. Leave out one of the flags.")
    if answers and not files:
        raise BadInput("--answer goes with --from. Name the files too.")
    if files:
        from shopwright.apps.cli.init_from import draft_plant
        from shopwright.apps.cli.interview import parse_answers

        draft_plant(folder, [*files, *(more or ())], parse_answers(answers or ()))
        return
    create_plant(folder, example=example, levels=levels)
    name = shell_word(folder)
    if example or levels:
        say(f"Made {folder}, with simulated data.")
    else:
        say(f"Made {folder}. Set your time zone in params/plan.yaml, and put orders.csv and")
        say("routings.csv in data/, or exports in data/raw/ with a params/sources.yaml.")
        say(f"To have that drafted for you: shopwright init {name} --from FILES")
        say(f"Or upload your files in a browser: shopwright serve {name}")
    say(f"Plan it with: shopwright run {name}")

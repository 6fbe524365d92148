"""The application that holds the commands, and turns their failures into messages."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from shopwright.apps.cli.terminal import warn
from shopwright.model import BadInput, ShopwrightError


class Commands(TyperGroup):
    """Ends any command that fails with one message and its exit code, and no traceback."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # The reader of a pipe has left; Typer then ends quietly.
        except ShopwrightError as error:
            message, code = str(error), error.exit_code
        except OSError as error:
            message, code = _explain(error), BadInput.exit_code
        warn(f"Error: {message}")
        raise typer.Exit(code)


def _explain(error: OSError) -> str:
    path = error.filename2 or error.filename
    if path is None:
        return str(error)
    return f"{path}: {error.strerror}. Check the path, its permissions and the disk's free space."


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"shopwright {version('shopwright')}")
        raise typer.Exit


app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


@app.callback()
def _shopwright(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Learn a plant from its logs, plan its orders, and check the plan."""

"""`shopwright diff`: what changed from one run to another."""

from pathlib import Path

from shopwright.apps.cli import options
from shopwright.apps.cli.audit import Run
from shopwright.apps.cli.results import MOST_LISTED
from shopwright.apps.cli.terminal import say, say_json, say_rows

DIFF_FORMAT = 1


def diff(
    before: Run, after: Run, plant: options.Plant = Path(), json: options.Json = False
) -> None:
    """Say what changed between two runs. It covers orders, rates, decisions and lots."""
    from shopwright.tasks.changes import Side, compare, with_weights_told
    from shopwright.tasks.shelf import find_run

    old, new = find_run(plant, before), find_run(plant, after)
    later = Side.of(new)
    changes = compare(Side.of(old), later)
    if json:
        rows = {name.replace(" ", "_"): table.to_dict("records") for name, table in changes.items()}
        say_json({"format": DIFF_FORMAT, "before": old.name, "after": new.name} | rows)
        return
    say(f"From {old.name} to {new.name}")
    changes["measures"] = with_weights_told(changes["measures"], later.plant)
    for name, table in changes.items():
        say(f"{name.capitalize()}: {f'{len(table):,} changed' if len(table) else 'the same'}")
        shown = table.head(MOST_LISTED).map(_cell)
        shown = shown.loc[:, (shown != "").any()]
        if len(shown):
            say_rows([list(shown.columns), *shown.itertuples(index=False)])
        if len(table) > MOST_LISTED:
            say(f"  and {len(table) - MOST_LISTED:,} more, which --json lists.")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.8g}"
    return "" if value is None else str(value)

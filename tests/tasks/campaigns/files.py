"""Campaign files over a plant that can be planned by hand.

One press makes 120 bolts at a minute each. Two presses take 60 minutes, and three take 40.
"""

from datetime import UTC, datetime

from shopwright.tasks.campaigns.grid import Origin
from shopwright.tasks.campaigns.kinds import read_campaign, trials_of
from tests.apps.cli.commands import write_tables

PRESS = {
    "orders": "order,product,quantity\nA,bolt,120",
    "routings": "product,machine,minutes_each,kw\nbolt,press,1,6",
}
NOW = datetime(2026, 1, 5, 9, 30, 15, tzinfo=UTC)


def write_campaign(folder, text, tables=PRESS):
    write_tables(folder / "shop", tables)
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    return folder / "study.yaml"


def trials_in(folder, text, tables=PRESS):
    return trials_of(read_campaign(write_campaign(folder, text, tables)), Origin(folder, NOW))

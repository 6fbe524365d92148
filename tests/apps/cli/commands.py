"""Runs the command line in this process, on tables written from text."""

import json

from typer.testing import CliRunner

from shopwright.apps.cli import app

TWO_LINES = {
    "orders": "order,product,quantity\no1,A,100",
    "routings": "product,machine,minutes_each,kw\nA,lean,1,60\nA,thirsty,1,120",
}
"""The quickest plan takes 50 minutes and 150 kWh; the thriftiest, 100 minutes and 100 kWh."""

LOG = {
    "runs": "machine,product,start,end,good\n"
    "M,B,2026-01-05 06:00,2026-01-05 08:00,60\n"
    "M,B,2026-01-06 06:00,2026-01-06 10:00,120\n"
    "M,B,2026-01-07 09:00,2026-01-07 10:00,lots"
}
"""Two minutes a piece, and one bad row."""


def shopwright(*args):
    return CliRunner().invoke(app, [str(arg) for arg in args], catch_exceptions=False)


def summary_of(*args):
    ran = shopwright(*args, "--json")
    assert ran.exit_code == 0, ran.output
    return json.loads(ran.stdout)


def write_tables(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return folder

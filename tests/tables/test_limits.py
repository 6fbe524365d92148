"""Input past a limit is refused before its memory is spent."""

import json
import subprocess
import sys
from zipfile import ZipFile

import pyarrow as pa
import pytest
from pyarrow.parquet import write_table

from shopwright.model import limits
from tests.tables.folders import ORDERS, ROUTINGS, plant, write
from tests.tables.workbooks import ods, ods_cell, xlsb, xlsx

SPARE_BYTES = 300_000_000
READER = f"""
import json, resource, sys
from pathlib import Path
import psutil, pyarrow.parquet
from shopwright.solvers.cells.reading import read_cell
from shopwright.model import BadInput
from shopwright.solvers.recipes.reading import read_model
from shopwright.tables import build_plant, ingest, read_benchmark, read_settings

def read(folder):
    for path in folder.glob("model.*"):
        readers = {{".toml": read_model, ".json": read_cell}}
        return readers.get(path.suffix, lambda path: read_benchmark(path, "jsp"))(path)
    settings = read_settings(folder)
    build_plant(ingest(folder, settings), settings)

read(Path(sys.argv[1]))
cap = psutil.Process().memory_info().vms + {SPARE_BYTES}
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for folder in map(Path, sys.argv[2:]):
    try:
        read(folder)
    except BadInput as error:
        print(json.dumps([folder.name, str(error)]), flush=True)
"""


def hollow(path, size):
    """A file of zeros that takes no room on disk."""
    with path.open("wb") as file:
        file.truncate(size)


def unpacking(path):
    with ZipFile(path, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.filelist[0].file_size = limits.UNPACKED_BYTES + 1


def aliases(merged):
    level = "{{<<: [{}]}}" if merged else "[{}]"
    lines = [f"k{n}: &k{n} " + level.format(f"*k{n - 1}, " * 10) for n in range(1, 12)]
    return "\n".join(["k0: &k0 {a: b}", *lines])


CORNERS = (
    '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
)
WIDE_ODS = ods_cell("x", 'table:number-columns-repeated="16000"')
WIDE = ",".join(f"c{n}" for n in range(10_000))
CASES = {
    "file": ("orders.csv", lambda p: hollow(p, limits.FILE_BYTES + 1), "500 MB"),
    "line": ("orders.csv", lambda p: hollow(p, limits.FILE_BYTES), "line over the limit of 4 MB"),
    "rows": ("orders.csv", ORDERS + "\na,b,1" * limits.ROWS, "5,000,000 rows"),
    "columns": ("orders.csv", ORDERS.replace("\n", ",x" * 20_000 + "\n"), "16,384 columns"),
    "cells": ("orders.csv", WIDE + "\n1" * 100_000, "100,000,000 cells"),
    "cell": ("orders.csv", ORDERS + "0" * 200_000, "131,072 characters"),
    "value": ("orders.csv", ORDERS + "0" * 100_000, "200 characters"),
    "parquet": (
        "orders.parquet",
        lambda path: write_table(pa.table({"order": pa.nulls(limits.ROWS + 1)}), path),
        "5,000,000 rows",
    ),
    "unpacked": ("orders.xlsx", unpacking, "1,000 MB"),
    "xlsx": ("orders.xlsx", lambda path: xlsx(path, CORNERS), "row 1,048,576 and column 16,384"),
    "xlsb": ("orders.xlsb", lambda p: xlsb(p, {(0, 0): 1, (99_999, 9999): 1}), "row 100,000 and"),
    "ods": ("orders.ods", lambda path: ods(path, WIDE_ODS, repeat=5000), "row 5,000 and"),
    "count": ("machines.csv", "machine,count\nM,1000000000", "from 1 to 10000"),
    "machines": (
        "machines.csv",
        "machine,count" + "".join(f"\nM{n},10000" for n in range(5000)),
        "100,000 machines",
    ),
    "outcomes": ("routings.csv", ROUTINGS[:-1] + "1@0.00001 " * 100_000, "131,072 characters"),
    "yaml": ("plan.yaml", lambda path: hollow(path, 10**9), "1 MB"),
    "aliases": ("plan.yaml", aliases(merged=False), "aliases expand"),
    "merges": ("sources.yaml", aliases(merged=True), "aliases expand"),
    "circle": ("plan.yaml", "notes: &a [*a]", "aliases expand"),
    "deep yaml": ("plan.yaml", "notes: " + "[" * 100_000, "50 levels"),
    "deep json": ("model.json", "[" * 100_000, "50 levels"),
    "just too deep": ("model.json", "[" * 51 + "]" * 51, "50 levels"),
    "deep toml": ("model.toml", "a = " + "[" * 100_000, "50 levels"),
    "dotted toml": ("model.toml", "a." * 100_000 + "a = 1", "50 levels"),
    "json": ("model.json", lambda path: hollow(path, 10**9), "20 MB"),
    "benchmark": ("model.txt", lambda path: hollow(path, 10**9), "50 MB"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_each_limit_is_named_under_a_memory_cap(tmp_path):
    for case, (name, content, _) in CASES.items():
        path = write(tmp_path / case, orders=ORDERS, routings=ROUTINGS) / name
        path.with_suffix(".csv").unlink(missing_ok=True)
        content(path) if callable(content) else path.write_text(content)
    sound = write(tmp_path / "sound", orders=ORDERS, routings=ROUTINGS)
    command = [sys.executable, "-c", READER, sound, *(tmp_path / case for case in CASES)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout[-300:] + done.stderr[-2000:]
    messages = dict(map(json.loads, done.stdout.splitlines()))
    for case, (name, _, words) in CASES.items():
        assert words in messages[case] and name in messages[case], case


def test_a_sheet_is_as_large_as_its_values_whatever_it_claims(tmp_path):
    header = '<row r="1"><c r="A1" t="str"><v>machine</v></c></row>'
    row = '<row r="2"><c r="A2"><v>7</v></c></row>'
    formatted = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    xlsx(tmp_path / "machines.xlsx", header + row + formatted)
    assert [row.machine for row in plant(tmp_path).machines] == ["7"]


def test_aliases_may_share_a_mapping(tmp_path):
    sources = "tools: [&a {files: a.csv, constants: {count: 2}}, {<<: *a, files: b.csv}]"
    tools = plant(tmp_path, a="tool\nT", b="tool\nU", sources=sources).tools
    assert [(tool.tool, tool.count) for tool in tools] == [("T", 2), ("U", 2)]

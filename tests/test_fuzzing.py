"""Whatever a parser is given, it returns or raises `BadInput`.

Sound files are garbled, since text made from nothing seldom gets past the first line.
"""

from contextlib import suppress
from datetime import datetime
from math import isfinite
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopwright.evaluate import check
from shopwright.model import BadInput, Changeover, Clock, Order, Plant, Routing
from shopwright.model.goal import parse_minutes
from shopwright.solvers.cells.reading import read_cell
from shopwright.solvers.recipes.expressions import parse_condition
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.reading import read_model
from shopwright.tables import read_benchmark, read_events, read_plan, read_settings
from shopwright.tables.formats.sheets import from_columns
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import Column, Kind, Table
from shopwright.tasks.campaigns.kinds import read_campaign
from tests.tables.folders import read_back, write

EXAMPLES = Path(__file__).parents[1] / "examples"
CLOCK = Clock(datetime(2026, 1, 5), "Europe/Berlin")
WORDS = (
    *[
        "0",
        "1",
        "7",
        "12",
        "31",
        "60",
        "007",
        "1.250",
        "1,5",
        "1e3",
        "1e999",
        "1e-320",
        "45000",
        "99999999999",
        "2026",
        "9999",
        "0001",
    ],
    *[
        "nan",
        "inf",
        "null",
        "true",
        "min",
        "h",
        "pcs/h",
        "%",
        "jan",
        "mon",
        "to",
        "pm",
        "Z",
        "+01:00",
        "+99:99",
        "T",
        "Total",
        "sum",
        "#REF!",
    ],
    *[
        "2026-01-05",
        "5.1.26",
        "06:00",
        "24:00",
        "**",
        ">=",
        "sqrt(",
        "!!int",
        "!!bool",
        "!!set",
        "!!binary",
        "&a",
        "*a",
        "<<:",
        "%Y",
    ],
    *"-+:.,;/@()[]{}\"'\\*|=<>?# \t\n\r\0",
    *("\u00b2", "\u0663", "\u0130", "\u2212", "\u20ac", "\ufeff", "\\ud800", "9" * 400),
)
PHRASES = st.lists(st.sampled_from(WORDS) | st.characters(codec="utf-8"), max_size=6).map("".join)
TYPED = st.floats() | st.integers() | st.booleans() | st.dates() | st.datetimes() | st.times()


def quickly(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


@st.composite
def garbled(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(PHRASES) + text[at + draw(st.integers(0, 6)) :]
    return text


SOUND_CELLS = ("1,200.5", "1h30m", "1:30:00", "4@0.25 6@0.75", "Mon-Wed+Sat", "10 pm", "a+b")
SOUND_TIMES = ("2026-01-05T06:00+01:00", "Jan 5, 2026 6:00 AM", "13/01/2026 24:00 utc+1")
CELLS = (
    PHRASES | TYPED | st.timedeltas() | st.sampled_from(SOUND_CELLS + SOUND_TIMES).flatmap(garbled)
)
UNCERTAIN = (Kind.NUMBER, Kind.MINUTES, Kind.TIME)
COLUMNS = [Column("kw", kind, uncertain=kind in UNCERTAIN, day_end=True) for kind in Kind]
MAPPED = [
    *((column, {}) for column in COLUMNS),
    (Column("minutes_each", Kind.MINUTES), {"unit": "pieces/h"}),
    (Column("minutes_each", Kind.MINUTES), {"unit": "s", "per": "x"}),
    (Column("good", Kind.WHOLE), {"minus": "x"}),
    (Column("end", Kind.TIME), {"unit": "excel", "plus": "30h"}),
    (Column("end", Kind.TIME), {"unit": "unix"}),
    (Column("end", Kind.TIME), {"format": "%Y%m%d"}),
    (Column("end", Kind.TIME), {"time": "x"}),
]


@quickly(20)
@given(st.lists(CELLS, min_size=8, max_size=8))
def test_cells_of_every_kind(cells):
    for column, how in MAPPED:
        source = Source(files="f", columns={column.name: {"column": "x", **how}}, dates="dmy")
        source = source.model_copy(update={"decimal": "."})
        sheet = from_columns("f", [("x", cells)], ())
        with suppress(BadInput):
            mapper = Mapper(Table("t", (column,)), source, sheet, Timeline(CLOCK, CLOCK.zone))
            assert all(isfinite(v) for v in mapper.values[column.name] if isinstance(v, float))
            mapper.stop_at_faults()


@quickly(100)
@given(PHRASES | garbled("1d 6.5h") | garbled("min(x, 2)**-3 / (1 + y) >= 1e-3"))
def test_durations_and_conditions(text):
    with suppress(BadInput):
        assert parse_minutes(text) >= 0
    with suppress(BadInput):
        assert parse_condition(text, "entry").left.steps


PLANT = Plant(
    (Order("o1", "A", 10), Order("o2", "B", 5)),
    (Routing("A", "M", 1), Routing("B", "M", 2)),
    changeovers=(Changeover("A", "B", 5),),
    clock=CLOCK,
)
TABLES = {
    "orders": "order,product,quantity,due,after\no1,A,10,2026-01-09,\no2,A,5,4@0.5 6@0.5,o1\n,,15",
    "routings": "product;machine;minutes_each;tools\nA;M;1,5;\nA;N;0:01:30;",
    "plan": "start: 2026-01-05T06:00\nzone: UTC\nwithin: 27h\nfront: {limits: {energy: 5}}\n"
    "objective: [energy, makespan]\nnotes: [a]\nguards: {retry_seconds: [1]}\nseconds: 2",
    "sources": "runs:\n- files: l*.csv\n  where: {n: {above: 1, not: [x]}}\n  split: {m: /}\n"
    "  shift: {date: d, number: s, first: '06:00', hours: 8, share_by: n}\n  encoding: utf-8\n"
    "  join: {files: items.csv, on: {o: order}}\n  separator: ','\n"
    "  columns: {machine: {column: m, pattern: '(\\w+)'}, good: {column: n, per: s}}\n"
    "downtime: {files: log.csv, constants: {end: 9}, columns: {start: {column: d, plus: 6h}}}",
    "items": "order,product\no1,A\no2,A",
    "log": "d,s,m,o,n\n2026-01-02,1,M/N,o1,40\n2026-01-02,2,M,o2,60",
}
GEN = '<Generator> "m" <A> a +C+ b </A> <S> <Consecutive> 1 2 </Consecutive> </S>'
FILES = {
    "orders.csv": (TABLES["orders"], lambda path: read_back(path.parent, start="2026-01-05")),
    "routings.csv": (TABLES["routings"], lambda path: read_back(path.parent, start="2026-01-05")),
    "plan.yaml": (TABLES["plan"], lambda path: read_settings(path.parent).clock),
    "sources.yaml": (TABLES["sources"], lambda path: read_back(path.parent, start="2026-01-05")),
    "log.csv": (TABLES["log"], lambda path: read_back(path.parent, start="2026-01-05")),
    "lots.csv": (
        "order,machine,quantity,start,end\no1,M,10,0,10\no2,M,5,2026-01-05 00:15,25 min",
        lambda path: check(PLANT, read_plan(path, PLANT)),
    ),
    "events.csv": (
        "time,kind,machine,until,quantity\n2026-01-05 08:00,down,M,600,\n5,scrap,M,,2",
        lambda path: read_events(path, PLANT),
    ),
    "a.jsp": ("2 2\n0 3 1 2\n1 4 0 1", lambda path: read_benchmark(path, "jsp")),
    "a.fjsp": ("2 2 1.5\n2 2 1 3 2 4 1 1 2\n1 1 2 7", lambda path: read_benchmark(path, "fjsp")),
    "a.gen": (GEN + " <T> 1 a 2 2 b 1 </T> <I> 1 </I> <M> 1 </M> </Generator>", read_cell),
    "a.json": (EXAMPLES / "cells/small_factory.json", read_cell),
    "a.toml": (EXAMPLES / "recipes/furnace.toml", lambda path: configure(read_model(path), {})),
    "a.yaml": (EXAMPLES / "campaigns/value.yaml", read_campaign),
}


@pytest.mark.parametrize("name", FILES)
def test_a_garbled_file(tmp_path, name):
    text, read = FILES[name]
    if isinstance(text, Path):
        lines = text.read_text().splitlines()
        text = "\n".join(line.partition("#")[0].rstrip() for line in lines)
    needed = TABLES if name in ("sources.yaml", "log.csv") else ("orders", "routings")
    path = write(tmp_path, **{table: TABLES[table] for table in needed}) / name
    path.write_text(text)
    read(path)

    @quickly(20)
    @given(garbled(text))
    def only_bad_input(text):
        path.write_bytes(text.encode())
        with suppress(BadInput):
            read(path)

    only_bad_input()


STOPS = "downtime: {files: log.csv, constants: {end: 9}, columns: {start: {column: d, %s}}}"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("sources.yaml", STOPS % "plus: 1e11min", "plus: '1e11min' is over the limit"),
        ("sources.yaml", STOPS % "pattern: 'a{99999999999}'", "pattern: this is not a valid"),
        ("sources.yaml", STOPS % "unit: exel", "Did you mean 'excel'"),
        ("sources.yaml", STOPS % 'default: "\\ud800"', "cannot be read as YAML"),
        ("sources.yaml", 'tools: {files: log.csv, encoding: "\\0"}', "is not an encoding"),
        ("sources.yaml", TABLES["sources"].replace("'06:00'", "1e12min"), "not a time of day"),
        ("plan.yaml", "objective: !!int 3", "'3' is not an objective"),
        ("plan.yaml", "guards:\n\torders_kept: 1", "line 2.*Indent with spaces"),
        ("a.json", '{"plants": ["%s"]}' % ("a" * 5000), "cannot be read"),
        ("a.gen", "<!--" * 100_000, "no <Generator>"),
        ("a.gen", "<" * 100_000, "50 levels"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_deeper_fuzzing_found(tmp_path, name, text, message):
    path = write(tmp_path, **TABLES) / name
    path.write_text(text)
    with pytest.raises(BadInput, match=message):
        FILES[name][1](path)

"""Names that are probably slips are told to the planner."""

import pytest

from shopwright.tables.parsing.near_misses import bare
from tests.tables.folders import MONDAY, plant

ROUTING = "product,machine,minutes_each"
SHIFTS = "calendar,days,start,end\nday,Mon-Fri,06:00,14:00"


def warnings(folder, **files):
    return [note.text for note in plant(folder, start=MONDAY, **files).notes if note.warning]


@pytest.mark.parametrize(
    ("one", "other"),
    [("Saw", "saw"), ("CNC-1", "cnc 1"), ("\uff2d\uff11", "M1"), ("a.b/c", "abc"), ("1-2", "1.2")],
)
def test_names_that_are_alike(one, other):
    assert bare(one) == bare(other)


@pytest.mark.parametrize(
    ("one", "other"), [("1-12", "11-2"), ("007", "7"), ("A+", "A"), ("M#2", "M2"), ("M1", "M2")]
)
def test_names_that_are_not(one, other):
    assert bare(one) != bare(other)


@pytest.mark.parametrize(
    ("files", "twins"),
    [
        (
            {"orders": "order,product,quantity\nW-1,A,1\nw1,A,1"},
            "'W-1' (orders.csv, row 2) and 'w1'",
        ),
        ({"machines": "machine\nm"}, "'M' (routings.csv, row 2) and 'm' (machines.csv, row 2)"),
        (
            {"routings": f"{ROUTING},tools\nA,M,1,jig+Jig", "tools": "tool,count\njig,1\nJig,1"},
            "'jig' (routings.csv, row 2) and 'Jig' (routings.csv, row 2)",
        ),
        (
            {"routings": f"{ROUTING},family\nA,M,1,red", "changeovers": "from,to,minutes\n*,RED,5"},
            "'red' (routings.csv, row 2) and 'RED' (changeovers.csv, row 2)",
        ),
        ({"shifts": f"{SHIFTS}\nDay,Sat,06:00,12:00"}, "'day' (shifts.csv, row 2) and 'Day'"),
        (
            {"runs": "machine,product,start,end,good,order\nM,A,-60,0,5,O1"},
            "'o1' (orders.csv, row 2) and 'O1' (runs.csv, row 2)",
        ),
    ],
)
def test_twins_of_each_kind_are_named_with_their_places(tmp_path, files, twins):
    assert any(text.startswith(twins) for text in warnings(tmp_path, **files))


@pytest.mark.parametrize(
    ("files", "told"),
    [
        ({"machines": "machine\nM\nspare"}, "so they get no work: 'spare'."),
        ({"shifts": SHIFTS}, "so their shifts limit nothing: 'day'."),
        ({"tools": "tool,count\ncrane,1"}, "so no lot waits for them: 'crane'."),
        ({"changeovers": "from,to,minutes\nA,blue,5"}, "changeovers or machines name: 'blue'."),
        ({"machines": "machine,family\nM,blue"}, "changeovers or machines name: 'blue'."),
        (
            {
                "routings": f"{ROUTING},family\nA,M,1,red\nB,M,1,blue\nC,M,1,pink",
                "changeovers": "from,to,minutes\nred,blue,5",
            },
            "takes no time: 'pink'.",
        ),
        (
            {
                "routings": f"{ROUTING}\nA,M,1\nA,lathe,1",
                "machines": "machine,calendar\nM,day",
                "shifts": SHIFTS,
            },
            "so they work day and night: 'lathe'.",
        ),
    ],
)
def test_what_nothing_uses_is_named(tmp_path, files, told):
    [warning] = warnings(tmp_path, **files)
    assert warning.endswith(told)


def test_a_plant_in_which_all_is_used_gets_no_note(tmp_path):
    files = {
        "routings": f"{ROUTING},tools,family,operation\nA,M,1,jig,red,turn\nA,N,1,,red,turn",
        "machines": "machine,calendar,family\nM,day,old\nN,,",
        "changeovers": "from,to,minutes,tools\nold,red,5,crane",
        "tools": "tool,count\njig,1\ncrane,1",
        "shifts": SHIFTS,
    }
    assert plant(tmp_path, start=MONDAY, **files).notes == ()


def test_a_flood_of_twins_is_cut_short(tmp_path):
    rows = "".join(f"\np{n},M,1\nP{n},M,1" for n in range(25))
    found = warnings(tmp_path, routings=f"{ROUTING}\nA,M,1{rows}")
    assert len(found) == 21 and found[-1] == "5 more product names have such twins."

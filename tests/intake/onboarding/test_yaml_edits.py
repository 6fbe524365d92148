import pytest

from shopwright.intake.onboarding.yaml_edits import as_list, inline, with_entries, with_values
from shopwright.model import BadInput
from shopwright.tables.formats.notations import parse_yaml

OTHERS = """\
# The MES.
runs:
    url: postgresql://planner:${PASSWORD}@mes/db   # read only
    query: |
        SELECT 1  -- # no comment
"""
LAYOUTS = [
    "orders:\n  files: a.csv  # mine\n  select: |\n    x\n\n    y\n",
    "orders:\n- files: a.csv  # mine\n",
    "orders:\n    # mine\n    - files: a.csv\n      columns:\n        due: '#1'\n",
    "orders: {files: a.csv}  # mine\n",
    "orders: [{files: a.csv}]  # mine\n",
]


def load(text):
    return parse_yaml(text, "test.yaml")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("index", [None, 0])
@pytest.mark.parametrize("last", [False, True])
def test_an_entry_is_added_or_replaced_and_all_else_stays(layout, index, last):
    text = OTHERS + layout.rstrip() if last else layout + OTHERS
    changed = with_entries(text, "orders", index, ["files: b.csv\nsheet: B"])
    before = as_list(load(text + "\n")["orders"]) if index is None else []
    assert as_list(load(changed)["orders"]) == [*before, {"files": "b.csv", "sheet": "B"}]
    assert OTHERS in changed and changed.count("# mine") == 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_removing_the_last_entry_removes_its_key(layout):
    changed = with_entries(layout + OTHERS, "orders", 0, [])
    assert list(load(changed)) == ["runs"] and OTHERS in changed and "# mine" in changed


def test_a_change_that_would_reach_another_entry_is_refused():
    with pytest.raises(BadInput, match="by hand"):
        with_entries("orders: &same\n  files: a.csv\nruns: *same\n", "orders", 0, ["files: b.csv"])


def test_a_value_changes_beside_its_comment():
    text = "zone: UTC   # ours\nobjective:\n  - energy\nstart:\n"
    for name, value in {
        "zone": "Asia/Tokyo",
        "objective": "value",
        "start": "now",
        "seed": 1,
    }.items():
        text = with_values(text, {name: value})
    assert text == "zone: Asia/Tokyo  # ours\nobjective: value\nstart: now\nseed: 1\n"


@pytest.mark.parametrize(
    "text", ["a: b", "#", "x\nurl: y", "null", "[", "06:00", "é\u2028", "*a", "007", "a?"]
)
def test_any_text_stays_one_value(text):
    assert load(f"name: {inline(text)}") == {"name": text} and "\n" not in inline(text)


def test_the_other_entries_of_a_key_keep_their_spelling_and_their_aliases():
    shared = "runs:\n  files: a.csv\n  shift: &three {first: 06:00}\n"
    kept = "  - files: '007'  # kept\n    shift: *three\n    constants: {machine: 010, on: 1.50}\n"
    text = f"{shared}downtime:\n{kept}  - files: b.csv  # guess\n    sheet: S  # mine\n"
    changed = with_entries(text, "downtime", 1, ["files: c.csv"], "# guess")
    assert changed == f"{shared}# mine\ndowntime:\n{kept}  - files: c.csv\n"


def test_a_key_without_a_value_in_braces_is_read_and_kept():
    changed = with_entries("orders:\n  where: {Closed:}\n", "orders", None, ["files: b.csv"])
    assert load(changed)["orders"][0] == {"where": {"Closed": None}}

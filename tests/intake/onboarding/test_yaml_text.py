import pytest
import yaml

from shopwright.intake.onboarding.yaml_text import as_list, inline, with_entry, with_value
from shopwright.model import BadInput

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


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("index", [None, 0])
@pytest.mark.parametrize("last", [False, True])
def test_an_entry_is_added_or_replaced_and_all_else_stays(layout, index, last):
    text = OTHERS + layout.rstrip() if last else layout + OTHERS
    changed = with_entry(text, "orders", index, "files: b.csv\nsheet: B")
    before = as_list(yaml.safe_load(text + "\n")["orders"]) if index is None else []
    assert as_list(yaml.safe_load(changed)["orders"]) == [*before, {"files": "b.csv", "sheet": "B"}]
    assert OTHERS in changed and changed.count("# mine") == 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_removing_the_last_entry_removes_its_key(layout):
    changed = with_entry(layout + OTHERS, "orders", 0, None)
    assert list(yaml.safe_load(changed)) == ["runs"] and OTHERS in changed and "# mine" in changed


def test_a_change_that_would_reach_another_entry_is_refused():
    with pytest.raises(BadInput, match="by hand"):
        with_entry("orders: &same\n  files: a.csv\nruns: *same\n", "orders", 0, "files: b.csv")


def test_a_value_changes_beside_its_comment():
    text = "zone: UTC   # ours\nobjective:\n  - energy\nstart:\n"
    for name, value in {
        "zone": "Asia/Tokyo",
        "objective": "value",
        "start": "now",
        "seed": 1,
    }.items():
        text = with_value(text, name, value)
    assert text == "zone: Asia/Tokyo   # ours\nobjective: value\nstart: now\nseed: 1\n"


@pytest.mark.parametrize("text", ["a: b", "#", "x\nurl: y", "null", "[", "06:00", "é\u2028", "*a"])
def test_any_text_stays_one_value(text):
    assert yaml.safe_load(f"name: {inline(text)}") == {"name": text} and "\n" not in inline(text)

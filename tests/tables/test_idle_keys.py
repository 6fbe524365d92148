"""A key that is accepted has an effect, or else the planner is told that it has none."""

import pytest

from shopwright.model import BadInput
from tests.tables.folders import MONDAY, plant

FILES = {
    "routings": "product,machine,minutes_each,tools\nA,M,1,jig",
    "jigs": "tool,count\njig,1",
}


def told(folder, keys):
    read = plant(folder, sources=f"tools: {{files: jigs.csv, {keys}}}", **FILES)
    return [note.text for note in read.notes if note.topic == "settings"]


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ("sheet: Jigs", "sheet"),
        ("dates: dmy", "dates"),
        ("zone: Asia/Tokyo", "zone"),
        ("where: {tool: {}}", "where: tool"),
        ("ignore: count", "ignore: count"),
        ("columns: {count: count}, constants: {count: 2}", "columns: count"),
        ("columns: {tool: {column: tool, format: '%Y'}}", "columns: tool: format"),
        ("columns: {tool: {column: tool, separator: /}}", "columns: tool: separator"),
        ("join: {files: jigs.csv, on: tool, sheet: Jigs}", "sheet"),
    ],
)
def test_a_key_without_effect_is_named(tmp_path, keys, idle):
    [text] = told(tmp_path, keys)
    assert text.startswith(f"sources.yaml, tools: `{idle}` has no effect, since ")


def test_keys_with_an_effect_are_not(tmp_path):
    assert told(tmp_path, "encoding: utf-8, separator: ',', decimal: '.', ignore: Notes") == []


def test_a_key_that_was_meant_to_change_a_value_is_refused(tmp_path):
    with pytest.raises(BadInput, match="tools, columns, count: `plus` serves only dates"):
        told(tmp_path, "columns: {count: {column: count, plus: 5min}}")


def test_times_beside_a_shift(tmp_path):
    sources = "downtime: {files: stops.csv, shift: {date: Day, number: No}, columns: {end: Day}}"
    read = plant(tmp_path, start=MONDAY, sources=sources, stops=f"Day,No\n{MONDAY},1")
    assert "`columns: end` has no effect, since `shift` gives it" in read.notes[0].text


def test_a_later_objective_with_nothing_to_count(tmp_path):
    [note] = plant(tmp_path, plan="objective: makespan,energy").notes
    assert "`energy` has no effect, since the column kw of routings is blank" in note.text


def test_hedging_where_nothing_varies(tmp_path):
    [note] = plant(tmp_path, plan="hedge: true").notes
    assert note.text.startswith("plan.yaml: `hedge` has no effect")
    assert not plant(tmp_path, routings="product,machine,minutes_each,spread\nA,M,1,0.2").notes

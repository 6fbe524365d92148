from shopwright.report.gantt import Bar, chart_of, lanes
from shopwright.report.outlook import Outlook
from tests.report.sample import result_of


def rows(chart, view):
    names = chart["lots"]["name"]
    return [
        (row["name"], [names[bar] if bar >= 0 else f"before {names[~bar]}" for bar in row["lots"]])
        for row in chart["views"][view]
    ]


def test_every_machine_has_a_row():
    chart = chart_of(Outlook(result_of()))
    expected = [("M2", ["o1/1/1", "o2/1/1"]), ("M10", ["o3/1/1"]), ("spare", [])]
    assert rows(chart, "Machines") == expected


def test_a_tool_has_a_row_for_each_one_in_use_and_a_setter_holds_only_the_changeover():
    expected = [("mould", ["o3/1/1"]), ("mould", ["o1/1/1"]), ("setter", ["before o2/1/1"])]
    assert rows(chart_of(Outlook(result_of())), "Tools") == expected


def test_closed_time_and_the_changeover_that_it_pauses():
    chart = chart_of(Outlook(result_of()))
    closed = [chart["closed"][row["closed"]] for row in chart["views"]["Machines"]]
    assert closed == [[(240, 1440)], [], []]
    assert chart["lots"]["setupEnd"][2] == 1440 + 15


def test_bars_that_touch_share_a_lane():
    assert lanes([Bar(0, 5, 0), Bar(2, 4, 1), Bar(5, 9, 2), Bar(6, 7, 3)]) == [[0, 2], [1, 3]]

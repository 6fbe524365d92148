"""Results, fronts and plants in a notebook."""

import pandas as pd
import pytest

import shopwright

ODD = "<b>$a$</b>"
ZONE = "Europe/Berlin"


def plant(**settings):
    """A takes 1 h, the changeover 30 min and the other order 2 h. It is due after 3 h."""
    orders = {"order": ["A", ODD], "product": ["a", "b"], "quantity": [1, 2], "due": [60, 180]}
    frames = {
        "orders": pd.DataFrame(orders),
        "routings": pd.DataFrame({"product": ["a", "b"], "machine": ODD, "minutes_each": 60}),
        "changeovers": pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "minutes": [30, 5]}),
    }
    return shopwright.read(frames, **settings)


@pytest.fixture(scope="module")
def result():
    """The clocks go from 02:00 to 03:00."""
    return shopwright.solve(plant(start="2026-03-29T00:00", zone=ZONE), method="edd")


def test_the_frame_has_real_times(result):
    last = result.to_frame().iloc[-1]
    times = [f"{last[name]:%H:%M%z}" for name in ("setup_start", "start", "end", "due")]
    assert times == ["01:00+0100", "01:30+0100", "04:30+0200", "04:00+0200"]
    assert (last["order"], last["quantity"]) == (ODD, 2)
    assert last["end"] - last["start"] == pd.Timedelta(hours=2)


def test_without_a_start_date_times_are_minutes():
    result = shopwright.solve(plant(), method="edd")
    assert result.to_frame()[["start", "end"]].to_numpy().tolist() == [[0, 60], [90, 210]]
    bars = {bar.name: (bar.base, bar.x) for bar in result.gantt().data}
    assert bars == {
        "Work": ((0,), (60,)),
        "Changeover": ((60,), (30,)),
        "Late order": ((90,), (120,)),
    }


def test_a_bar_spans_the_times_on_the_plants_clocks(result):
    late = result.gantt().data[-1]
    assert (f"{late.base[0]:%H:%M}", late.x[0]) == ("01:30", 3 * 3_600_000)
    assert "30 min late" in late.hovertext[0]


def test_an_empty_plan_has_the_same_columns_and_shows(result):
    orders = pd.DataFrame(columns=["order", "product", "quantity"])
    routings = pd.DataFrame({"product": ["a"], "machine": "M", "minutes_each": 1})
    nothing = shopwright.read({"orders": orders, "routings": routings}, start="today", zone=ZONE)
    empty = shopwright.solve(nothing, method="edd")
    assert empty.to_frame().dtypes.equals(result.to_frame().dtypes)
    assert empty.gantt().data == () and "nothing to make" in empty._repr_html_()


def test_names_stay_text(result):
    html, figure = result._repr_html_(), result.gantt()
    assert "1 of 2 orders will be late" in html and "Sun 29 Mar 2026, 04:30" in html
    assert ODD not in html and "&lt;b&gt;$a$&lt;/b&gt;" in html and "mathjax_ignore" in html
    spelt = "&lt;b&gt;&#36;a&#36;&lt;/b&gt;"
    assert figure.layout.yaxis.ticktext == figure.data[-1].text == (spelt,)
    assert figure.data[-1].hovertext[0].startswith(spelt)


def test_a_plant_shows_its_size_and_its_notes():
    orders = pd.DataFrame({"order": ["A"], "product": "a", "quantity": 1, "after": ODD})
    routings = pd.DataFrame({"product": "a", "machine": ["M", "N"], "minutes_each": 1})
    html = shopwright.read({"orders": orders, "routings": routings})._repr_html_()
    assert "1 order on 2 machines" in html
    assert "&lt;b&gt;" in html and ODD not in html


def test_a_front_has_a_row_for_each_plan():
    front = shopwright.front(plant(), "tardiness,changeover", iterations=200, workers=1)
    frame = front.to_frame()
    assert frame[["tardiness", "changeover"]].to_numpy().tolist() == [[30, 30], [125, 5]]
    assert list(frame.index[frame["picked"]]) == [front.picked]
    assert "2 plans" in front._repr_html_() and "2 h 5 min" in front._repr_html_()

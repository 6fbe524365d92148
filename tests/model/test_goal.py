import pytest

from shopwright.model import BadInput
from shopwright.model.goal import parse_minutes, parse_objectives


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("90", 90), (2.5, 2.5), ("27h", 1620), ("1d 6h", 1800), ("1h30m", 90), ("1:30", 90)],
)
def test_lengths_of_time(text, minutes):
    assert parse_minutes(text) == minutes


@pytest.mark.parametrize("text", ["", "soon", "-5", "inf", "nan", "1e999", "5 parsecs", "1h30"])
def test_other_text_is_no_length_of_time(text):
    with pytest.raises(BadInput, match="not a length of time"):
        parse_minutes(text)


def test_objectives_keep_their_order():
    assert parse_objectives("Energy cost, tardiness") == ("energy_cost", "tardiness")


def test_a_misspelt_objective_gets_the_nearest():
    with pytest.raises(BadInput, match="Did you mean 'makespan'"):
        parse_objectives("makspan")

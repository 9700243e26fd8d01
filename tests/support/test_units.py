import pytest

from dipwise import OptionError
from dipwise.support.units import metres_per, to_metres


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("8.5in", 0.2159),
        ("216 mm", 0.216),
        ("13400FT", 4084.32),
        ("-3m", -3),
        ("0m", 0),
        ('6"', 0.1524),
        (0.1, 0.1),
    ],
)
def test_lengths(text, metres):
    assert to_metres(text, "--top") == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["8.5", "in", "8,5in", "8 1/2in", "3 furlongs", "", "1e999m", float("nan")]
)
def test_anything_else_names_the_option(text):
    with pytest.raises(OptionError, match="--diameter"):
        to_metres(text, "--diameter")


def test_scaled_units():
    assert metres_per("0.1 in") == metres_per(".1IN") == pytest.approx(0.00254)
    assert metres_per("ms") is None

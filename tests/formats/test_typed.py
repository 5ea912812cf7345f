import pytest

from troughscope.formats.typed import typed_number
from troughscope.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "number"), [("0,975", 0.975), ("1200,125", 1200.125), ("-1,25", -1.25), ("1.200", 1.2)]
)
def test_a_decimal_comma_is_read(text, number):
    assert typed_number(text, "Go to") == number


@pytest.mark.parametrize(("text", "remedy"), [("1,200", "1200 or 1.200"), (" 10,000", "10000 or")])
def test_a_comma_that_may_part_thousands_is_not_guessed(text, remedy):
    with pytest.raises(InputError, match=f"Go to.*Type {remedy}"):
        typed_number(text, "Go to")

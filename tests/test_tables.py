import pytest

from metapop_teach import InputError
from metapop_teach.tables import Table


def test_text_stays_text():
    table = Table(["<i>"], [["$x$ \x1b[31m<script>"]])
    assert "<script>" not in table._repr_html_()
    assert "$x$" not in table._repr_html_()
    assert "\x1b" not in repr(table)


def test_small_numbers_are_not_shown_as_zero():
    assert repr(Table(["p"], [[5.2e-20], [-0.0], [12]])).split()[2:] == ["5.2e-20", "0.000", "12"]


def test_a_short_row():
    with pytest.raises(InputError, match=r"rows\[0\] has 1"):
        Table(["a", "b"], [[1]])

import itertools
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crnbank.model.predicates.expression import Expression
from crnbank.model.predicates.normal_form import holds

NUMBERS = st.sampled_from(["0", "1", "3", "0.5", "0.9", "2.25", "(-1.5)", "a", "(a - 4)"])
VALUES = st.recursive(
    NUMBERS | st.sampled_from(["A", "B"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-"), inner),
        st.builds("({} * {})".format, NUMBERS, inner),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
        st.builds("max({}, {}, {})".format, inner, inner, inner),
        st.builds("abs({})".format, inner),
        st.builds("(-{})".format, inner),
    ),
    max_leaves=5,
)


@given(VALUES, st.sampled_from(["<", "<=", "==", "!=", ">", ">="]), VALUES, st.integers(0, 6))
def test_tolerances_mean_what_exact_arithmetic_says(left, relation, right, a):
    text = f"{left} {relation} {right}"
    predicate = Expression(text, ("A", "B"), ("a",)).predicate({"a": a})
    exact = compile(re.sub(r"[0-9.]+", r'Fraction("\g<0>")', text), "", "eval")
    for A, B in itertools.product(range(5), repeat=2):
        expected = eval(exact, {"Fraction": Fraction, "A": A, "B": B, "a": a})
        assert holds(predicate, {"A": A, "B": B}) == expected


@pytest.mark.parametrize(
    ("text", "a", "meaning"),
    [
        ("abs(X - a) <= 1", 5, "X <= 6 and X >= 4"),
        ("X >= 0.9*a", 1000, "X >= 900"),
        ("X >= .9a", 15, "X >= 14"),
        ("X > 0.1*a", 30, "X >= 4"),
        ("abs(X - a) < 0.05*a", 100, "X <= 104 and X >= 96"),
    ],
)
def test_a_tolerance_comes_to_plain_bounds(text, a, meaning):
    assert str(Expression(text, ("X",), ("a",)).predicate({"a": a})) == meaning

"""Random predicates, each as a user might type it and as Python evaluates it."""

import itertools
from typing import NamedTuple

SPECIES = ("A", "B", "C")
PARAMETERS = ("a", "b")

# Python's spelling: precedence, then the spellings of the grammar.
LOGIC = {
    "==": (0, "<=> ⇔ ↔ ⟺ <->"),
    "<=": (1, "=> ⇒ → ⟹ ->"),
    "or": (2, "or || ∨ OR"),
    "and": (3, "and && ∧ AND"),
}
RELATIONS = {"<": "<", ">": ">", "==": "= ==", "!=": "!= ≠", "<=": "<= ≤ ⩽ ≦", ">=": ">= ≥ ⩾ ≧"}
ARITHMETIC = {
    "+": (6, "+"),
    "-": (6, "- − –"),
    "*": (7, "* × · ⋅ ∗"),
    "//": (7, "//"),
    "%": (7, "%"),
}
NOT, RELATION, SIGN, ATOM = 4, 5, 8, 9


class Sample(NamedTuple):
    """`text` has only the brackets that precedence needs; `python` has them all."""

    text: str
    python: str
    precedence: int

    def within(self, precedence):
        return self.text if self.precedence >= precedence else f"({self.text})"

    def function(self):
        return eval(f"lambda A, B, C, a=0, b=0: {self.python}")


def states(most):
    numbers = itertools.product(range(most + 1), repeat=len(SPECIES))
    return [dict(zip(SPECIES, counts, strict=True)) for counts in numbers]


def random_number(rng, depth, names):
    if depth == 0 or rng.random() < 0.25:
        word = rng.choice([*names, *names, *"0123"])
        return Sample(word, word, ATOM)
    operator = rng.choice(["+", "+", "-", "-", "*", "*", "//", "%", "sign", "min", "max", "abs"])
    if operator in ("//", "%", "min", "max", "abs"):
        names = [name for name in names if name in PARAMETERS]
    left, right = (random_number(rng, depth - 1, names) for _ in range(2))
    if operator == "sign":
        sign = rng.choice("+-")
        return Sample(sign + left.within(SIGN), f"({sign}{left.python})", SIGN)
    if operator == "abs":
        return Sample(f"abs({left.text})", f"abs({left.python})", ATOM)
    if operator in ("min", "max"):
        texts = (f"{operator}({x}, {y})" for x, y in zip(left[:2], right[:2], strict=True))
        return Sample(*texts, ATOM)
    if operator in ("//", "%"):
        divisor = rng.choice(["2", "3", "-2"])
        right = Sample(divisor, divisor, SIGN)
    level, spellings = ARITHMETIC[operator]
    text = f"{left.within(level)} {rng.choice(spellings.split())} {right.within(level + 1)}"
    return Sample(text, f"({left.python} {operator} {right.python})", level)


def random_predicate(rng, depth=3, names=SPECIES):
    if rng.random() < 0.04:
        word = rng.choice(["true", "True", "TRUE", "⊤", "false", "False", "FALSE", "⊥"])
        return Sample(word, str(word[0] in "tT⊤"), ATOM)
    if depth == 0 or rng.random() < 0.15:
        text, python, _ = random_number(rng, 2, names)
        for relation in rng.choices(list(RELATIONS), k=rng.choice([1, 1, 1, 2])):
            side = random_number(rng, 2, names)
            text += f" {rng.choice(RELATIONS[relation].split())} {side.text}"
            python += f" {relation} {side.python}"
        return Sample(text, f"({python})", RELATION)
    left, right = (random_predicate(rng, depth - 1, names) for _ in range(2))
    if rng.random() < 0.2:
        word = rng.choice(["not ", "!", "¬", "NOT "])
        return Sample(word + left.within(NOT), f"(not {left.python})", NOT)
    operator = rng.choice(list(LOGIC))
    level, spellings = LOGIC[operator]
    to_the_right = operator == "<="
    sides = left.within(level + to_the_right), right.within(level + (not to_the_right))
    text = f" {rng.choice(spellings.split())} ".join(sides)
    return Sample(text, f"({left.python} {operator} {right.python})", level)

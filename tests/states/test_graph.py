import random

import numpy as np
import pytest

from crnbank.model.errors import InputError, LimitError
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import Reaction, parse_reactions
from crnbank.model.path import PathPredicate
from crnbank.model.predicates.expression import parse_predicate
from crnbank.model.predicates.normal_form import TRUE
from crnbank.model.problem import Rules
from crnbank.states.graph import DISABLED, OVER_CAP, VIOLATED, explore
from crnbank.states.program import Program, holds
from tests.brute_force import counts, enter, fire
from tests.random_predicates import SPECIES, random_predicate, states


def read(text):
    return parse_predicate(text, SPECIES)


def test_compiled_predicates_mean_what_python_says():
    rng = random.Random(0)
    samples = [random_predicate(rng) for _ in range(300)]
    order = ("C", "A", "B")
    program = Program(order)
    entries = [program.add(read(sample.text)) for sample in samples]
    code = program.code()
    for sample, entry in zip(samples, entries, strict=True):
        python = sample.function()
        for state in states(3):
            row = np.array([state[name] for name in order], dtype=np.int64)
            assert holds(code, entry, row) == python(**state), sample.text


def molecules(state):
    return tuple(name for name in SPECIES for _ in range(state[name]))


@pytest.mark.parametrize("seed", range(3))
def test_the_graph_equals_a_plain_search(seed):
    rng = random.Random(seed)
    for _ in range(60):
        sides = [rng.choices(SPECIES, k=rng.randint(0, 3)) for _ in range(2 * rng.randint(1, 4))]
        reactions = tuple(map(Reaction.of, sides[::2], sides[1::2]))
        always = rng.choice([TRUE, read("A != B + 2"), read("A*C < 9")])
        through = tuple(read(random_predicate(rng, 0).text) for _ in range(rng.randint(0, 2)))
        rules, path = Rules(SPECIES, (), (), cap=4), PathPredicate(TRUE, TRUE, always, through)
        starts = rng.choices(states(5), k=4)
        graph = explore(
            reactions, SPECIES, starts, DEFAULT_LIMITS, cap=4, always=always, through=through
        )

        nodes = []

        def index(state, met, nodes=nodes, rules=rules, path=path):
            if state is None:
                return DISABLED
            if (node := enter(rules, path, state, met)) is None:
                return OVER_CAP if max(counts(state).values(), default=0) > 4 else VIOLATED
            if node not in nodes:
                nodes.append(node)
            return nodes.index(node)

        assert graph.starts.tolist() == [index(molecules(start), 0) for start in starts]
        successors = [[index(fire(state, r), met) for r in reactions] for state, met in nodes]
        assert graph.successors.tolist() == successors
        rows = [[*map(state.count, SPECIES), met] for state, met in nodes]
        assert graph.states.tolist() == rows
        assert graph.where(read("A > B")).tolist() == [a > b for a, b, *_ in rows]


def test_the_limit_on_states_is_exact():
    arguments = parse_reactions("A -> B; B -> C"), SPECIES, [{"A": 100}]
    number = 101 * 102 // 2
    assert len(explore(*arguments, Limits(max_states=number)).states) == number
    with pytest.raises(LimitError, match="--max-states"):
        explore(*arguments, Limits(max_states=number - 1))


def test_overflow_is_refused_rather_than_wrapped():
    arguments = parse_reactions("C -> B"), SPECIES, [{"A": 2**32, "C": 1}], DEFAULT_LIMITS
    with pytest.raises(InputError, match="64-bit"):
        explore(*arguments).where(read("A*A = 0"))
    with pytest.raises(InputError, match="64-bit"):
        explore(*arguments, always=read("A*A < 5"))

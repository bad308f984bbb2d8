"""The approximate objective, and the solver beneath it, against dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest

from crnbank.formats.networks.file import parse_network
from crnbank.kinetics.evaluator import Evaluator
from crnbank.kinetics.solver.rational import euler, fitted, one_by_one
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.model.scoring import Scoring
from crnbank.states.case_set import CaseSet
from tests.samples import CLASSIC, builtin

NETWORKS = [
    "A + B -> B + X; A + B -> 2A; 2X -> A + Y",
    f"{CLASSIC}; 2X -> A + B",
    "A + B -> X + Y; A + X -> 2A; B + Y -> 2B; X + Y -> A + B; 2X -> B + Y",
]
SCORINGS = [Scoring(), Scoring("average"), Scoring("mse", output="A")]


def cases(chosen):
    return CaseSet(builtin("majority").rules, chosen, DEFAULT_LIMITS)


def dense_euler(surrogate, rates, steps):
    targets, ways, reactions = surrogate.chain[:3]
    rates = [*rates, 1 / surrogate.horizon][: ways.shape[1]]
    nodes, matrix = np.arange(len(ways)), np.zeros((len(ways), len(ways)))
    np.add.at(matrix, (nodes.repeat(len(rates)), targets.ravel()), (ways * rates).ravel())
    matrix[nodes, nodes] -= ways[:, :reactions] @ rates[:reactions]
    step = np.linalg.inv(np.eye(len(ways)) - surrogate.horizon / steps * matrix)
    return (
        surrogate.offset + surrogate.mass @ np.linalg.matrix_power(step, steps) @ surrogate.values
    )


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
@pytest.mark.parametrize("text", NETWORKS)
def test_lanes_and_single_columns_give_dense_euler_steps_and_their_slopes(text, scoring):
    reactions = parse_network(text).reactions
    surrogate = Evaluator(
        cases(builtin("majority").cases[:25:6][:4]), reactions, scoring
    ).surrogate()
    rates = 10 ** np.random.default_rng(0).uniform(-2, 1, (len(reactions), 16))
    together = surrogate.gradients(rates, np.ones(16, dtype=bool), euler(3))
    alone, three = np.zeros_like(together), euler(3)
    clock = np.full((surrogate.chain.ways.shape[1] - len(rates), 16), 1 / surrogate.horizon)
    problem = (
        surrogate.schedule,
        surrogate.values,
        surrogate.mass,
        three.shift / surrogate.horizon,
        three.weights,
    )
    one_by_one(surrogate.chain, *problem, np.vstack([rates, clock]), np.arange(16), alone)
    alone[0] += surrogate.offset
    assert together == pytest.approx(alone, abs=1e-9)
    own, nudges = rates[:, 11], np.exp(1e-4 * np.eye(len(reactions)))
    rises = [
        dense_euler(surrogate, own * by, 3) - dense_euler(surrogate, own / by, 3) for by in nudges
    ]
    assert together[0, 11] == pytest.approx(dense_euler(surrogate, own, 3), abs=1e-9)
    assert together[1:, 11] == pytest.approx(np.array(rises) / 2e-4, abs=1e-5)


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
@pytest.mark.parametrize("text", NETWORKS)
def test_a_sample_gives_what_its_cases_would_alone(text, scoring):
    reactions, whole = parse_network(text).reactions, cases(builtin("majority").cases[:25])
    evaluator, rates = Evaluator(whole, reactions, scoring), np.geomspace(0.1, 9, len(reactions))
    assert whole.samples
    for sample in whole.samples:
        assert sample.sum() == pytest.approx(1)
        weighted = zip(whole.start_cases, sample, strict=True)
        alone = cases([replace(whole.cases[at], weight=share) for at, share in weighted if share])
        part, own = evaluator.surrogate(sample), Evaluator(alone, reactions, scoring).surrogate()
        assert len(part.values) == len(own.values) < len(evaluator.surrogate().values)
        found, expected = (
            g.gradients(rates[:, None], np.ones(1, bool), euler(2)) for g in (part, own)
        )
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("text", NETWORKS)
@pytest.mark.parametrize(("degree", "error"), [(4, 2e-2), (6, 5e-3), (8, 2e-3), (16, 2e-5)])
def test_a_fit_follows_the_exact_score_to_a_deadline(text, degree, error):
    reactions = parse_network(text).reactions
    evaluator = Evaluator(cases(builtin("majority").cases[:25]), reactions, Scoring(horizon=1.0))
    rates = 10 ** np.random.default_rng(degree).uniform(-1, 1, (len(reactions), 8))
    found = evaluator.surrogate().gradients(rates, np.ones(8, bool), fitted(degree))
    assert found[0] == pytest.approx([evaluator.value(one) for one in rates.T], abs=error)
    assert found[1:, 0] == pytest.approx(evaluator.gradient(rates[:, 0]), abs=10 * error)


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
@pytest.mark.parametrize("columns", [1, 8])
def test_a_chain_of_several_parts_gives_the_exact_value_and_slopes(scoring, columns):
    reactions, scoring = parse_network(NETWORKS[2]).reactions, replace(scoring, horizon=10.0)
    evaluator = Evaluator(cases(builtin("majority").cases), reactions, scoring)
    surrogate = evaluator.surrogate()
    assert len(surrogate.schedule.in_parts(surrogate.chain).bounds) > 3
    rates = 10 ** np.random.default_rng(0).uniform(-1, 0.5, (len(reactions), columns))
    found = surrogate.gradients(rates, np.ones(columns, bool), fitted(16))[:, -1]
    assert found[0] == pytest.approx(evaluator.value(rates[:, -1]), abs=2e-5, rel=2e-5)
    assert found[1:] == pytest.approx(evaluator.gradient(rates[:, -1]), abs=2e-4, rel=2e-4)

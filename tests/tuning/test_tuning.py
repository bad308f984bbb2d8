import itertools
import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from crnbank import Catalogue
from crnbank.formats.networks.file import parse_network
from crnbank.formats.specs.file import BUILTIN
from crnbank.formats.specs.formulas import case_at
from crnbank.kinetics.evaluator import Evaluator
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.model.network import Network
from crnbank.model.scoring import Scoring
from crnbank.states.case_set import CaseSet
from crnbank.tuning import gradient, mcmc, run
from crnbank.tuning.landscape import Landscape
from crnbank.tuning.local import confirmed
from crnbank.tuning.quasi_newton import Iterates
from crnbank.tuning.robustness import robustness
from crnbank.tuning.stages import Stage
from tests.samples import CLASSIC, builtin, reference_json

BEST_KNOWN = [entry for entry in reference_json("scores.json") if "best known" in entry["label"]]
LONG = Stage("gradient", "long", 1)


def question(name, cases=slice(None)):
    return CaseSet(builtin(name).rules, builtin(name).cases[cases], DEFAULT_LIMITS)


@pytest.mark.slow
@pytest.mark.parametrize("entry", BEST_KNOWN, ids=lambda entry: f"{entry['spec']} {entry['label']}")
def test_a_long_run_from_unit_rates_reaches_the_best_known_score(entry):
    start = Network.with_unit_rates(parse_network(entry["network"]).reactions)
    asked = question(entry["spec"])
    tuned = run.tune(asked, start, Scoring(), LONG, seed=0)
    assert tuned.score >= entry["score"] - 1e-5
    assert tuned.untuned_score == pytest.approx(entry["score_with_unit_rates"], abs=1e-8)
    assert tuned.score == Evaluator(asked, start.reactions, Scoring()).value(tuned.rates)


@pytest.mark.parametrize("scoring", [Scoring("average"), Scoring("mse", output="A")], ids=str)
def test_other_objectives_beat_a_grid_and_report_the_probability_too(scoring):
    asked, start = question("majority", slice(25)), parse_network(CLASSIC)
    tuned = run.tune(asked, start, scoring, LONG, seed=0)
    objective = Evaluator(asked, start.reactions, scoring)
    grid = itertools.product([0.01, 0.1, 1, 10, 100], repeat=3)
    assert (
        scoring.sign * tuned.value
        >= max(scoring.sign * objective.value(rates) for rates in grid) - 1e-6
    )
    assert tuned.score == Evaluator(asked, start.reactions, Scoring()).value(tuned.rates)


def test_rates_stay_within_odd_bounds():
    scoring = Scoring(horizon=1.0, min_rate=0.123456, max_rate=0.234567)
    start = Network(parse_network(CLASSIC).reactions, (0.2, 0.2, 0.2))
    rates = run.tune(question("majority", slice(25)), start, scoring, LONG, seed=0).rates
    assert max(rates) == scoring.max_rate
    assert min(rates) >= scoring.min_rate


def sample(log_density, start, low, high, burn_in, samples):
    chain = mcmc.begin(log_density, np.array(start), np.random.default_rng(1))
    for _ in range(burn_in + samples):
        mcmc.step(chain, log_density, low, high, burn_in)
    return np.array(chain["samples"])


@pytest.mark.slow
def test_the_sampler_recovers_a_correlated_normal():
    mean, covariance = np.array([1.0, -2.0]), np.array([[0.04, 0.18], [0.18, 1.0]])
    precision = np.linalg.inv(covariance)
    samples = sample(
        lambda x: -(x - mean) @ precision @ (x - mean) / 2, [5.0, 5.0], -10, 10, 1500, 15000
    )
    assert samples.mean(axis=0) == pytest.approx(mean, abs=0.08)
    assert np.cov(samples.T) == pytest.approx(covariance, rel=0.12)


@pytest.mark.slow
def test_the_sampler_recovers_a_density_that_leans_on_its_bound():
    samples = sample(lambda x: -2 * x[0], [1.0], 0, 3, 500, 15000)
    assert stats.kstest(samples[::15, 0], stats.truncexpon(6, scale=0.5).cdf).pvalue > 0.01


def test_a_chain_that_is_saved_and_carried_on_ends_the_same(monkeypatch):
    arguments = (
        question("majority", slice(10)),
        parse_network(CLASSIC),
        Scoring(),
        Stage("mcmc", "long", 1, 1, 30, 30),
        7,
    )
    whole = run.tune(*arguments)
    monkeypatch.setattr(run, "_SECONDS_BETWEEN_CHECKPOINTS", 0.0)
    result, pauses = run.tune(*arguments), 0
    while isinstance(result, dict):
        result, pauses = run.tune(*arguments, json.loads(json.dumps(result))), pauses + 1
    assert pauses == 59
    assert result == whole
    assert whole.score > whole.untuned_score
    assert all(0.01 <= low < high <= 100 for low, high in whole.rate_ranges)
    assert run.tune(*arguments[:-1], 8) != result


def test_robustness_is_the_worst_of_halving_and_doubling():
    network = parse_network(
        "A + B ->{100} 2X; B + X ->{1.92} 2B; 2X ->{0.05} 2A; 2X ->{1e-6} A + B"
    )
    scorer = Evaluator(question("majority", slice(25)), network.reactions, Scoring())
    found = robustness(scorer, scorer, network.rates)
    grid = itertools.product([0.5, 1, 2], repeat=4)
    assert found.robust_score == pytest.approx(
        min(scorer.value(np.multiply(network.rates, by)) for by in grid)
    )
    assert found.halved_scores[1] == scorer.value([100, 0.96, 0.05, 1e-6])
    assert found.switched_off == [False, False, False, True]


# The journal version's cases for division (Murphy et al. 2018): too irregular for any sample.
IRREGULAR = """10,5 11,2 11,3 12,3 12,4 14,2 15,3 15,5 16,5
    1,2 1,5 2,3 2,4 3,2 4,2 4,4 5,5 7,3 8,4 9,4"""


def listed(name, pairs):
    spec = builtin(name)
    cases = [case_at(spec, {"a": a, "b": b}, DEFAULT_LIMITS).case for a, b in pairs]
    return CaseSet(spec.rules, cases, DEFAULT_LIMITS)


@pytest.mark.parametrize(
    "text",
    [
        "A + B -> A + X; A + B -> B + B; B + X -> A + A",
        "A + A -> A + B; A + B -> B + X; B + B -> A + A",
        "A + B -> X + Y; A + Y -> B + Y; B + B -> Y + Y",
    ],
)
def test_the_short_run_beats_a_grid_on_an_irregular_list(text):
    asked = listed("division", [map(int, pair.split(",")) for pair in IRREGULAR.split()])
    start, scoring = parse_network(text), Scoring(horizon=1000.0)
    tuned = run.tune(asked, start, scoring, Stage("gradient", "short", None), seed=0)
    grid = itertools.product(np.geomspace(0.01, 100, 5), repeat=3)
    assert tuned.score >= max(map(Evaluator(asked, start.reactions, scoring).value, grid)) - 1e-3


@pytest.mark.parametrize(
    "best_known",
    [
        "A + B ->{0.01} 2A; A + B ->{29} 2B; A + B ->{0.01} 2X; 2B ->{0.19} B + X; "
        "B + X ->{100} A + X",
        "2A ->{13} 2B; 2A ->{0.038} B + X; 2A ->{0.01} 2X; A + B ->{50} 2A; A + X ->{100} B + X",
    ],
)
def test_the_short_run_seldom_misses_a_narrow_optimum_of_five_rates(best_known):
    asked = listed("division", [map(int, pair.split(",")) for pair in IRREGULAR.split()])
    known, scoring = parse_network(best_known), Scoring(horizon=1000.0)
    start = replace(known, rates=(1.0,) * 5)
    best = Evaluator(asked, known.reactions, scoring).value(known.rates)
    stage = Stage("gradient", "short", None)
    misses = sum(run.tune(asked, start, scoring, stage, n).score < best - 0.002 for n in range(8))
    assert misses <= 1


@settings(max_examples=5)
@given(
    name=st.sampled_from(["majority", "division", "maximum"]),
    pairs=st.sets(st.tuples(st.integers(1, 9), st.integers(1, 5)), min_size=3, max_size=40),
    horizon=st.sampled_from([0.05, 1.0, 30.0, 1000.0]),
    method=st.sampled_from(["gradient", "mcmc"]),
)
def test_no_analysed_network_gains_by_halving_or_doubling_a_rate(
    tmp_path_factory, name, pairs, horizon, method
):
    table = tomllib.loads(BUILTIN[name].read_text())
    block = table["cases"][0] | {"for": [{"a": a, "b": b} for a, b in sorted(pairs)]}
    spec = {key: table[key] for key in ("inputs", "outputs")} | {"cases": [block]}
    bank = Catalogue(tmp_path_factory.mktemp("bank") / "bank.db")
    brief = {"burn_in": 2, "samples": 2, "short_burn_in": 1, "short_samples": 1}
    bank.search(spec, N=3, M=2, K=30, horizon=horizon, method=method, leaders=1, jobs=1, **brief)
    bank.analyse(top=12, horizon=horizon, jobs=1)
    rows = bank.rank(top=12, horizon=horizon)
    assume(rows)
    asked = listed(name, pairs)
    for row in rows:
        score = Evaluator(asked, row.network.reactions, Scoring(horizon=horizon)).value
        assert row.robust_score is not None and score(row.rates) == pytest.approx(row.score)
        for by, one in itertools.product((0.5, 2.0), np.eye(len(row.rates))):
            assert score((row.rates * by**one).clip(0.01, 100)) <= row.score + 1e-4


def test_an_analysis_leaves_the_users_own_rates(bank):
    added = bank.add("majority", CLASSIC, tune=False, jobs=1)
    bank.analyse("majority", added.network_id, jobs=1)
    assert bank.show(added.network_id).rates == [1, 1, 1]


def short_runs_on_a_ridge(seeds):
    """What each loses. The last two reactions are a coin that must be fair."""
    asked = listed("majority", [*itertools.product(range(1, 9), repeat=2)][1:])
    start = parse_network("A + B -> B + X; B + X -> 2A; B + X -> 2B")
    scoring, short = Scoring(horizon=1000), Stage("gradient", "short", None)
    fair = Evaluator(asked, start.reactions, scoring).value([0.01, 100, 100])
    return [fair - run.tune(asked, start, scoring, short, seed).score for seed in range(seeds)]


@pytest.mark.slow
def test_a_last_step_off_a_narrow_ridge_is_taken_back():
    assert max(short_runs_on_a_ridge(20)) < 0.003


def test_so_is_the_last_step_on_a_sample(monkeypatch):
    iterate = Iterates.at(np.log([[0.01, 100, 100]]))
    iterate.steps[0, 1], iterate.converged[0] = -0.5, True
    monkeypatch.setattr(gradient, "_on_more_cases", lambda *_: gradient._Optimum(iterate, 2, 0))
    assert max(short_runs_on_a_ridge(1)) < 0.003


def test_an_untested_last_step_that_the_exact_score_belies_is_taken_back():
    start = parse_network(CLASSIC)
    landscape = Landscape(Evaluator(question("majority", slice(25)), start.reactions, Scoring()))
    iterate = Iterates.at(landscape.point(start.rates)[None])
    iterate.merits[0], iterate.converged[0] = landscape.merit(start.rates), True
    iterate.steps[0] = (0.0, 0.7, -0.7)
    assert landscape.value(landscape.rates(iterate.end())) < landscape.value(start.rates) - 0.01
    assert confirmed(landscape, iterate, (), 1e-3) == start.rates

"""Proves or refutes that a network is right for every input."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from crnbank.formats.specs.formulas import why_no_formulas
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits
from crnbank.model.network import Reactions, reactions_text
from crnbank.model.results.proof import Proof
from crnbank.model.spec import Spec
from crnbank.proofs.budget import Budget, Spent
from crnbank.proofs.certificate import certificate
from crnbank.proofs.claim import Span, claim_words, families_of
from crnbank.proofs.cubes import Stuck
from crnbank.proofs.examples import Explorer, Failure
from crnbank.proofs.inputs import Inputs, Point, size_of
from crnbank.proofs.learning import argue
from crnbank.proofs.runs import System
from crnbank.proofs.solver import Solver
from crnbank.proofs.statement import Statement, call
from crnbank.proofs.survey import Survey
from crnbank.proofs.terms import NotLinear
from crnbank.synthesis.symbolic.solver import Term, Unknown, all_of, any_of, number, total

_MOST_STATES = 200_000
_MOST_SPLIT_FAMILIES = 400

_Part = tuple[Statement, Inputs]


class Decision(NamedTuple):
    """Only a proof has the text of a certificate."""

    proof: Proof
    certificate: str | None = None


def decide(
    spec: Spec,
    reactions: Reactions,
    stated: Mapping[str, Span],
    limits: Limits,
    budget: Budget,
) -> Decision:
    """On the spec's claim, with the `stated` ranges in place of its own."""
    families = families_of(spec, stated)
    inputs = [Inputs.of(spec, family, limits) for family in families]
    explorer = Explorer(System(reactions, spec.rules), budget, min(limits.max_states, _MOST_STATES))
    survey, solver = Survey(explorer, inputs), Solver(budget)
    claim, network = claim_words(spec, families), reactions_text(reactions)
    proof = Proof(spec=spec.name, network=network, claim=claim, verdict="open")
    parts: list[_Part] = []
    try:
        try:
            with budget.share(0.8):
                survey.begin()
                parts = [part for one in inputs for part in _parts(spec, explorer, one, limits)]
                if stated and not any(_has_inputs(statement, solver) for statement, _ in parts):
                    raise InputError("the stated range leaves no input")
                survey.in_order = False
                argued = [(part[0], argue(*part, explorer, solver)) for part in parts]
            if argued and not spec.tabulated:
                heading = [f"A certificate for {spec.name}.", f"Network: {network}", claim]
                return Decision(replace(proof, verdict="proved"), certificate(heading, argued))
        except NotLinear as error:
            reason = f"the spec is outside linear arithmetic: {error}"
        except (Stuck, Unknown) as error:
            reason = str(error)
        except Spent:
            reason = f"timeout: no proof was found in {budget.seconds:g} s"
        if spec.tabulated or not families:
            reason = why_no_formulas(spec)
        survey.in_order = True
        with suppress(Spent), budget.share(0.08):
            survey.go_on()
        with suppress(Spent):
            survey.check_listed(() if stated else spec.cases)
        with suppress(Spent), budget.share(0.04):
            if not survey.is_done:
                survey.sample()
    except Failure as found:
        failure, least = found, survey.in_order
        if not least:
            failure, least = _least(found, parts, explorer, solver)
        parameters = dict(failure.case.parameters)
        return Decision(
            replace(
                proof, verdict="refuted", parameters=parameters, least=least, wrong_run=failure.run
            )
        )
    return Decision(replace(proof, reason=reason, checked=survey.checked))


def _parts(spec: Spec, explorer: Explorer, inputs: Inputs, limits: Limits) -> list[_Part]:
    """Formulas that are not linear may be so for each value of the parameters that have few."""
    try:
        return [(Statement(explorer.system, inputs, limits), inputs)]
    except NotLinear:
        pieces = [Inputs.of(spec, one, limits) for one in inputs.family.split(_MOST_SPLIT_FAMILIES)]
    return [(Statement(explorer.system, piece, limits), piece) for piece in pieces]


def _has_inputs(statement: Statement, solver: Solver) -> bool:
    initial = call("initial", [*statement.parameters, *statement.counts])
    return solver.model(f"{statement.text}(assert {initial})") is not None


def _least(
    failure: Failure, parts: Sequence[_Part], explorer: Explorer, solver: Solver
) -> tuple[Failure, bool]:
    """Try to prove the claim below the failure, which finds a lesser one or shows there is none."""
    with suppress(Spent, Stuck), explorer.budget.share(0.3):
        for statement, inputs in parts:
            while True:
                try:
                    argue(statement, inputs, explorer, solver, _below(statement, failure.point))
                    break
                except Failure as lesser:
                    if size_of(lesser.point) >= size_of(failure.point):
                        return failure, False
                    failure = lesser
        return failure, bool(parts)
    return failure, False


def _below(statement: Statement, point: Point) -> Term:
    """Inputs that come before `point`."""
    own = [total(statement.parameters), *statement.parameters]
    below = "false"
    for term, value in reversed(list(zip(own, (sum(point), *point), strict=False))):
        tied = all_of([f"(= {term} {number(value)})", below])
        below = any_of([f"(< {term} {number(value)})", tied])
    return below

"""The verdict on one network for every input."""

from dataclasses import replace

from crnbank.model.limits import Limits
from crnbank.model.network import parse_reactions
from crnbank.model.results.proof import Proof
from crnbank.model.spec import Spec
from crnbank.proofs.budget import Budget
from crnbank.proofs.verdict import decide


def prove(spec: Spec, limits: Limits, seconds: float, reactions: str) -> tuple[Proof, float]:
    """The verdict, and the nominal seconds that it took. Of a wrong run, the outcome is kept."""
    budget = Budget(seconds, counted=True)
    proof = decide(spec, parse_reactions(reactions), {}, limits, budget).proof
    if proof.wrong_run:
        proof = replace(proof, wrong_run=replace(proof.wrong_run, states=[], reactions=[]))
    return proof, budget.work

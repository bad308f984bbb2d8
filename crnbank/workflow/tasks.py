"""What workers run. Each is a pure function of its arguments, and loads its solver on demand."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

from crnbank.model.errors import CrnbankError
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import Network, parse_reactions
from crnbank.model.outcomes import Analysed, Checkpoint, Tuned
from crnbank.model.path import PathPredicate
from crnbank.model.predicate import count_is
from crnbank.model.problem import Problem, Rules, Size
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.synthesis.choice import EngineName, load
from crnbank.synthesis.engine import Progress, Shard, Verdict
from crnbank.tuning.stages import Stage

if TYPE_CHECKING:
    from crnbank.kinetics.question import Question

Kernels = EngineName | Literal["scoring"]


class _NotCompiled(Exception):
    pass


def load_kernels(kernels: Kernels, may_compile: bool) -> bool:
    """False if they are not compiled yet and may not be now."""
    from crnbank.states.jit import on_compile

    def compiling() -> None:
        if not may_compile:
            raise _NotCompiled

    with suppress(_NotCompiled), on_compile(compiling):
        if kernels == "scoring":
            path = PathPredicate(count_is("A", 2), count_is("A", 0))
            spec = Spec("", Rules(("A",), (), ()), (Case((), path),))
            network = Network(parse_reactions("A -> B; B -> A"), (1.0, 1.0))
            tune(
                Scorable(spec, Scoring(), DEFAULT_LIMITS),
                Stage("gradient", "short", None),
                0,
                (network, None),
            )
        else:
            load(kernels).warm_up()
        return True
    return False


def batch(
    function: Callable[..., object],
    common: tuple[Any, ...],
    items: Sequence[object],
    seconds: float,
) -> list[object]:
    """The results for as many of `items` as fit into `seconds`, and at least one."""
    deadline = time.monotonic() + seconds
    results = []
    for item in items:
        results.append(function(*common, item))
        if time.monotonic() > deadline:
            break
    return results


def layout(engine: EngineName, problem: Problem, size: Size) -> tuple[str, int]:
    return load(engine).LAYOUT, load(engine).units(problem, size)


def search(engine: EngineName, shard: Shard) -> Progress:
    return load(engine).search(shard)


def decide(problem: Problem, steps: int, limits: Limits, reactions: str) -> Verdict:
    from crnbank.synthesis.decide import decide

    return decide(problem, parse_reactions(reactions), steps, limits)


@dataclass(frozen=True, eq=False)
class Scorable:
    """A spec under a scoring. Equal if they mean the same, so workers prepare its cases once."""

    spec: Spec
    scoring: Scoring
    limits: Limits

    @property
    def _meaning(self) -> tuple[object, ...]:
        return self.spec.cases_digest, self.spec.validation_digest, self.scoring, self.limits

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scorable) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)


@lru_cache(maxsize=4)
def _question(scorable: Scorable, validation: bool = False) -> "Question":
    from crnbank.kinetics.question import Question

    # In one fixed order, so that not even a last digit depends on how a file lists its cases.
    spec = scorable.spec
    cases = sorted(
        spec.validation if validation else spec.cases, key=lambda case: (case.path.key, case.weight)
    )
    return Question(spec.rules, cases, scorable.limits)


def tune(
    scorable: Scorable, stage: Stage, seed: int, start: tuple[Network, Checkpoint | None]
) -> Tuned | Checkpoint | str:
    """A text is the reason why the network cannot be scored."""
    from crnbank.tuning.run import tune

    try:
        return tune(_question(scorable), start[0], scorable.scoring, stage, seed, start[1])
    except CrnbankError as error:
        return _reason(error, scorable.limits)


def analyse(scorable: Scorable, network: Network) -> Analysed:
    """A measure that passes a limit is left out, with a note; the others still count."""
    from crnbank.kinetics.evaluator import Evaluator
    from crnbank.kinetics.termination import termination
    from crnbank.tuning.robustness import robustness

    spec, scoring, limits = scorable.spec, scorable.scoring, scorable.limits
    plain = Scoring(horizon=scoring.horizon)
    result, notes = Analysed(), []
    try:
        scorer = objective = Evaluator(_question(scorable), network.reactions, plain)
        if scoring.objective != "probability":
            objective = Evaluator(_question(scorable), network.reactions, scoring)
        result = robustness(scorer, objective, network.rates)
    except CrnbankError as error:
        notes.append(f"robustness: {_reason(error, limits)}")
    try:
        if spec.validation:
            validator = Evaluator(_question(scorable, True), network.reactions, plain)
            result = result._replace(validation_score=validator.value(network.rates))
    except CrnbankError as error:
        notes.append(f"validation: {_reason(error, limits)}")
    try:
        question = _question(scorable)
        ends = termination(network, question.starts, cap=spec.rules.cap, limits=limits)
        times = [
            (end.expected_time, share)
            for end, share in zip(ends, question.start_weights, strict=True)
            if share
        ]
        terminates = all(time is not None for time, _ in times)
        mean = float(sum((time or 0.0) * share for time, share in times))
        result = result._replace(terminates=terminates, expected_time=mean if terminates else None)
    except CrnbankError as error:
        notes.append(f"expected time: {_reason(error, limits)}")
    return result._replace(note="; ".join(notes) or None)


def _reason(error: CrnbankError, limits: Limits) -> str:
    """Tuning works under the lower of two limits; name the one that was passed."""
    binding = limits.max_states == limits.max_tuned_states
    return str(error).replace("--max-states", "--max-tuned-states") if binding else str(error)

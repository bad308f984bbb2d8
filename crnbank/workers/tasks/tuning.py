"""One tuning run of one network."""

from crnbank.model.errors import CrnbankError
from crnbank.model.network import Network
from crnbank.model.results.tuning import Checkpoint, Tuned
from crnbank.tuning import run
from crnbank.tuning.stages import Stage
from crnbank.workers.scored_spec import ScoredSpec, limit_reason
from crnbank.workers.tasks.scoring import case_set_of


def tune(
    scored_spec: ScoredSpec, stage: Stage, seed: int, start: tuple[Network, Checkpoint | None]
) -> Tuned | Checkpoint | str:
    """A text is the reason why the network cannot be scored."""
    try:
        return run.tune(
            case_set_of(scored_spec), start[0], scored_spec.scoring, stage, seed, start[1]
        )
    except CrnbankError as error:
        return limit_reason(error, scored_spec.limits)

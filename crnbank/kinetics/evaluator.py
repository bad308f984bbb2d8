"""Scores one network on a list of cases, at any rates."""

from collections.abc import Sequence

import numpy as np

from crnbank.kinetics.solver.chain import build_chain, elimination_work
from crnbank.kinetics.solver.krylov import AccuracyError, propagate
from crnbank.kinetics.solver.stepping import Scheme, scheme, value_and_gradient
from crnbank.model.network import Reactions
from crnbank.model.scoring import Scoring
from crnbank.states.always_right import failing_in
from crnbank.states.case_set import CaseSet
from crnbank.states.components import components_of
from crnbank.states.goals import CLOCK, FIRST_NODE, LOST, lay_out
from crnbank.states.graph import OVER_CAP, stoichiometry
from crnbank.states.jit import Floats

Rates = Sequence[float] | Floats

_MOST_STORED = 2**27


class Evaluator:
    """Builds the chain once. Each objective is then mass · exp(horizon · Q) · values."""

    def __init__(self, case_set: CaseSet, reactions: Reactions, scoring: Scoring) -> None:
        self.case_set, self.reactions, self.scoring = case_set, reactions, scoring
        self._graph = graph = case_set.graph(reactions)
        components = components_of(graph)
        prune = scoring.objective != "mse"
        self._layout = layout = lay_out(
            graph, components, case_set.goals, case_set.limits, prune=prune
        )
        needs, _ = stoichiometry(reactions, graph.species)
        self._chain = build_chain(graph, needs, components, layout, case_set.limits)
        self._values = layout.right.astype(np.float64)
        self._scale = 1.0
        self._lost = np.zeros(len(case_set.cases))
        if scoring.objective == "average":
            self._integrate_over_time()
        elif scoring.output is not None:
            self._square_errors(scoring.output)
        self._offset = float(case_set.weights @ self._lost)
        self._mass = np.bincount(
            layout.starts, case_set.start_weights, minlength=len(self._values)
        ).astype(float)

    @property
    def work(self) -> float:
        """Roughly the multiplications in one call of `guide`."""
        return elimination_work(self._chain)

    @property
    def cap_reached(self) -> bool:
        """Whether some run is lost to the cap, so that the score depends on it."""
        return bool((self._graph.successors == OVER_CAP).any())

    def failing_cases(self) -> list[int]:
        return failing_in(self.case_set, self._layout)

    def by_case(self, rates: Rates) -> Floats:
        """The objective in each case, to 1e-8 (of the largest squared error, for `mse`)."""
        values = propagate(self._chain, self._rates(rates), self.scoring.horizon, self._values)
        shares = values[self._layout.starts] * self.case_set.start_shares
        means = np.bincount(self.case_set.start_cases, shares) * self._scale + self._lost
        return means.clip(0, None if self.scoring.objective == "mse" else 1)

    def value(self, rates: Rates) -> float:
        value = float(np.dot(self.case_set.weights, self.by_case(rates)))
        return value if self.scoring.objective == "mse" else min(value, 1.0)

    def guide(self, rates: Rates, method: Scheme) -> tuple[float, Floats]:
        """An approximate value, and its exact gradient by the logarithm of each rate."""
        value, gradient = value_and_gradient(
            self._chain, self._rates(rates), self.scoring.horizon, self._values, self._mass, method
        )
        return value * self._scale + self._offset, gradient * self._scale

    def gradient(self, rates: Rates) -> Floats:
        """The accurate gradient: steps are doubled until it settles at the accurate value."""
        exact = self.value(rates)
        steps = 4
        _, coarse = self.guide(rates, scheme(steps, 8))
        while 16 * steps * len(self._values) <= _MOST_STORED:
            steps *= 2
            value, fine = self.guide(rates, scheme(steps, 8))
            if max(abs(value - exact), *np.abs(fine - coarse)) <= 1e-7 * self._scale:
                return fine
            coarse = fine
        raise AccuracyError("the gradient does not reach its accuracy within the memory allowed")

    def _rates(self, rates: Rates) -> Floats:
        clock = [1 / self.scoring.horizon] if self.scoring.objective == "average" else []
        return np.array([*rates, *clock], dtype=np.float64)

    def _integrate_over_time(self) -> None:
        """Solve u′ = Qu + right/horizon from u = 0, by one more column that draws on CLOCK."""
        chain = self._chain
        self._chain = chain._replace(
            targets=np.column_stack([chain.targets, np.full_like(chain.targets[:, 0], CLOCK)]),
            ways=np.column_stack([chain.ways, self._values]),
        )
        self._values = (np.arange(len(self._values)) == CLOCK).astype(np.float64)

    def _square_errors(self, output: str) -> None:
        """The error is to the nearest right count. A lost run gets the largest error possible."""
        case_set, layout = self.case_set, self._layout
        wanted = [path.target_counts(output) for path in case_set.goal_paths]
        widest = max(map(len, wanted))
        table = np.array([row + row[:1] * (widest - len(row)) for row in wanted], dtype=np.float64)
        most = np.zeros(len(wanted))
        molecules = [case_set.rules.cap or case.path.molecules for case in case_set.cases]
        np.maximum.at(most, case_set.case_goals, molecules)
        worst = np.maximum(table, most[:, None] - table).max(axis=1) ** 2
        states, goals = self._graph.states[layout.states[FIRST_NODE:]], layout.goals[FIRST_NODE:]
        counts = states[:, self._graph.species.index(output)]
        errors = ((counts[:, None] - table[goals]) ** 2).min(axis=1)
        met = states[:, -1] == case_set.goals.waypoints[goals]
        # LOST has the value 0, so values are taken relative to that of a lost run.
        self._scale = max(float(worst.max()), 1.0)
        self._values[LOST:FIRST_NODE] = 0
        self._values[FIRST_NODE:] = np.where(met, errors - worst[goals], 0) / self._scale
        self._lost = worst[case_set.case_goals]

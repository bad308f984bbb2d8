"""Linear functions of the counts: a mass that never rises, and ranks that can always fall."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import mul, sub

from crnbank.proofs.certificate import Descent
from crnbank.proofs.cubes import Stuck
from crnbank.proofs.inputs import Point, size_of
from crnbank.proofs.runs import Graph, State
from crnbank.proofs.solver import Solver
from crnbank.proofs.statement import Statement, at_least
from crnbank.proofs.terms import linear, negated
from crnbank.synthesis.symbolic.solver import Term, all_of, any_of, number

Vector = tuple[int, ...]

_WAYS_ON = 30
_MOST_OWN_RANKS = 24


def mass_for(solver: Solver, width: int, changes: Iterable[Vector]) -> Vector | None:
    """Positive weights that none of the changes raises."""
    changes, names = list(changes), _weights(width)
    if all(sum(change) <= 0 for change in changes):
        return (1,) * width
    demands = [f"(<= {linear(change, names)} 0)" for change in changes]
    return _solved(solver, width, [*demands, *(f"(>= {name} 1)" for name in names)])


def rank_for(solver: Solver, width: int, choices: Iterable[Iterable[Vector]]) -> Vector | None:
    """Weights that some change in each choice lowers; small ones if there are."""
    names = _weights(width)
    demands = [any_of(f"(< {linear(change, names)} 0)" for change in one) for one in choices]
    if (rank := _solved(solver, width, demands)) is None:
        return None
    for most in (1, 2, 4):
        if max(map(abs, rank)) <= most:
            break
        small = [f"(<= (- {most}) {name} {most})" for name in names]
        rank = _solved(solver, width, demands + small) or rank
    return rank


@dataclass
class _Region:
    """Inputs with one rank. It must fall by some change of each of `needed`, and of `wished`."""

    term: Term
    rank: Vector
    needed: list[tuple[Point, list[Vector]]] = field(default_factory=list)
    wished: list[list[Vector]] = field(default_factory=list)


class Ranks:
    """Inputs share a rank if the formulas' conditions treat them alike; a few have their own."""

    def __init__(
        self,
        statement: Statement,
        solver: Solver,
        truths: Callable[[Point], tuple[bool, ...]],
        first: Vector,
    ) -> None:
        self._statement = statement
        self._solver = solver
        self._truths = truths
        self._first = first
        self._shared: dict[tuple[bool, ...], _Region] = {}
        self._own: dict[Point, _Region] = {}
        self._sequences: dict[tuple[int, ...], tuple[Term, Vector]] = {}
        self._to_waypoints: list[Descent] = []
        for reaction in range(len(statement.firings)):
            self._remember((reaction,))

    @property
    def term(self) -> Term:
        counts, regions = self._statement.counts, self._regions()
        term = linear(regions[-1][1], counts)
        for condition, rank in reversed(regions[:-1]):
            term = f"(ite {condition} {linear(rank, counts)} {term})"
        return term

    @property
    def descents(self) -> list[Descent]:
        regions, descents = self._regions(), list(self._to_waypoints)
        for sequence, (guard, change) in self._sequences.items():
            where = [condition for condition, rank in regions if _dot(rank, change) < 0]
            if where:
                within = "true" if len(where) == len(regions) else any_of(where)
                descents.append(Descent(all_of([guard, within]), sequence))
        return descents

    def descend(self, point: Point, graph: Graph) -> bool:
        """Add a descent from the graph's start, if the graph has a lower state."""
        rank, start = self._region(point).rank, graph.states[0]
        height = _dot(rank, start)
        for state in graph.states:
            if state[-1] > start[-1] or _dot(rank, state) < height:
                sequence = tuple(graph.run_to(state)[1])
                if state[-1] > start[-1]:
                    self._to_waypoints.append(self._to_waypoint(sequence))
                else:
                    self._remember(sequence)
                return True
        return False

    def adapt(self, point: Point, graph: Graph, *, needed: bool) -> bool:
        """Change the rank so that the graph has a lower state than its start, if that can be."""
        start, region = graph.states[0], self._region(point)
        endings = [state for state in graph.states[1:] if state in graph.settled][:_WAYS_ON]
        targets = dict.fromkeys([*endings, *graph.states[1 : _WAYS_ON + 1]])
        changes = [_change(start, state) for state in targets]
        if not needed:
            if fits := self._fit(region, [*region.wished, changes]):
                region.wished.append(changes)
            return fits
        region.needed.append((point, changes))
        if not self._fit(region, region.wished):
            region.wished.clear()
            while not self._fit(region, []):
                self._set_apart(region)
        return True

    def _fit(self, region: _Region, wished: list[list[Vector]]) -> bool:
        choices = [*(changes for _, changes in region.needed), *wished]
        if (rank := rank_for(self._solver, len(region.rank), choices)) is not None:
            region.rank = rank
        return rank is not None

    def _set_apart(self, region: _Region) -> None:
        point = min((point for point, _ in region.needed), key=size_of)
        if point in self._own or len(self._own) == _MOST_OWN_RANKS:
            raise Stuck("no ranking function was found")
        values = zip(self._statement.parameters, point, strict=True)
        self._own[point] = _Region(all_of(f"(= {p} {number(at)})" for p, at in values), region.rank)
        region.needed = [need for need in region.needed if need[0] != point]

    def _region(self, point: Point) -> _Region:
        if point in self._own:
            return self._own[point]
        if (truths := self._truths(point)) not in self._shared:
            signed = zip(self._statement.conditions, truths, strict=True)
            term = all_of(one if holds else negated(one) for one, holds in signed)
            self._shared[truths] = _Region(term, self._first)
        return self._shared[truths]

    def _regions(self) -> list[tuple[Term, Vector]]:
        """Disjoint conditions that cover every input, each with its rank."""
        apart = [negated(region.term) for region in self._own.values()]
        regions = [(region.term, region.rank) for region in self._own.values()]
        regions += (
            (all_of([region.term, *apart]), region.rank)
            for region in self._shared.values()
            if region.rank != self._first
        )
        return [*regions, (negated(any_of(term for term, _ in regions)), self._first)]

    def _remember(self, sequence: tuple[int, ...]) -> None:
        self._sequences[sequence] = self._guard_and_change(sequence)

    def _guard_and_change(self, sequence: Sequence[int]) -> tuple[Term, Vector]:
        system = self._statement.system
        least = change = (0,) * len(system.species)
        for reaction in sequence:
            least = tuple(map(max, least, map(sub, system.needs[reaction], change)))
            change = tuple(map(sum, zip(change, system.changes[reaction], strict=True)))
        return all_of(at_least(least, self._statement.counts)), change

    def _to_waypoint(self, sequence: tuple[int, ...]) -> Descent:
        meets = "(> met met_before)"
        for reaction in reversed(sequence):
            meets = self._statement.after(str(reaction + 1), meets)
        guard, _ = self._guard_and_change(sequence)
        return Descent(all_of([guard, f"(let ((met_before met)) {meets})"]), sequence)


def _weights(width: int) -> list[str]:
    return [f"w{at}" for at in range(width)]


def _solved(solver: Solver, width: int, demands: list[Term]) -> Vector | None:
    declared = "".join(f"(declare-const {name} Int)" for name in _weights(width))
    found = solver.model(f"{declared}(assert {all_of(demands)})", _weights(width))
    return None if found is None else tuple(found)


def _dot(rank: Vector, counts: Sequence[int]) -> int:
    return sum(map(mul, rank, counts))


def _change(start: State, end: State) -> Vector:
    return tuple(map(sub, end[:-1], start[:-1]))

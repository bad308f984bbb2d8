"""Random claims that hold on their listed inputs, and a brute force that shares no code with
crnbank: predicates are evaluated by Python itself.
"""

import itertools
import random
import re
from dataclasses import dataclass, replace
from functools import cache

from crnbank.formats.specs.file import parse_spec
from crnbank.model.network import Reaction

NAMED = ("A", "B", "X")
SPECIES = (*NAMED, "Y")
KINDS = ("plain", "two", "sets", "start", "steps", "negative", "always", "through", "growth")
_INPUTS = {
    "two": ({"a": range(4), "b": range(1, 4)}, "a != b + 1", "A = a and B = b"),
    "sets": ({"a": range(1, 4)}, "true", "A + B = a and A >= B"),
    "steps": ({"a": range(1, 6, 2)}, "true", "A = a and B = a // 2"),
    "negative": ({"a": range(-2, 2)}, "true", "A = abs(a) and B = a % 3"),
}


@cache
def _compiled(text):
    return compile(re.sub(r"(?<![<>!])=", "==", text).replace("true", "True"), "", "eval")


def holds(text, values, state=()):
    return eval(_compiled(text), values | dict(zip(SPECIES, state, strict=False)))


@dataclass(frozen=True)
class Claim:
    reactions: tuple
    ending: str
    ranges: dict
    where: str
    initial: str
    leaders: int = 0
    final: str = "true"
    always: str = "true"
    through: tuple = ()

    def spec(self):
        grid = ", ".join(f'{x} = "{r[0]}..{r[-1]}:{r.step}"' for x, r in self.ranges.items())
        return parse_spec(
            f'inputs = ["A"]\noutputs = ["X"]\nspecies = ["B"]\nending = "{self.ending}"\n'
            + "[start]\nB = 1\n" * self.leaders
            + f'[[cases]]\nfor = {{ {grid} }}\nwhere = "{self.where}"\n'
            f'initial = "{self.initial}"\nfinal = "{self.final}"\nalways = "{self.always}"\n'
            + f"through = {list(self.through)}\n"
            * bool(self.through)
        )

    def inputs(self, times=1):
        """Least first, from ranges that are so many times as long as the listed ones."""
        axes = [
            range(r.start, r.start + times * len(r) * r.step, r.step) for r in self.ranges.values()
        ]
        points = sorted(itertools.product(*axes), key=lambda point: (sum(point), point))
        every = (dict(zip(self.ranges, point, strict=True)) for point in points)
        return [values for values in every if holds(self.where, values)]

    def starts(self, values):
        most = max(map(abs, values.values())) + 3
        others = range(most) if "B" in self.initial else [self.leaders]
        pairs = itertools.product(range(most), others)
        return [(*pair, 0, 0) for pair in pairs if holds(self.initial, values, pair)]

    def graph(self, values, most):
        """{(state, waypoints met): successors}, or None if there are more than `most`."""

        def arrive(state, met):
            while met < len(self.through) and holds(self.through[met], values, state):
                met += 1
            return state, met

        vectors = [[[side.count(x) for x in SPECIES] for side in one] for one in self.reactions]
        graph, queue = {}, [arrive(state, 0) for state in self.starts(values)]
        while queue and len(graph) <= most:
            if (node := queue.pop()) not in graph:
                graph[node] = [
                    arrive(
                        tuple(n - i + o for n, i, o in zip(node[0], ins, outs, strict=True)),
                        node[1],
                    )
                    for ins, outs in vectors
                    if all(n >= i for n, i in zip(node[0], ins, strict=True))
                ]
                queue += graph[node]
        return None if queue else graph

    def is_right(self, values, graph):
        """Whether `always` holds everywhere, and every state can reach a right ending."""
        sources = {node: [] for node in graph}
        for node, targets in graph.items():
            for target in targets:
                sources[target].append(node)

        def reaching(nodes):
            found, queue = set(), list(nodes)
            while queue:
                if (node := queue.pop()) not in found:
                    found.add(node)
                    queue += sources[node]
            return found

        bad = (
            (state, met)
            for (state, met), targets in graph.items()
            if (targets and self.ending == "terminal")
            or met < len(self.through)
            or not holds(self.final, values, state)
        )
        can_end_right = len(reaching(graph.keys() - reaching(bad))) == len(graph)
        return can_end_right and all(holds(self.always, values, state) for state, _ in graph)

    def least_failure(self, times, most=3000):
        """Among the inputs whose graphs are small enough."""
        for values in self.inputs(times):
            if (graph := self.graph(values, most)) and not self.is_right(values, graph):
                return values
        return None


def _predicate(rng, parameters):
    def atom():
        left = rng.choice([*NAMED, "X", "A + B", "A + X", "X - B", "A + 2*X", "A + B + X"])
        p, q = rng.choice(parameters), rng.choice(parameters)
        right = rng.choice(
            [*"00112345", p, f"{p} - 1", f"{p} // 2", f"{p} % 2", f"{p} + {q}", f"min({p}, 3)"]
        )
        return f"{left} {rng.choice(['=', '=', '<=', '>=', '!='])} {right}"

    small = f"{rng.choice(parameters)} {rng.choice(['< 2', '< 3', '% 2 = 0'])}"
    return rng.choice(
        [atom(), f"{atom()} and {atom()}", f"{atom()} or {atom()}", f"{small} or {atom()}"]
    )


def random_claim(seed, kind):
    """A network that does something, with predicates that it meets on the listed inputs."""
    rng = random.Random(f"{seed} {kind}")
    sizes = ([1, 2, 2, 2], [0, 1, 2, 2, 2, 3, 3] if kind == "growth" else [1, 1, 2, 2, 2])
    while True:
        reactions = {
            Reaction.of(*(rng.choices(SPECIES, k=rng.choice(side)) for side in sizes))
            for _ in range(rng.randint(2, 5))
        }
        claim = Claim(
            tuple(sorted(one for one in reactions if one.reactants != one.products)),
            ("terminal", "stable")[seed % 2],
            *_INPUTS.get(kind, ({"a": range(1, 5)}, "true", "A = a")),
            leaders=kind == "start",
        )
        largest = claim.graph(claim.inputs()[-1], 150)
        if not largest or len(largest) < 5 or not _is_listed_right(claim):
            continue
        for key in ["final", *[kind] * (kind in ("always", "through"))]:
            for _ in range(30):
                texts = tuple(_predicate(rng, list(claim.ranges)) for _ in range(rng.randint(1, 2)))
                harder = replace(claim, **{key: texts if key == "through" else texts[0]})
                if _is_listed_right(harder) and _says_something(harder, key, texts[-1]):
                    claim = harder
                    break
        if claim.final != "true":
            return claim


def _is_listed_right(claim):
    graphs = ((values, claim.graph(values, 150)) for values in reversed(claim.inputs()))
    return all(graph is not None and claim.is_right(values, graph) for values, graph in graphs)


def _says_something(claim, key, text):
    values = claim.inputs()[-1]
    states = itertools.product(range(3), repeat=3) if key == "always" else claim.starts(values)
    return not all(holds(text, values, state) for state in states)

"""Path predicates: what one case asks of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

from crnbank.model.initial import satisfying_states, upper_bounds
from crnbank.model.limits import Limits
from crnbank.model.predicate import TRUE, Predicate, renamed


@dataclass(frozen=True)
class PathPredicate:
    """A run starts in `initial`, keeps `always`, meets each of `through`, and ends in `final`.

    Species that `initial` leaves out start at 0. `always` and `through` see the first state and
    the state after every single firing, inside a stutter step too. `through` is met in order,
    and one state may meet several of its predicates.
    """

    initial: Predicate
    final: Predicate
    always: Predicate = TRUE
    through: tuple[Predicate, ...] = ()

    @cached_property
    def initial_bounds(self) -> dict[str, int]:
        """Counts that no initial state exceeds."""
        return upper_bounds(self.initial)

    @property
    def molecules(self) -> int:
        """A bound on the number of molecules in an initial state."""
        return sum(self.initial_bounds.values())

    @property
    def has_one_start(self) -> bool:
        return len(_first_states(self.initial, 2)) == 1

    def initial_states(self, limits: Limits) -> tuple[dict[str, int], ...]:
        states = _first_states(self.initial, limits.max_states + 1)
        limits.check("max_states", len(states), "the set of initial states")
        return states

    def renamed(self, names: Mapping[str, str]) -> "PathPredicate":
        initial, final, always, *through = (renamed(part, names) for part in self.predicates)
        return PathPredicate(initial, final, always, tuple(through))

    @property
    def predicates(self) -> tuple[Predicate, ...]:
        return (self.initial, self.final, self.always, *self.through)

    @cached_property
    def key(self) -> tuple[str, ...]:
        """The normal form as text: equal exactly for equal path predicates."""
        return tuple(map(str, self.predicates))


@lru_cache(maxsize=65536)
def _first_states(initial: Predicate, number: int) -> tuple[dict[str, int], ...]:
    return tuple(islice(satisfying_states(initial), number))

import random

from crnbank.growth.survivors import Survivor, Survivors
from crnbank.growth.tidying import Tidier
from crnbank.model.network import Network, parse_reactions
from crnbank.model.problem import Size
from tests.samples import builtin


def survivor(loss, size, name):
    return Survivor(loss, Size(*size), Network(parse_reactions(f"A -> X{name}"), (1.0,)))


def test_those_survive_that_have_few_rivals_in_any_order():
    rng = random.Random(0)
    every = [survivor(0.99**at, (rng.randint(2, 5), rng.randint(1, 5)), at) for at in range(80)]

    def rivals(one):
        smaller = (other for other in every if all(map(int.__le__, other.size, one.size)))
        return sum(other.loss < one.loss for other in smaller)

    for _ in range(5):
        survivors = Survivors(3)
        for one in rng.sample(every, len(every)):
            survivors.admit(one)
        assert survivors.members == [one for one in reversed(every) if rivals(one) < 3]


def test_a_larger_network_must_be_better_and_better_rates_replace_worse():
    survivors = Survivors(10)
    assert survivors.admit(survivor(0.2, (3, 3), 0))
    assert not survivors.admit(survivor(0.19999, (3, 4), 1))
    assert not survivors.admit(survivor(0.3, (3, 3), 0))
    assert survivors.admit(survivor(0.1, (3, 3), 0))
    assert [one.loss for one in survivors.members] == [0.1]


def test_mirror_images_and_waste_make_no_other_network():
    spec = builtin("majority")
    tidy = Tidier(spec, spec.scoring)
    one = Network(parse_reactions("A + B -> P + Q; A + A -> A + R"), (2.0, 3.0))
    other = Network(parse_reactions("B + B -> B + Z; A + B -> Z + Z"), (3.0, 2.0))
    assert tidy(one) == tidy(other)
    assert tidy(one).text() == "A + A ->{3} A + X; A + B ->{2} X + X"

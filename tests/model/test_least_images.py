import random

from crnbank.model.symmetry import LeastImages, least_image, mirrors
from tests.samples import builtin


def test_looking_up_renamings_gives_the_least_canonical_image():
    spec, rng = builtin("majority"), random.Random(0)
    named, swaps = spec.rules.species, mirrors(spec)
    looked_up = LeastImages(named, swaps)
    for species in (2, 3, 4, 5, 8):
        pool = spec.rules.reaction_class.reactions(spec.rules.all_species(species))
        for _ in range(40):
            reactions = tuple(rng.sample(pool, 5))
            positions = sorted(rng.sample(range(5), rng.randint(0, 5)))
            least, order = looked_up(reactions, positions)
            assert least == least_image(reactions, positions, named, swaps)[0]
            assert sorted(order) == positions
            # Each reaction stands where its image does, under one renaming of them all.
            own = tuple(reactions[at] for at in order)
            for count in range(len(own)):
                parts = (least_image(one, range(count + 1), named, swaps) for one in (own, least))
                assert len({image for image, _ in parts}) == 1

"""Short ways to write a claim and to decide it."""

from crnbank.formats.networks.file import parse_network
from crnbank.formats.specs.file import parse_spec
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.proofs.budget import Budget
from crnbank.proofs.verdict import decide
from crnbank.workflow.arguments.ranges import spans_of

MAXIMUM = "A -> W + X; B -> X + Y; W + Y -> Z; X + Z ->"
FOUR_STATES = "A + B -> X + Y; A + Y -> A + X; B + X -> B + Y; X + Y -> 2Y"
ONE, TWO = '{ a = "1..4" }', '{ a = "1..4", b = "1..4" }'


def spec_text(final, grid=ONE, top="", block="", initial=None):
    initial = initial or ("A = a and B = b" if "b =" in grid else "A = a")
    return (
        f'inputs = ["A"]\noutputs = ["X"]\nspecies = ["B", "Y"]\n{top}\n[[cases]]\n'
        + f"for = {grid}\n" * bool(grid)
        + f'initial = "{initial}"\nfinal = "{final}"\n{block}\n'
    )


def spec_of(*arguments, **options):
    return parse_spec(spec_text(*arguments, **options))


def with_ties():
    final = "(a > b and B + Y = 0) or (a <= b and A + X = 0)"
    return spec_of(final, TWO, top='ending = "stable"')


def decided(spec, network, ranges=None, seconds=10):
    reactions = parse_network(network, DEFAULT_LIMITS).reactions
    return decide(spec, reactions, spans_of(ranges), DEFAULT_LIMITS, Budget(seconds, counted=True))


def proof_of(*arguments, **options):
    return decided(*arguments, **options).proof

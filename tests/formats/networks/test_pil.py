import pytest

from crnbank.formats.networks.amounts import Start
from crnbank.formats.networks.file import parse_network, reading_of
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits

ENUMERATED = """\
# Domains
length t = 5
sequence x = ACGT : 4
A = t x @initial 10 nM
A-2 = x t @i 2 nM
F = t x x @constant 5 nM
G = x( + ) t* @initial 20 nM  # the gate
macrostate A = [A, A-2]
macrostate G = [G]
reaction [condensed    = 0.25 /nM/s ] A + G -> 12 + e6
reaction [condensed    = 2e6 +/- 1e3 /M/s ] F + G->e6
reaction [condensed    = 30 /nM/m ] A + A -> e6
reaction [bind21       = 0.0015 /nM/s ] A-2 + G -> e2
reaction [open         = 21.5 /s   ] e2 -> A-2 + G
"""


def test_condensed_reactions_run_between_macrostates():
    reading = reading_of(ENUMERATED, Limits(), Start())
    assert str(reading.network) == "A + G ->{0.25} e6 + s12; F + G ->{0.002} F + e6; A + A ->{1} e6"
    assert dict(reading.network.initial) == {"A": 12, "F": 5, "G": 20}
    assert "detailed ones left out" in reading.notes[0]
    assert 's12 is "12"' in reading.notes[1]
    assert "one molecule stands for 1 nM, and time is in s" in reading.rate_notes[0]


def test_detailed_reactions_run_between_complexes():
    network = parse_network("\n".join(x for x in ENUMERATED.split("\n") if "condensed" not in x))
    assert str(network) == "A_2 + G ->{0.0015} e2; e2 ->{21.5} A_2 + G"
    assert dict(network.initial) == {"A": 10, "A_2": 2, "F": 5, "G": 20}


@pytest.mark.parametrize(
    ("amount", "count", "rate"),
    [("3 uM", 3, 2), ("3e-8 M", 30, 0.002), ("0.5 uM", 500, 0.002), ("7 pM", 7, 2e-6)],
)
def test_one_molecule_is_one_unit_of_concentration(amount, count, rate):
    network = parse_network(f"A = a @initial {amount}\nreaction [k = 2 /uM/h] A + B -> C")
    assert (network.initial, network.rates) == ((("A", count),), (rate,))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "PIL file lists no reactions; `peppercorn"),
        ("reaction A + B -> C", "line 3.*expected PIL"),
        ("reacton [condensed = 1 /s] A -> C", "expected PIL"),
        ("reaction [condensed = 1 /s] A + B -> C", "does not fit 2 reactants"),
        ("B = a* @initial 1 nm", "expected PIL"),
        ("B = a @c 1 nM\nstate A = [A, B]\nreaction [condensed = 1 /s] A -> C", "only part"),
        ("B = a @i 0.5 nM\nreaction [condensed = 1 /s] A -> C", "line 3.*not a whole number"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(InputError, match=message):
        parse_network(f"length a = 6\nA = a @initial 1 nM\n{line}")

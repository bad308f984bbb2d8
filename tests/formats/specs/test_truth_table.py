import random

import pytest

from crnbank.formats.specs.file import parse_spec
from crnbank.model.errors import InputError

HEAD = 'inputs = ["A", "B"]\noutputs = ["X"]\n'
PLAIN = "A,B,X,weight\n1,2,3,0.5\n10,0,10,2\n"


@pytest.fixture
def load(tmp_path):
    def load(table, block="", head=HEAD):
        (tmp_path / "t.csv").write_bytes(table.encode())
        return parse_spec(f'{head}[[cases]]\ntable = "t.csv"\n{block}', tmp_path / "spec.toml")

    return load


def summary(spec):
    return [(*case.path.key[:2], case.weight) for case in spec.cases]


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        "\ufeff" + PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Sums,,,\nof two\n\n# a remark, 1\n" + PLAIN + ",,,\n\n#7,7,7,7\n",
        PLAIN.replace("\n", ",,\n"),
        "," + PLAIN.replace("\n", "\n,"),
        '"A" , "B","X","Weight"\n"1" , "2","3","0,5"\n"10","0","10","2"',
        "weight,X_final,B,A\n5E-1,3.0,2.00,TRUE\n2,1.00E+01,FALSE,+10\n",
        "A;B;X';weight\n1,0;2,0;3,0;0,5\n10,0;0,0;10,0;2,0\n",
        'A,B,X,weight,Notes\n1,2,3,.5,a;b\n10,0,10,2,"c;""d"",\n1;2;3"\n',
        'A,B,X,weight,note\n1,2,3,.5,"say ""x"" , then"\n10,0,10,2,5" disk\n',
        "note,A,B,X,weight\n#1,1,2,3,0.5\n# a remark\n#2,10,0,10,2\n",
    ],
)
def test_a_table_is_the_same_however_it_is_saved(load, table):
    assert summary(load(table)) == [
        ("A = 1 and B = 2 and X = 0", "X = 3", 0.5),
        ("A = 10 and B = 0 and X = 0", "X = 10", 2),
    ]


def test_a_table_has_the_identity_of_the_same_grid(load):
    rows = "".join(f"{a},{b},{a + b}\n" for b in (1, 2) for a in (3, 1, 2))
    grid = 'for = { a = "1..3", b = "1..2" }\ninitial = "A = a and B = b"\nfinal = "X = a + b"'
    assert (
        load("A,B,X\n" + rows).cases_digest == parse_spec(f"{HEAD}[[cases]]\n{grid}").cases_digest
    )


def test_columns_are_initial_counts_final_counts_or_parameters(load):
    block = 'where = "n > 0"\ninitial = "B = n"\nfinal = "X >= n"\nweight = "n"'
    spec = load("A,A',n,weight\n3,0,2,1.5\n3,0,-1,1\n", block)
    assert summary(spec) == [("A = 3 and B = 2 and X = 0", "A = 0 and X >= 2", 3)]
    assert spec.cases[0].label == "A = 3, n = 2"


def test_a_species_outranks_a_special_column(load):
    spec = load("Note,Weight\n1,2\n", head='inputs = ["Note"]\noutputs = ["Weight"]\n')
    assert summary(spec) == [("Note = 1 and Weight = 0", "Weight = 2", 1)]


def test_a_column_cannot_overrule_a_fixed_start(load):
    with pytest.raises(InputError, match=r"\[start\].*t.csv, line 3"):
        load("A,B,X\n1,1,1\n1,2,1\n", head=HEAD + "start = { B = 1 }\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "needs a header"),
        ("A,B,X\n", "at least one row"),
        ("1,2,3\n4,5,9\n", "line 1: expected a header"),
        ("A,B,A\n1,2,3\n", "two columns are called 'A'.*A_final"),
        ("A,X,X'\n1,2,3\n", "two columns give the final X"),
        ("A,b,X\n1,2,3\n", "column 'b' .* did you mean 'B'"),
        ("A,X,wieght\n1,2,3\n", "did you mean 'weight'"),
        ("A,B\n1,2\n", "no column of final counts"),
        ("A,B,X\n1,2\n", "line 2, column X: .*empty cell"),
        ("A,B,X\n1,2,3,4\n", "line 2, column 4: .*no header"),
        ("A,B,X\n1,2,3\n1,2.5,3\n", "line 3, column B: expected a whole number"),
        ("A,B,X\n1,-2,3\n", "line 2: the count of B is negative"),
        ("A,B,X\n1,2,3\nTotal,2,3\n", "line 3, column A"),
        ("A,B,X\n1,2,3\n#N/A,2,3\n", "line 3, column A: .*#N/A"),
        ("A,B,X\n#DIV/0!,2,3\n1,2,3\n", "line 2, column A"),
        ("A,B,X\n1,2,3\n####,2,3\n", "line 3, column A"),
        ('A,B,X\n"1,000",2,3\n', "thousands separator"),
        ("A;B;X\n1.000;2;3\n", "thousands separator"),
        ("A;X;weight\n1;2;1.500\n", "thousands separator"),
        ("A,B,X\n1.23457E+11,2,3\n", "looks rounded"),
        ("A,X,weight\n1,2,-1\n", "a weight must be.*line 2"),
        ('A,X,note\n1,2,"oops\n3,4,fine\n', "line 2: check the quotes"),
    ],
)
def test_errors_give_the_place_and_the_cause(load, table, message):
    with pytest.raises(InputError, match=rf"spec\.toml, line \d.*{message}"):
        load(table)


def test_random_edits_lose_no_row_silently(load):
    rng = random.Random(0)
    accepted = 0
    for _ in range(700):
        table = PLAIN
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(table) + 1)
            piece = rng.choice([*"\",;\t\n\r .-'0e9−é\0", "", "1e99", "sep="])
            table = table[:at] + piece + table[at + (rng.random() < 0.5 and table[at:] > "\v") :]
        try:
            spec = load(table)
        except InputError:
            continue
        accepted += 1
        assert len(spec.cases) >= 2, table
    assert accepted > 25

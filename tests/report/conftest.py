import shutil

import pytest

from crnbank import Catalogue
from tests.samples import CLASSIC

SPEC = """name = '<script>alert(1)</script> $x^$ & "'
inputs = ["A", "B"]
outputs = ["A", "B"]

[[cases]]
for = { a = "1..3", b = "1..3" }
initial = "A = a and B = b"
final = "(a >= b and A = a + b and B = 0) or (a <= b and A = 0 and B = a + b)"

[[validation]]
for = { a = "4..5", b = "4..5" }
initial = "A = a and B = b"
final = "(a >= b and A = a + b and B = 0) or (a <= b and A = 0 and B = a + b)"
"""


@pytest.fixture(scope="session")
def spec_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("spec") / "small.toml"
    path.write_text(SPEC)
    return path


@pytest.fixture(scope="session")
def tuned(tmp_path_factory, spec_file, own_cache):
    """A small tuned catalogue, whose spec's name is markup and broken mathematics. Read only."""
    bank = Catalogue(tmp_path_factory.mktemp("tuned") / "tuned.db")
    bank.search(spec_file, N=3, M=3, K=2, leaders=1, jobs=1)
    bank.extend(K=5, jobs=1)
    bank.add(spec_file, CLASSIC, jobs=1)
    return bank


@pytest.fixture(scope="session")
def name(tuned):
    return tuned.sql("SELECT name FROM specs")[0]["name"]


@pytest.fixture(scope="session")
def report_file(tuned, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    tuned.report(path=path, top=1)
    return path


@pytest.fixture
def copy(tuned, tmp_path):
    """In a folder and under a name that mean something else in an address or in HTML."""
    (folder := tmp_path / "a b?#%41").mkdir()
    return Catalogue(shutil.copy(tuned.path, folder / "<i>copy.db"))


@pytest.fixture
def empty(tmp_path):
    return Catalogue(tmp_path / "empty.db")

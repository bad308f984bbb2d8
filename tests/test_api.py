import pytest

from crnbank import Catalogue, InputError, Limits
from tests.samples import CLASSIC

START = {"initial": "A=1"}
WRONG = {
    "path": lambda bank, odd: Catalogue(odd),
    "limits": lambda bank, odd: Catalogue(limits=odd),
    "max_states": lambda bank, odd: Limits(max_states=odd),
    "objective": lambda bank, odd: bank.search("majority", objective=odd),
    "scheduler": lambda bank, odd: bank.search("majority", scheduler=odd),
    "tune": lambda bank, odd: bank.search("majority", tune=odd),
    "always_right": lambda bank, odd: bank.search("majority", always_right=odd),
    "--N": lambda bank, odd: bank.search("majority", N=odd),
    "spec": lambda bank, odd: bank.check(odd, CLASSIC),
    "network": lambda bank, odd: bank.check("majority", odd),
    "query": lambda bank, odd: bank.sql(odd),
    "predicate": lambda bank, odd: bank.transient(CLASSIC, predicate=odd, **START),
    "file": lambda bank, odd: bank.export(CLASSIC, "crn", path=odd),
    "figure": lambda bank, odd: bank.plot(odd),
    "port": lambda bank, odd: bank.serve(port=odd),
}


@pytest.mark.parametrize("name", WRONG)
@pytest.mark.parametrize("odd", [object(), [object()]], ids=["object", "list"])
def test_a_wrong_type_is_an_input_error_that_names_the_argument(bank, name, odd):
    with pytest.raises(InputError, match=name):
        WRONG[name](bank, odd)
    assert not bank.path.exists()

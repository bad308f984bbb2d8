"""Other people's files, against the results that their own tools give."""

import csv

import numpy as np
import pytest

from crnbank.formats.networks.file import read_network
from crnbank.model.errors import InputError
from tests.formats.dense_chain import moments
from tests.samples import PUBLIC, needs_public

pytestmark = needs_public


def columns(name):
    with (PUBLIC / name).open(encoding="utf-8-sig") as file:
        header, *rows = filter(None, csv.reader(file))
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


@pytest.mark.parametrize("name", ["00030-sbml-l2v4.xml", "00030-sbml-l3v2.xml"])
def test_sbml_test_suite_dimerisation(name):
    expected = columns("00030-results.csv")
    found = moments(read_network(PUBLIC / name), expected["time"])
    for species in ("P", "P2"):
        assert found[species][0] == pytest.approx(expected[f"{species}-mean"], abs=1e-4)
        assert found[species][1] == pytest.approx(expected[f"{species}-sd"], abs=1e-4)


def test_sbml_test_suite_event():
    with pytest.raises(InputError, match="event 'reset': events are not supported"):
        read_network(PUBLIC / "00032-sbml-l3v2.xml")


def test_crn_engine_majority():
    expected = columns("AM-CME.csv")
    found = moments(read_network(PUBLIC / "AM-CME.txt"), expected["Time"])
    for species in "XYB":
        mean, deviation = found[species]
        assert mean == pytest.approx(expected[species], abs=2e-4)
        assert mean - deviation == pytest.approx(expected[f"{species} (low)"], abs=1e-3)
        assert mean + deviation == pytest.approx(expected[f"{species} (high)"], abs=1e-3)

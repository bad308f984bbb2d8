import re

import libsbml
import pytest

from crnbank.formats.networks.amounts import Start
from crnbank.formats.networks.file import reading_of
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits
from tests.formats.networks.sbml.models import sbml


def in_unit(amount, scale=0, kind=libsbml.UNIT_KIND_MOLE, multiplier=1, only=None):
    def edit(model):
        definition = model.createUnitDefinition()
        definition.setId("substance")
        unit = definition.createUnit()
        unit.initDefaults()
        unit.setKind(kind)
        unit.setScale(scale)
        unit.setMultiplier(multiplier)
        model.setSubstanceUnits("substance")
        for species in model.getListOfSpecies():
            species.setSubstanceUnits("" if only in (None, species.getId()) else "item")
            species.setInitialAmount(amount)

    return edit


AVOGADRO = 6.02214076e23


@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
@pytest.mark.parametrize(
    ("edit", "units", "count", "per_unit", "note"),
    [
        (in_unit(10 / 6.0221415e20, -3), "auto", 10, AVOGADRO / 1e3, "converted from mmol"),
        (in_unit(1e-21), "auto", 602, AVOGADRO, "A from 602.214076 to 602"),
        (in_unit(0.5, 3, libsbml.UNIT_KIND_ITEM), "auto", 500, 1000, "converted"),
        (in_unit(2, -21), "auto", 2, 1, "zmol, was not honoured.*--units declared"),
        (in_unit(2, -21), "declared", 1204, AVOGADRO / 1e21, "rounded"),
        (in_unit(2, 0, multiplier=1e-24), "declared", 1, AVOGADRO / 1e24, "rounded"),
        (in_unit(2, -21), "molecules", 2, 1, "^$"),
        (in_unit(2, 0, libsbml.UNIT_KIND_ITEM), "auto", 2, 1, "^$"),
        (in_unit(2, 0, libsbml.UNIT_KIND_GRAM), "auto", 2, 1, "gram, was not honoured"),
    ],
)
def test_units_of_substance(edit, units, count, per_unit, note, level):
    text = sbml(law="k * A * B", edit=edit, level=level, reaction="A + B -> C")
    source = sbml("-> A", "k", edit, level)
    for start in (Start(units=units), Start({"A": count}, units=units)):
        reading = reading_of(text, Limits(), start)
        assert dict(reading.network.initial)["A"] == count
        assert reading.network.rates == pytest.approx([3 / per_unit], rel=1e-12, abs=0)
        assert reading_of(source, Limits(), start).network.rates == pytest.approx([3 * per_unit])
    assert re.search(note, " ".join(reading_of(text, Limits(), Start(units=units)).rate_notes))


@pytest.mark.parametrize(
    ("edit", "units", "message"),
    [
        (in_unit(2.5 / AVOGADRO), "auto", "not a whole number.*--units declared rounds"),
        (in_unit(1.5e-4), "auto", r"in mol it is 9.03e\+19 of them.*--initial"),
        (in_unit(1, -9), "declared", "--max-count"),
        (in_unit(10 / AVOGADRO), "molecules", "not a whole number"),
        (in_unit(1, 0, libsbml.UNIT_KIND_GRAM), "declared", "no number of molecules"),
        (in_unit(1, -21, only="A"), "declared", "different units"),
    ],
)
def test_refused_amounts(edit, units, message):
    with pytest.raises(InputError, match=message):
        reading_of(sbml(edit=edit), Limits(), Start(units=units))

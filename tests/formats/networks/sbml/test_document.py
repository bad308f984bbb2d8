import codecs
import re
import sys

import pytest

from crnbank.formats.networks.file import parse_network, read_network
from crnbank.model.errors import CrnbankError, InputError
from tests.formats.networks.sbml.models import sbml

MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">'


def with_package(required):
    namespace = 'xmlns:p="http://www.sbml.org/sbml/level3/version1/unheard/version1"'
    return sbml().replace("<sbml ", f'<sbml {namespace} p:required="{required}" ')


@pytest.mark.parametrize(
    "remark",
    [
        '<notes a="/>"/>',
        "<notes>\n<p>é, not XHTML<notes/></p></notes >",
        "<annotation></annotation>",
    ],
)
def test_notes_and_annotations_are_skipped(remark):
    for place in ("<listOfCompartments>", "</model>"):
        assert parse_network(sbml().replace(place, remark + place)) == parse_network(sbml())


def test_the_package_comp_is_refused_only_where_it_is_used():
    flat = with_package("true").replace("unheard", "comp")
    assert parse_network(flat) == parse_network(sbml())
    submodel = '<p:listOfSubmodels><p:submodel p:id="a" p:modelRef="m"/></p:listOfSubmodels>'
    with pytest.raises(InputError, match="submodels"):
        parse_network(flat.replace("</model>", submodel + "</model>"))


def test_optional_packages_are_skipped():
    assert parse_network(with_package("false")) == parse_network(sbml())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_package("true"), "required SBML package .*unheard"),
        (sbml(level=(1, 2)), "level 1"),
        ("<html></html>", "not SBML"),
        (sbml()[:600], r"line \d+: not well-formed"),
        (sbml().replace("<sbml ", '<!DOCTYPE sbml [<!ENTITY e "x">]><sbml '), "DOCTYPE"),
        (sbml().replace("listOfParameters", "listOfEvent"), "not valid SBML"),
        (re.sub("<model.*</model>", "", sbml(level=(3, 2)), flags=re.S), "no model"),
        (sbml().replace(MATH, MATH + "<apply><minus/>" * 10**5), "--max-depth"),
        (sbml().replace("<times/>", "<times/>" + "<cn>1</cn>" * 10**5), "MathML elements"),
        (sbml().replace("<times/>", "<times/>" + "<cn>1</cn><math/>" * 10**4), "MathML elements"),
        (sbml().replace("<listOfSpecies>", "<listOfSpecies>" + "<x/>" * 10**5), "--max-reactions"),
        (sbml().replace("<model", "<model" + "".join(f' a{n}=""' for n in range(999))), "at most"),
    ],
    ids=lambda text: text[-20:],
)
def test_refused_xml(text, message):
    with pytest.raises(InputError, match=message):
        parse_network(text)


@pytest.mark.parametrize(
    ("declared", "encoding", "mark"),
    [
        ("UTF-8", "utf-8", codecs.BOM_UTF8),
        ("UTF-8", "utf-8", b"\n "),
        ("ISO-8859-1", "latin-1", b""),
        ("windows-1252", "cp1252", b""),
        ("UTF-16", "utf-16", b""),
        ("UTF-16", "utf-16-be", b""),
        ("UTF-8", "utf-16", b""),
        ("UTF-16", "utf-8", b""),
    ],
)
def test_encodings(tmp_path, declared, encoding, mark):
    text = sbml().replace("UTF-8", declared).replace("<model", '<model name="Señal"')
    path = tmp_path / "model.txt"
    path.write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    assert read_network(path) == parse_network(sbml())


@pytest.mark.parametrize("declared", ["US-ASCII", "zlib", "klingon"])
def test_wrong_encodings(tmp_path, declared):
    path = tmp_path / "model.xml"
    path.write_bytes(sbml().replace("UTF-8", declared).encode() + b"<!-- \xf1 -->")
    with pytest.raises(InputError, match=f"model.xml .*{declared}"):
        read_network(path)


def test_without_the_extra(monkeypatch):
    text = sbml()
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(CrnbankError, match="extra 'sbml'"):
        parse_network(text)

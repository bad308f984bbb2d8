import codecs
from dataclasses import replace

import pytest

from crnbank.formats.decoding import decode, is_file, read_text
from crnbank.formats.specs.file import BUILTIN, read_spec
from crnbank.model.errors import InputError, LimitError
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from tests.samples import builtin


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF8 * 2, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
def test_a_spec_is_the_same_however_it_is_saved(tmp_path, mark, encoding, line_end):
    text = BUILTIN["majority"].read_text().replace("<=", "≤").replace("\n", line_end)
    (tmp_path / "saved.toml").write_bytes(mark + text.encode(encoding))
    saved = read_spec(tmp_path / "saved.toml")
    assert replace(saved, formulas=builtin("majority").formulas) == builtin("majority")
    assert saved.formulas[0].final[0].replace("≤", "<=") == builtin("majority").formulas[0].final[0]


def test_invisible_characters_are_dropped():
    assert decode("A\xa0=\u200b\u202f1\u200e\n\x1a".encode(), "file") == "A = 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A\r\n# café\n".encode("cp1252"), "file, line 2: byte 0xe9 .* save the file as UTF-8"),
        ("A\nB".encode("utf-16")[:-1], "line 2: .*UTF-16"),
        (b"PK\x03\x04...", "workbook"),
        (b"\xd0\xcf\x11\xe0...", "workbook"),
        (b"SQLite format 3\0", "not text"),
    ],
)
def test_what_is_not_unicode_text_is_named(content, message):
    with pytest.raises(InputError, match=message):
        decode(content, "file")


@pytest.mark.parametrize("name", ["missing", "", "a\0b", "x" * 5000], ids=len)
def test_unreadable_paths(tmp_path, name):
    assert not is_file(str(tmp_path / name))
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path / name, DEFAULT_LIMITS)


def test_the_limit_on_size_is_exact(tmp_path):
    (path := tmp_path / "five").write_text("12345")
    assert read_text(path, Limits(max_file_size=5)) == "12345"
    with pytest.raises(LimitError, match="--max-file-size"):
        read_text(path, Limits(max_file_size=4))

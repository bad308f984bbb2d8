"""The one place where users' files become text."""

import codecs
import re
from pathlib import Path

from crnbank.model.errors import InputError
from crnbank.model.limits import Limits

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Byte-order marks, zero-width and direction marks, the soft hyphen and DOS's end of file.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\xad\x1a]")
_SPACES = re.compile("[\xa0\u2002-\u200a\u202f\u3000]")


def read_text(path: Path, limits: Limits) -> str:
    return decode(read_bytes(path, limits), str(path))


def read_bytes(path: Path, limits: Limits) -> bytes:
    content = bytearray()
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                content += chunk
                limits.check("max_file_size", len(content), str(path))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    return bytes(content)


def decode(content: bytes, place: str) -> str:
    """UTF-8, UTF-16 or UTF-32. A code page is refused, as no file says which one it is in."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:2].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    if content.startswith(_WORKBOOKS):
        raise InputError(f"{place} is a workbook or a zip archive; save it as text or CSV")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = tidy(content[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise InputError(
            f"{place}, line {line}: byte 0x{content[error.start]:02x} is not valid in the "
            f"{encoding.upper()} encoding; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{place} holds NUL bytes, so it is not text; save it as UTF-8")
    return tidy(text)


def tidy(text: str) -> str:
    """Unix line ends, and none of the invisible characters that editors and pasting add."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _SPACES.sub(" ", _INVISIBLE.sub("", text))


def is_file(text: str) -> bool:
    """Whether `text` names something readable (a pipe too); it may be too long to be a path."""
    try:
        return Path(text).exists() and not Path(text).is_dir()
    except (OSError, ValueError):
        return False

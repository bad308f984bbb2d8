"""SQLite's errors, put in the user's terms."""

import sqlite3
from pathlib import Path

from crnbank.model.errors import CrnbankError, InputError

_KEPT = "All committed work is kept: `crnbank resume` carries on once that is put right"


def not_a_catalogue(path: Path) -> InputError:
    return InputError(f"{path} is not a crnbank catalogue; it was left untouched")


def damaged(path: Path, detail: object) -> InputError:
    return InputError(
        f"the catalogue {path} is damaged ({detail}); it was left untouched. "
        f"Restore a copy, or try sqlite3's .recover"
    )


def unwritable(path: Path, detail: object) -> CrnbankError:
    return CrnbankError(
        f"cannot write to {path} ({detail}): the file or its folder is read-only, "
        f"or the disk is full. {_KEPT}"
    )


def explained(error: sqlite3.Error, path: Path) -> CrnbankError:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_NOTADB:
            return not_a_catalogue(path)
        case sqlite3.SQLITE_FULL:
            return CrnbankError(f"the disk that holds {path} is full. {_KEPT}")
        case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return unwritable(path, error)
        case sqlite3.SQLITE_CANTOPEN:
            return CrnbankError(f"cannot open {path}: check the permissions of it and its folder")
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return CrnbankError(
                f"another program, such as an SQLite editor, has uncommitted changes in {path}. "
                f"{_KEPT}"
            )
    return damaged(path, error)

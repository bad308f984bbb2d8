"""Connections to a catalogue file, made only once it is known to be one."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from crnbank.catalogue.faults import damaged, explained, not_a_catalogue
from crnbank.model.errors import InputError

APPLICATION_ID = 0x43524E42  # "CRNB"

# The wheel carries schema/ inside the package; a checkout has it beside the package.
_PACKAGE = Path(__file__).parents[1]
SCHEMA = _PACKAGE / "schema" if (_PACKAGE / "schema").is_dir() else _PACKAGE.parent / "schema"
REVISIONS = sorted(path.name[:4] for path in (SCHEMA / "migrations" / "versions").glob("0*.py"))

_PATIENCE = 5.0
_QUICK_TO_CHECK = 20_000_000


def connect(path: Path, *, write: bool) -> sqlite3.Connection:
    """Readers open the file for writing where they may, so that the last one tidies the log."""
    real = path.resolve()
    mode = "mode=rwc" if write else "mode=rw"
    if not write and not (os.access(real, os.W_OK) and os.access(real.parent, os.W_OK)):
        mode = "mode=ro" if Path(f"{real}-wal").exists() else "immutable=1"
    connection = sqlite3.connect(
        f"{real.as_uri()}?{mode}",
        _PATIENCE,
        uri=True,
        isolation_level=None,
        check_same_thread=False,
    )
    connection.execute("PRAGMA trusted_schema = OFF")
    connection.execute("PRAGMA foreign_keys = ON" if write else "PRAGMA query_only = ON")
    return connection


def revision_of(path: Path, *, thorough: bool) -> str | None:
    """The catalogue's format, or None if there is none yet. Anything else there is refused."""
    try:
        if not path.exists():
            return None
        if path.is_dir():
            raise InputError(f"{path} is a folder; a catalogue is a file, such as crnbank.db")
        if not path.is_file():
            raise not_a_catalogue(path)
        size = path.stat().st_size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot open {path}: {getattr(error, 'strerror', error)}") from None
    try:
        with closing(connect(path, write=False)) as connection:
            connection.execute("BEGIN")
            return _revision(connection, path, size, thorough or size < _QUICK_TO_CHECK)
    except sqlite3.Error as error:
        raise explained(error, path) from None


def existing_revision(path: Path) -> str:
    revision = revision_of(path, thorough=False)
    if revision is None:
        raise InputError(f"there is no catalogue at {path}; `crnbank search` makes one")
    return revision


def _revision(connection: sqlite3.Connection, path: Path, size: int, check: bool) -> str | None:
    def one(query: str) -> object:
        return (connection.execute(query).fetchone() or [None])[0]

    if one("PRAGMA application_id") != APPLICATION_ID:
        # SQLite takes a file of one byte for an empty database.
        if size == 1 or one("PRAGMA application_id") or one("SELECT count(*) FROM sqlite_master"):
            raise not_a_catalogue(path)
        return None
    revision = one("SELECT version_num FROM alembic_version")
    if revision is None:
        raise damaged(path, "it does not state its format")
    if revision not in REVISIONS or one("PRAGMA user_version") != int(str(revision)):
        raise InputError(
            f"{path} was written by a newer version of crnbank, and this one reads formats up to "
            f"{REVISIONS[-1]}; it was left untouched. Upgrade crnbank to open it"
        )
    if check and (verdict := one("PRAGMA quick_check(1)")) != "ok":
        raise damaged(path, str(verdict).splitlines()[-1])
    return str(revision)

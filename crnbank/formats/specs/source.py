"""The spec that an argument stands for, if that takes no catalogue to tell."""

import os
from pathlib import Path

from crnbank.formats.decoding import is_file
from crnbank.formats.specs.file import BUILTIN, read_spec
from crnbank.model.limits import Limits
from crnbank.model.spec import Spec


def spec_from(source: str | os.PathLike[str] | Spec, limits: Limits) -> Spec | None:
    if isinstance(source, Spec):
        return source
    if isinstance(source, str) and source in BUILTIN:
        return read_spec(BUILTIN[source], limits)
    if isinstance(source, os.PathLike) or is_file(source):
        return read_spec(Path(source), limits)
    return None

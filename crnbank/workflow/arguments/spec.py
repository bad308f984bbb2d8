"""What a SPEC argument stands for."""

from crnbank import workflow
from crnbank.catalogue.query import spec_digest
from crnbank.formats.specs.file import BUILTIN
from crnbank.formats.specs.source import spec_from, spec_hint
from crnbank.model.errors import InputError
from crnbank.model.spec import Spec
from crnbank.workflow.context import Context, SpecLike


def given_spec(context: Context, source: SpecLike) -> Spec | None:
    """None for what can only be a name in the catalogue."""
    spec = spec_from(source, context.limits)
    for text in spec.warnings if spec else ():
        context.reporter.warn(text)
    return spec


def spec_of(context: Context, source: SpecLike) -> Spec:
    """A built-in name, a file, or a name in the catalogue, which may shadow a built-in."""
    if (spec := given_spec(context, source)) is not None:
        is_builtin = isinstance(source, str) and source in BUILTIN
        stored = is_builtin and context.path.is_file() and spec_digest(context.path, str(source))
        if not stored or stored == spec.digest:
            return spec
        context.note_once(f"{source} is the catalogue's spec of that name, not the built-in one.")
    names = []
    if context.path.exists():
        if named := workflow.stored.spec_named(context, str(source)):
            return named
        names = workflow.stored.spec_names(context)
    raise InputError(
        f"{str(source)!r} is no file, built-in spec or spec in the catalogue"
        + spec_hint(str(source), names)
    )

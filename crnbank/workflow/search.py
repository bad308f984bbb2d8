"""`search`: find, tune and analyse every network within the bounds."""

from crnbank.catalogue.store import writing
from crnbank.formats.specs.source import spec_from
from crnbank.model.results.summary import Summary
from crnbank.workflow.arguments.spec import spec_of
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given
from crnbank.workflow.run.execution import execute, register
from crnbank.workflow.run.plan import Plan
from crnbank.workflow.run.settings import Settings


def search(context: Context, source: SpecLike, options: Given) -> Summary:
    # Searching a built-in by name gives the name back to it.
    spec = spec_from(source, context.limits) or spec_of(context, source)
    defaults = Settings(task="search", N=len(spec.rules.species) + 1, M=3)
    plan = Plan.of(spec, defaults.given(options, context.limits))
    if hopeless := [case for case in spec.cases if case.path.is_hopeless]:
        context.reporter.note(f"Check the spec: no run can meet the case {hopeless[0].label}.")
    with writing(context.path, "search") as store:
        return execute(context, store, "search", register(context, store, spec), plan)

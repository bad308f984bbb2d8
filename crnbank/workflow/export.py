"""`export`: chooses the initial counts and the case that go with a network."""

from dataclasses import replace

from crnbank import workflow
from crnbank.formats.export import file
from crnbank.model.errors import InputError
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.workflow.arguments.network import counts_of, initial_counts, network_of
from crnbank.workflow.arguments.spec import spec_of
from crnbank.workflow.context import Context, Counts, NetworkLike, SpecLike, as_id
from crnbank.workflow.options import Given, ScoringChoice


def export(
    context: Context,
    source: NetworkLike,
    format: str,
    spec_source: SpecLike | None,
    parameters: Counts | None,
    initial: Counts | None,
    scoring: Given,
) -> str:
    """A catalogue id brings its own spec. With a spec, the default is its largest case."""
    choice = ScoringChoice.of(scoring)
    network, horizon = network_of(context, source, spec_source, choice), choice.horizon
    if initial is not None:
        if parameters is not None:
            raise InputError("give either --case or --initial: both set the initial counts")
        network = replace(network, initial=tuple(initial_counts(context, network, initial).items()))
    spec = None if spec_source is None else spec_of(context, spec_source)
    if spec is None and (network_id := as_id(source)) is not None:
        spec = workflow.stored.spec_of_network(context, network_id)
    if spec is None:
        if parameters is not None:
            raise InputError("--case needs --spec, to say whose case it is")
        return file.export(network, format, horizon=horizon or Scoring().horizon)
    case = None
    if parameters is not None:
        case = _case(spec, counts_of(context, parameters))
    elif initial is None:
        case = max(spec.cases, key=lambda case: (case.path.has_one_start, case.path.molecules))
        if format == "latex" or not (case.path.has_one_start or format == "prism"):
            case = None
        else:
            context.reporter.note(
                f"Exporting the case {case.label} of {spec.name}; --case picks another."
            )
    return file.export(
        network, format, case=case, rules=spec.rules, horizon=horizon or spec.scoring.horizon
    )


def _case(spec: Spec, parameters: dict[str, int]) -> Case:
    for case in spec.cases + spec.validation:
        if parameters.items() <= dict(case.parameters).items():
            return case
    wanted = ", ".join(f"{name} = {value}" for name, value in parameters.items())
    raise InputError(f"{spec.name} has no case with {wanted}; its first is {spec.cases[0].label}")

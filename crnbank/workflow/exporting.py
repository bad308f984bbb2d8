"""Chooses the initial counts and the case that go with an exported network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from crnbank.formats.export import export
from crnbank.model.errors import InputError
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import Counts, NetworkLike, SpecLike, Workspace, as_id


def export_network(
    workspace: Workspace,
    source: NetworkLike,
    format: str,
    spec_source: SpecLike | None,
    parameters: Counts | None,
    initial: Counts | None,
    scoring: Mapping[str, Any],
) -> str:
    """A catalogue id brings its own spec. With a spec, the default is its largest case."""
    network = workspace.network(source, spec_source, scoring)
    horizon = Settings("tune").given(scoring).horizon
    if initial is not None:
        if parameters is not None:
            raise InputError("give either --case or --initial: both set the initial counts")
        network = replace(network, initial=tuple(workspace.start(network, initial).items()))
    spec = None if spec_source is None else workspace.spec(spec_source)
    if spec is None and (network_id := as_id(source)) is not None:
        from crnbank.workflow.records import spec_of_network

        spec = spec_of_network(workspace, network_id)
    if spec is None:
        if parameters is not None:
            raise InputError("--case needs --spec, to say whose case it is")
        return export(network, format, horizon=horizon or Scoring().horizon)
    case = None
    if parameters is not None:
        case = _case(spec, workspace.counts(parameters))
    elif initial is None:
        case = max(spec.cases, key=lambda case: (case.path.has_one_start, case.path.molecules))
        if format == "latex" or not (case.path.has_one_start or format == "prism"):
            case = None
        else:
            workspace.reporter.note(
                f"Exporting the case {case.label} of {spec.name}; --case picks another."
            )
    return export(
        network, format, case=case, rules=spec.rules, horizon=horizon or spec.scoring.horizon
    )


def _case(spec: Spec, parameters: dict[str, int]) -> Case:
    for case in spec.cases + spec.validation:
        if parameters.items() <= dict(case.parameters).items():
            return case
    wanted = ", ".join(f"{name} = {value}" for name, value in parameters.items())
    raise InputError(f"{spec.name} has no case with {wanted}; its first is {spec.cases[0].label}")

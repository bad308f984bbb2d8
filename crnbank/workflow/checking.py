"""Why a network does or does not satisfy a spec, and whether it is always right."""

from dataclasses import replace

from crnbank.kinetics.evaluator import Evaluator
from crnbank.kinetics.question import Question
from crnbank.kinetics.runs import shortest_runs
from crnbank.model.errors import LimitError
from crnbank.model.network import Network, reactions_text
from crnbank.model.problem import Problem
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec
from crnbank.synthesis.decide import decide
from crnbank.synthesis.engine import Verdict
from crnbank.workflow.evaluation import announcing_compilation, note_absent_species
from crnbank.workflow.results import CaseFailure, Check
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import Workspace

_ANY_STEPS = 10**15
_SECONDS_FOR_A_CASE = 5.0


def satisfaction(workspace: Workspace, spec: Spec, network: Network, steps: int | None) -> Check:
    """With no bound on `steps`, whether any K will do."""
    reactions, bound = network.reactions, _ANY_STEPS if steps is None else steps
    note_absent_species(workspace, spec, network)
    if 0 in network.rates:
        workspace.reporter.note("Rates play no part in this verdict: one of 0 counts as positive.")
    faults = spec.rules.structural_faults(reactions)
    failures, refuted = [], False
    with announcing_compilation(workspace):
        whole = decide(spec.problem, reactions, bound, workspace.limits)
        if whole.status != "satisfies" or whole.steps > bound:
            verdicts = {
                path.key: decide(
                    Problem(spec.rules, (path,)),
                    reactions,
                    bound,
                    workspace.limits,
                    _SECONDS_FOR_A_CASE,
                )
                for path in spec.problem.paths
            }
            if whole.status == "never":
                verdicts[spec.problem.paths[whole.path].key] = whole
            for case in spec.cases:
                verdict = verdicts[case.path.key]
                refuted |= verdict.status == "never" or verdict.steps > bound
                if reason := _reason(spec, verdict, bound):
                    failures.append(
                        CaseFailure(
                            case=case.label, parameters=dict(case.parameters), reason=reason
                        )
                    )
            if all(verdict.status == "satisfies" for verdict in verdicts.values()):
                whole = max(verdicts.values(), key=lambda verdict: verdict.steps)
    return Check(
        spec=spec.name,
        network=reactions_text(reactions),
        satisfies=False if faults or refuted else None if failures else True,
        K=steps,
        min_steps=whole.steps if whole.status == "satisfies" and not faults else None,
        faults=faults,
        failures=failures,
        depends_on_cap=spec.problem.cap_matters,
    )


def check(workspace: Workspace, spec: Spec, network: Network, steps: int | None) -> Check:
    result = satisfaction(workspace, spec, network, Settings("tune").given({"K": steps}).K)
    try:
        with announcing_compilation(workspace):
            question = Question(spec.rules, spec.cases, workspace.limits)
            failing = Evaluator(question, network.reactions, Scoring()).failing_cases()
            result = replace(result, always_right=not failing, cases_that_can_fail=len(failing))
            cases = [spec.cases[index] for index in failing] or list(spec.cases)
            # The smallest case that can go both ways shows best where the runs part.
            hopeless = {failure.case for failure in result.failures}
            case = min(cases, key=lambda case: (case.label in hopeless, case.path.molecules))
            right, wrong = shortest_runs(spec.rules, case.path, network.reactions, workspace.limits)
    except LimitError as error:
        workspace.reporter.note(f"The runs were not explored: {error}.")
        return result
    return replace(result, example_case=case.label, right_run=right, wrong_run=wrong)


def _reason(spec: Spec, verdict: Verdict, bound: int) -> str | None:
    if verdict.status == "never":
        return f"no run reaches a {spec.rules.ending} state that is right"
    if verdict.steps > bound:
        least = "" if verdict.status == "satisfies" else "at least "
        return f"it takes {least}{verdict.steps} steps, and K is {bound}"
    if verdict.status == "undecided":
        return "undecided within the limits; --max-states raises them"
    return None

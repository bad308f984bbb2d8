"""The score of one network at given rates."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CaseScore:
    parameters: dict[str, int]
    probability: float
    weight: float


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """`score` is the weighted mean of the cases' probabilities; `value` is the objective's."""

    spec: str
    network: str
    score: float
    validation_score: float | None
    objective: str
    value: float
    horizon: float
    cap_reached: bool
    cases: list[CaseScore]
    validation: list[CaseScore]

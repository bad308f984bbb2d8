"""The directives of a Visual CRN file that bear on its stochastic dynamics."""

import difflib
import re
from fractions import Fraction

from crnbank.formats.networks.algebra import Algebra, Law, unknown, value_of
from crnbank.formats.networks.arithmetic import evaluate
from crnbank.formats.networks.statements import ARROW, split_outside_brackets
from crnbank.model.errors import InputError
from crnbank.model.network import NAME

_REFUSED = {
    "event": "events (timed additions) are",
    "specmax": "bounds on a species are",
    "crn": "reactions inside a directive are",
}
_READ = ("parameters", "stochastic", "scale", "kinetics", "simulation", "simulations", "simulator")
_ONE_WORD = ("simulator", "simulation")
_KINETICS = ("contextual", "stochastic", "deterministic")
_ODE_SOLVERS = ("deterministic", "sundials", "oslo")
_MAX_NAMED_DEPTH = 3
_ASSIGNMENT = re.compile(rf"({NAME}+) ?= ?(.*)")
_SETTING = re.compile(r"\b(scale|kinetics|initial) ?=([^;}]*)")
_OLD_PARAMETER = re.compile(rf"({NAME}+) ?, ?\([^()]*+\) ?,([^,]*+),[\w ]*+,[\w ]*+")


def record_fields(text: str) -> dict[str, str]:
    """Read `{ name = value; … }`, or the same in square brackets."""
    return dict(map(_assignment, split_outside_brackets(text[1:-1], ";")))


def _assignment(text: str) -> tuple[str, str]:
    match = _ASSIGNMENT.fullmatch(text)
    if match is None:
        hint = "; write decimals with a point" if text.isdigit() else ""
        raise InputError(f"expected a name, '=' and a value, found {text!r}{hint}")
    return match[1], match[2]


class Directives:
    """What the directives read so far have set, and expressions under those settings."""

    def __init__(self, algebra: Algebra, visual_crn: bool) -> None:
        self.algebra = algebra
        self.visual_crn = visual_crn
        self.parameters: dict[str, Fraction] = {}
        self.scale = Fraction(1)
        """Molecules for each unit of concentration."""
        self.kinetics = "contextual"
        self.solves_odes = False
        """Whether the file asks for an ODE solver."""
        self.start_time = Fraction(0)
        self._named_rates: dict[str, str] = {}

    def number(self, text: str) -> Fraction:
        law = evaluate(text, self.algebra, self.parameters, visual_crn=self.visual_crn)
        return value_of(law, "a constant")

    def propensity(self, text: str) -> Law:
        """A functional rate, which is written in concentrations, as a law in counts."""
        self.algebra.saw_falling_factor = False
        return self.algebra.multiply(self._flux(text, 0), {(): self.scale})

    def _flux(self, text: str, depth: int) -> Law:
        def meaning(name: str) -> Law:
            if name == "time":
                raise InputError("rates that depend on time are not supported")
            if name not in self._named_rates:
                return {(name,): 1 / self.scale}
            if depth == _MAX_NAMED_DEPTH:
                raise InputError(f"named rates such as [{name}] nest at most {depth} deep")
            return self._flux(self._named_rates[name], depth + 1)

        return evaluate(text, self.algebra, self.parameters, meaning, self.visual_crn)

    def read(self, name: str, body: str) -> None:
        if name in _REFUSED:
            raise InputError(f"{_REFUSED[name]} not supported")
        bracketed = body.startswith(("[", "{"))
        if not bracketed and (ARROW.search(body) or (name in _ONE_WORD and " " in body)):
            raise InputError("the directive runs into what follows it; start a new line")
        if name not in _READ and difflib.get_close_matches(name[:100].lower(), _READ, cutoff=0.8):
            raise unknown("directive", name, _READ)
        if name in ("parameters", "rates", "stochastic") and not bracketed:
            raise InputError("expected a list such as [a = 1; b = 2] or {a = 1; b = 2}")
        if name == "parameters":
            for item in split_outside_brackets(body[1:-1], ";"):
                self._read_parameters(item)
        elif name == "rates":
            self._named_rates.update(record_fields(body))
        elif name in ("scale", "kinetics"):
            self._set(name, body)
        elif name in _ONE_WORD and not bracketed:
            self.solves_odes = body.startswith(_ODE_SOLVERS)
        elif name in ("sample", "duration") and "," in body:
            self._set("initial", body.partition(",")[0])
        elif name in ("simulation", "stochastic"):
            for field, value in _SETTING.findall(body):
                self._set(field, value.strip())
        elif name == "simulations" and re.search(r"\bkinetics\b", body):
            raise InputError("kinetics for each simulation is not supported; set it once")

    def _set(self, field: str, value: str) -> None:
        if field == "scale":
            self.scale = self.number(value)
            if self.scale <= 0:
                raise InputError("the scale must be positive")
        elif field == "kinetics":
            if value.lower() not in _KINETICS:
                raise unknown("kinetics", value, _KINETICS)
            self.kinetics = value.lower()
        elif field == "initial":
            self.start_time = self.number(value)

    def _read_parameters(self, item: str) -> None:
        if old := _OLD_PARAMETER.fullmatch(item):
            item = f"{old[1]} = {old[2]}"
        for part in split_outside_brackets(item, ","):
            self.algebra.spend(1)
            if not part.startswith("{"):  # a prior, which only inference uses
                name, text = _assignment(part)
                value = self.number(text)
                if self.parameters.setdefault(name, value) != value:
                    raise InputError(f"the parameter {name} is given two values")

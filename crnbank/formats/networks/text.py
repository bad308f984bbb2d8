"""One reader for the text form, Visual CRN and crnsimulator, whose notations do not collide."""

import re
from fractions import Fraction

from crnbank.formats.networks.algebra import (
    Algebra,
    constant,
    require_within,
    rounded,
    unknown,
    value_of,
    whole_count,
)
from crnbank.formats.networks.arithmetic import NUMBER, TOKEN
from crnbank.formats.networks.directives import Directives, record_fields
from crnbank.formats.networks.mass_action import Rated, orderings, read_law
from crnbank.formats.networks.statements import ARROW, Statement, group_end, split_statements
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits
from crnbank.model.network import NAME, Network, Reaction, Side, parse_side

_EXPECTED = "expected a reaction such as 'A + B ->{2} 2X' or an initial count such as '3 A'"
_RATE_KEYS: dict[int, list[tuple[str, ...]]] = {
    1: [("k", "kf")],
    2: [("kf", "fw"), ("kr", "bw", "rv")],
}
_TRAILING_RATES = re.compile(rf"\[(?:[^][=]*+=[^][]*+| ?{NUMBER} ?(?:, ?{NUMBER} ?)?)\]")
_CONCENTRATION = re.compile(rf"({NAME}+) ?@ ?(initial|constant|i|c)(?![^\W\d]) ?(.+)")
_INIT = re.compile(rf"init (constant )?({NAME}+) ?(?:= ?)?(.+)")
_RECORD = re.compile(rf"()({NAME}+) ?= ?(\{{.*)")
_DECLARATION = re.compile(r"(?:formals|signals) ?= ?\{[\w, ]*+\}")
_REFUSED = {
    "modules": re.compile(rf"module {NAME}+ ?\(|{NAME}+ ?\([^()]*+\)\Z"),
    "systems and inference graphs": re.compile(rf"(?:system|node) {NAME}+ ?[={{]|edge {NAME}+\."),
    "constant species (fuels)": re.compile(r"fuels ?= ?\{"),
}


def read_reactions(text: str, limits: Limits) -> Network:
    statements = split_statements(text, limits)
    reader = _Reader(statements, limits)
    for statement in sorted(statements, key=lambda statement: not statement.directive):
        with statement.located():
            reader.read(statement)
    return Network(
        tuple(reaction for reaction, _ in reader.rated),
        tuple(rate for _, rate in reader.rated),
        tuple(sorted(reader.counts.items())),
    )


class _Reader:
    def __init__(self, statements: list[Statement], limits: Limits) -> None:
        self.limits = limits
        self.algebra = Algebra(limits)
        self.settings = Directives(self.algebra)
        self.rated: list[Rated] = []
        self.counts: dict[str, int] = {}
        self.molecules = 0
        texts = [each.text for each in statements if not _DECLARATION.fullmatch(each.text)]
        self.braced = any(each.directive for each in statements) or any("{" in t for t in texts)
        self.crnsimulator = not self.braced and any(
            _CONCENTRATION.fullmatch(text) or self.split_trailing_rates(text)[1] for text in texts
        )

    def read(self, statement: Statement) -> None:
        text = statement.text
        if statement.directive:
            self.settings.read(statement.directive, text)
        elif refused := next((name for name, sign in _REFUSED.items() if sign.match(text)), None):
            raise InputError(f"{refused} are not supported")
        elif arrow := ARROW.search(text):
            self.read_reaction(text[: arrow.start()], bool(arrow["both"]), text[arrow.end() :])
        elif not _DECLARATION.fullmatch(text):
            self.read_count(text)

    def read_reaction(self, left: str, reversible: bool, right: str) -> None:
        if ARROW.search(right):
            raise InputError("two arrows; separate reactions with ';', '|' or a line end")
        right, trailing = self.split_trailing_rates(right)
        right, rates = _split_arrow_rates(right)
        if rates and trailing:
            raise InputError("rates stand both at the arrow and at the end")
        catalysts, _, reactants = left.rpartition("~")
        shared = self.side(catalysts)
        forward = Reaction.of(shared + self.side(reactants), shared + self.side(right))
        ways = [forward, Reaction(forward.products, forward.reactants)][: 1 + reversible]
        if trailing:
            rates = _trailing_rates(trailing, len(ways))
        elif reversible and len(rates) == 1 and rates[0].startswith("{"):
            rates = rates[0].replace(",", "}\n{", 1).split("\n")
        if rates and len(rates) != len(ways):
            wanted = "two rates, as in <->{2}{3}" if reversible else "one rate"
            raise InputError(f"this arrow takes {wanted}")
        ode = bool(trailing) or self.crnsimulator or self.settings.deterministic
        for way, rate in zip(ways, rates or ["{1}"] * len(ways), strict=True):
            if rate.startswith("["):
                self.rated += read_law(self.algebra, self.settings.propensity(rate[1:-1]), way)
            else:
                self.rated.append((way, self.rate(rate[1:-1], way.reactants, ode)))

    def split_trailing_rates(self, text: str) -> tuple[str, str]:
        """Take crnsimulator's `[k = 1]` or `[1, 2]` off the end."""
        before, bracket, after = text.rpartition("[")
        if not _TRAILING_RATES.fullmatch(bracket + after):
            return text, ""
        # To Visual CRN, `A ->[2]` is a functional rate.
        if self.braced and "=" not in after and before.rstrip()[-1:] in ("", "]", "}"):
            return text, ""
        return before, after[:-1]

    def side(self, text: str) -> Side:
        side = parse_side(text)
        self.molecules += len(side)
        require_within(self.molecules, self.limits.max_file_size, "molecules", "--max-file-size")
        return side

    def rate(self, text: str, reactants: Side, ode: bool) -> float:
        rate = self.settings.number(text)
        if rate < 0:
            raise InputError(f"the rate is {rounded(rate)}; it must not be negative")
        if self.settings.scale != 1:
            volume = self.algebra.power(constant(self.settings.scale), constant(1 - len(reactants)))
            rate *= value_of(volume, "the scale")
        return rounded(rate * orderings(reactants) if ode else rate)

    def read_count(self, text: str) -> None:
        if match := _CONCENTRATION.fullmatch(text):
            # In crnsimulator a later value replaces an earlier one; in Visual CRN they add up.
            self.counts.pop(match[1], None)
            species, fields = match[1], {"value": match[3]}
            fixed = match[2].startswith("c")
        elif match := _INIT.fullmatch(text) or _RECORD.fullmatch(text):
            species, fields = match[2], _count_fields(match[3])
            fixed = bool(match[1])
        else:
            fields = _count_fields(text.removeprefix("constant "))
            fields["value"], species = _split_species(fields.get("value", ""), self.algebra)
            fixed = text.startswith("constant ")
        if fixed or fields.get("constant", "false").lower() != "false":
            raise InputError(f"constant species are not supported; make {species} a catalyst")
        if "time" in fields and self.settings.number(fields["time"]) != self.settings.start_time:
            raise InputError("timed additions are not supported")
        amount = self.settings.number(fields.get("value", "0")) * self.settings.scale
        total = self.counts.get(species, 0) + whole_count(species, amount, self.limits)
        self.counts[species] = whole_count(species, Fraction(total), self.limits)


def _split_arrow_rates(text: str) -> tuple[str, list[str]]:
    """Take each `{rate}` or `[law]` off the start."""
    rates: list[str] = []
    while len(rates) < 3 and (text := text.lstrip()).startswith(("{", "[")):
        end = group_end(text, 0)
        rates.append(text[:end])
        text = text[end:]
    return text, rates


def _trailing_rates(text: str, number: int) -> list[str]:
    """`kf = 1, kr = 2` as the rates of an arrow: `{1}` and `{2}`."""
    if text.count(",") + 1 != number:
        wanted = "two rates, as in [kf = 2, kr = 3]" if number == 2 else "one rate, as in [k = 0.5]"
        raise InputError(f"this arrow takes {wanted}")
    rates = {}
    for position, item in enumerate(text.split(",")):
        key, _, value = map(str.strip, item.rpartition("="))
        named = [way for way, keys in enumerate(_RATE_KEYS[number]) if key in keys]
        if key and not named:
            raise unknown("rate", key, (keys[0] for keys in _RATE_KEYS[number]))
        rates[named[0] if key else position] = f"{{{value}}}"
    return [rates[way] for way in sorted(rates)]


def _count_fields(text: str) -> dict[str, str]:
    """`3`, `3 @ 10` or `{value = 3; time = 10}`."""
    if re.search(r"\bspatial ?=", text):
        raise InputError("spatial initial conditions are not supported")
    if not (text.startswith("{") and group_end(text, 0) == len(text)):
        return dict(zip(("value", "time"), text.split("@", 1), strict=False))
    fields = record_fields(text)
    for field in fields:
        if field not in (known := ("value", "time", "constant")):
            raise unknown("field", field, known)
    return fields


def _split_species(text: str, algebra: Algebra) -> tuple[str, str]:
    """`2 * n A` as its amount and its species."""
    last = None
    for last in TOKEN.finditer(text):  # noqa: B007 (only the last is wanted)
        algebra.spend(1)
    amount = text[: last.start()].rstrip().removesuffix("*") if last and last["name"] else ""
    if last is None or not amount or amount.endswith("+") or re.search("[=<>,]", amount):
        raise InputError(_EXPECTED)
    return amount, last["name"]
